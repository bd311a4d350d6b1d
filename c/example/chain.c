// A source, its relays and a sink in one program, on a simulated medium on which each node hears both neighbours.
// On a chip there is one node: a timer's interrupt calls rt_tick, and the main loop does the rest.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "relay_timing.h"

enum { MOST_NODES = 16, QUEUE = 512, SAMPLES = 4, SILENCE = 1000, CARRIER = 400, NOISE = 100 };

static const char *const PACKETS[] = {"half duplex", "is no reason", "to waste half of the time"};
enum { COUNT = sizeof PACKETS / sizeof *PACKETS };

int main(void) {
    rt_node *nodes[MOST_NODES];
    const unsigned sink = rt_sink();
    if (sink >= MOST_NODES) return EXIT_FAILURE;
    for (unsigned id = 0; id <= sink; id++) {
        size_t size = rt_size(id, QUEUE);
        nodes[id] = rt_start(malloc(size), size, id, QUEUE, SAMPLES);
        if (!nodes[id]) return EXIT_FAILURE;
    }
    for (int i = 0; i < COUNT; i++) {
        if (rt_send(nodes[0], (const uint8_t *)PACKETS[i], strlen(PACKETS[i])) != 0) return EXIT_FAILURE;
    }

    // Node `id` has the place `id + 1`, so that each has two neighbours.
    bool sends[MOST_NODES + 2] = {false};
    for (size_t tick = 0; rt_confirmed(nodes[0]) < COUNT; tick++) {
        if (tick == 1000 * rt_block() * SAMPLES) return EXIT_FAILURE;
        int levels[MOST_NODES];
        for (unsigned id = 0; id <= sink; id++) {
            levels[id] = SILENCE + CARRIER * (sends[id] + sends[id + 2]) + rand() % NOISE;
        }
        for (unsigned id = 0; id <= sink; id++) {
            sends[id + 1] = rt_tick(nodes[id], levels[id]) > 0;
            rt_work(nodes[id]);
        }
        uint8_t packet[QUEUE];
        for (ptrdiff_t length; (length = rt_receive(nodes[sink], packet, sizeof packet)) >= 0;) {
            printf("%.*s\n", (int)length, (const char *)packet);
        }
    }
    printf("%d packets are confirmed\n", COUNT);
    return EXIT_SUCCESS;
}
