// Wrong arguments get an error, and touch no memory that is not theirs. `.ci/c` runs this under AddressSanitizer, with
// the example's code.

#include <limits.h>
#include <string.h>

#include "check.h"

static bool is_filled(const uint8_t *bytes, size_t length) {
    while (length > 0 && bytes[length - 1] == 0xa5) length--;
    return length == 0;
}

static void a_refused_start_leaves_the_memory_alone(unsigned id) {
    size_t size = rt_size(id, 100);
    uint8_t *memory = memset(malloc(size + 8), 0xa5, size + 8);
    CHECK(!rt_start(NULL, size, id, 100, 0) && !rt_start(NULL, 0, id, 100, 0));
    for (size_t shorter = 0; shorter < size; shorter++) CHECK(!rt_start(memory, shorter, id, 100, 4));
    for (size_t offset = 1; offset < 8; offset++) CHECK(!rt_start(memory + offset, size, id, 100, 4));
    CHECK(!rt_start(memory, size, NODES, 100, 0) && !rt_start(memory, SIZE_MAX, UINT_MAX, 100, 0));
    for (size_t queue = SIZE_MAX; queue > 2 * size && rt_size(id, queue) != size; queue /= 2) {
        CHECK(!rt_start(memory, size, id, queue, 0));
    }
    const unsigned wrong[][2] = {{1, 0}, {3, 0}, {65, 0}, {UINT_MAX, 0}, {0, 1}, {4, 3}, {64, 63}, {8, UINT_MAX}};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        CHECK(!rt_start_with_turnaround(memory, size, id, 100, wrong[i][0], wrong[i][1]));
    }
    CHECK(is_filled(memory, size + 8));
    CHECK(rt_start_with_turnaround(memory, size + 8, id, 100, 64, 62) && is_filled(memory + size, 8));
    free(memory);
}

static void no_node_is_an_error(rt_node *node) {
    uint8_t byte = 0;
    rt_status status;
    rt_work(node);
    CHECK(rt_tick(node, 1) == RT_SLEEP && rt_confirmed(node) == RT_INVALID && rt_health(node, &status) == RT_INVALID);
    CHECK(rt_send(node, &byte, 1) == RT_INVALID && rt_receive(node, &byte, 1) == RT_INVALID);
}

static void packets_stay_within_their_buffers(void) {
    rt_node *nodes[NODES];
    for (unsigned id = 0; id < NODES; id++) nodes[id] = start(id, 300, 0);
    rt_node *source = nodes[0], *sink = nodes[NODES - 1];
    uint8_t *longest = memset(malloc(253), 0xa5, 253), *shorter = malloc(252);
    CHECK(rt_send(source, NULL, 1) == RT_INVALID && rt_send(source, longest, SIZE_MAX) == RT_INVALID);
    CHECK(rt_send(source, longest, 254) == RT_TOO_LONG && rt_send(source, longest, PTRDIFF_MAX) == RT_TOO_LONG);
    CHECK(rt_send(source, longest, 253) == 0 && rt_send(source, longest, 253) == RT_FULL && rt_send(source, NULL, 0) == 0);
    CHECK(rt_send(nodes[1], longest, 1) == RT_NO_SHARE && rt_send(sink, longest, 1) == RT_NO_SHARE);
    CHECK(rt_health(source, NULL) == RT_INVALID && rt_health(source, (rt_status *)(longest + 1)) == RT_INVALID);

    int letters[NODES + 2] = {0};
    for (size_t slot = 0; slot < 80 * rt_block(); slot++) {
        pass_slot(nodes, letters);
        for (int id = 0; id < NODES; id++) rt_work(nodes[id]);
    }
    rt_status status;
    CHECK(rt_confirmed(source) == 2 && rt_health(sink, &status) == 0 && status.blocks > 30 && status.faults == 0);
    CHECK(rt_receive(sink, shorter, 252) == RT_TOO_LONG && rt_receive(sink, NULL, 0) == RT_TOO_LONG);
    CHECK(rt_receive(sink, NULL, 253) == RT_INVALID && rt_receive(sink, longest, SIZE_MAX) == RT_INVALID);
    unsigned sender = 9;
    CHECK(rt_receive_from(sink, memset(longest, 0, 253), 253, &sender) == 253 && is_filled(longest, 253) && sender == 0);
    CHECK(rt_receive(sink, NULL, 0) == 0 && rt_receive(sink, longest, 253) == RT_EMPTY);
    CHECK(rt_receive(source, longest, 253) == RT_EMPTY);
    for (int id = 0; id < NODES; id++) free(nodes[id]);
    free(longest);
    free(shorter);
}

static void any_number_may_be_heard(unsigned id, unsigned samples) {
    const int extremes[] = {INT_MIN, -1, 0, 1, 2, 255, 256, 65535, 65536, INT_MAX};
    rt_node *node = start(id, 0, samples);
    CHECK(id > 0 || rt_send(node, NULL, 0) == 0);
    for (int spell = 0; spell < 400; spell++) {
        int two[] = {extremes[rand() % 10], rand() % 2 ? extremes[rand() % 10] : rand() % 70000};
        for (int tick = rand() % 500; tick > 0; tick--) {
            int action = rt_tick(node, two[rand() % 2]);
            CHECK(action >= RT_SLEEP && action <= 1);
            if (spell % 8 > 0) rt_work(node);
        }
    }
    free(node);
}

int main(void) {
    CHECK(rt_size(NODES, 0) == 0 && rt_size(UINT_MAX, 0) == 0 && rt_size(0, SIZE_MAX) == 0);
    no_node_is_an_error(NULL);
    no_node_is_an_error((rt_node *)(uintptr_t)1);
    packets_stay_within_their_buffers();
    for (unsigned id = 0; id < NODES; id++) {
        CHECK(rt_size(id, 512) <= 4096);
        a_refused_start_leaves_the_memory_alone(id);
        const unsigned samples[] = {0, 4, 7, 64};
        for (int i = 0; i < 4; i++) any_number_may_be_heard(id, samples[i]);
    }
    return EXIT_SUCCESS;
}
