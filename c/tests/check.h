// What the tests on the host share.

#include <stdio.h>
#include <stdlib.h>

#include "relay_timing.h"

#define CHECK(condition)                                                     \
    do {                                                                     \
        if (!(condition)) {                                                  \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);  \
            exit(EXIT_FAILURE);                                              \
        }                                                                    \
    } while (0)

enum { NODES = 4 };

// A node in exactly the memory that it asks for, so that the sanitizer sees any byte beyond.
static rt_node *start(unsigned id, size_t queue, unsigned samples) {
    size_t size = rt_size(id, queue);
    rt_node *node = rt_start(malloc(size), size, id, queue, samples);
    CHECK(node && rt_sink() == NODES - 1);
    return node;
}

// Lets a slot pass on a shared medium. Node `id` has the place `id + 1` among the `letters` that are on the air.
static void pass_slot(rt_node *const nodes[NODES], int letters[NODES + 2]) {
    int heard[NODES];
    for (int id = 0; id < NODES; id++) heard[id] = letters[id] > 0 ? letters[id] : letters[id + 2] > 0 ? letters[id + 2] : 0;
#ifdef SOFT
    // One slot in 61 is faint and wrong.
    for (int id = 0; id < NODES; id++) {
        static unsigned count;
        int halves = ++count % 61 == 0 ? -1 : 30;
        heard[id] = rt_soft(heard[id] > 0 ? -halves : halves);
    }
#endif
    for (int id = 0; id < NODES; id++) letters[id + 1] = rt_tick(nodes[id], heard[id]);
}
