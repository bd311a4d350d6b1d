// A timer's signal ticks a chain wherever it finds the main loop, as an interrupt does. With any code that has two
// relays and a shared medium, every packet must arrive, and in order.

#define _POSIX_C_SOURCE 200809L

#include <signal.h>
#include <sys/time.h>

#include "check.h"

enum { PACKETS = 40, SLOTS_A_SIGNAL = 16, MOST_SIGNALS = 200000 };

static rt_node *nodes[NODES];
static volatile sig_atomic_t signals, rounds, has_interrupted;

static void on_timer(int number) {
    static int letters[NODES + 2], last_round, slots;
    (void)number;
    signals++;
    // Time stands still for a main loop that the host has put off, so that no step comes late.
    if (rounds - last_round >= 2) last_round = rounds, slots = 0;
    for (int i = 0; i < SLOTS_A_SIGNAL && slots < 64; i++, slots++) pass_slot(nodes, letters);
    rt_status status;
    for (int id = 0; id < NODES; id++) has_interrupted |= rt_health(nodes[id], &status) == RT_BUSY;
}

int main(void) {
    for (unsigned id = 0; id < NODES; id++) nodes[id] = start(id, 64, 0);
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_timer}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL) == 0);
    uint8_t sent = 0, expected = 0, packet[20] = {0};
    while (expected < PACKETS || !has_interrupted) {
        CHECK(signals < MOST_SIGNALS);
        for (int id = 0; id < NODES; id++) rt_work(nodes[id]);
        rounds++;
        packet[0] = sent;
        if (sent < PACKETS && rt_send(nodes[0], packet, sizeof packet) == 0) sent++;
        if (rt_receive(nodes[NODES - 1], packet, sizeof packet) >= 0) CHECK(packet[0] == expected++);
    }
    return EXIT_SUCCESS;
}
