// Makes the calls that the rig asks for on a Cortex-M under QEMU, and reports the result and the time of each.
//
// All goes through semihosting, in 32-bit words. The input is a node, its queue and its samples, and then the calls.
// Each is answered by its result, the time of its interrupt and that in the main loop. The end is answered by the
// node's health, its size and the depths of the stacks.
//
// rt_tick runs in an exception, on a stack of its own, so that the two depths add up to the worst case.

#include "relay_timing.h"

// A word of the input is one of these, or what a tick has heard.
enum { SEND = -2, RECEIVE = -3, END = -4 };

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };
enum { READ_BINARY = 1, APPEND_BINARY = 9, SUCCESS = 0x20026, FAILURE = 0x20023 };
enum { MAIN_WORDS = 1024, HANDLER_WORDS = 256, PAINT = 0x5ca1ab1e };

#define SYSTICK ((volatile uint32_t *)0xe000e010)
enum { CONTROL, RELOAD, CURRENT, LONGEST = 0xffffff };

static _Alignas(8) uint32_t main_stack[MAIN_WORDS], handler_stack[HANDLER_WORDS];
static uint64_t memory[1024];
static uint8_t packet[256];
static int input, output;

static rt_node *node;
static volatile int32_t heard, action, tick_time;

static int host(int operation, const void *argument) {
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void fail(void) {
    host(SYS_EXIT, (const void *)FAILURE);
}

static int open_file(const char *path, size_t length, int mode) {
    return host(SYS_OPEN, (uintptr_t[]){(uintptr_t)path, mode, length});
}

static void transfer(int operation, int file, const void *bytes, size_t length) {
    if (host(operation, (uintptr_t[]){file, (uintptr_t)bytes, length}) != 0) fail();
}

static int32_t get(void) {
    int32_t word = END;
    transfer(SYS_READ, input, &word, sizeof word);
    return word;
}

static void put(int32_t first, int32_t second, int32_t third) {
    transfer(SYS_WRITE, output, (int32_t[]){first, second, third}, 3 * sizeof first);
}

// The counts of the CPU's clock since `start`. QEMU advances it by a fixed time for each instruction.
__attribute__((always_inline)) static inline int32_t since(uint32_t start) {
    return (start - SYSTICK[CURRENT]) & LONGEST;
}

static void interrupt(void) {
    uint32_t start = SYSTICK[CURRENT];
    int result = rt_tick(node, heard);
    tick_time = since(start);
    action = result;
}

static void paint(volatile uint32_t *stack, size_t words) {
    while (words > 0) stack[--words] = PAINT;
}

static int32_t depth(const uint32_t *stack, size_t words) {
    while (*stack++ == PAINT) words--;
    return words * sizeof *stack;
}

__attribute__((noinline)) static void report(size_t size) {
    static rt_status status;
    if (rt_health(node, &status) != 0) fail();
    transfer(SYS_WRITE, output, &status, sizeof status);
    put(size, depth(main_stack, MAIN_WORDS), depth(handler_stack, HANDLER_WORDS));
}

static void replay(void) {
    input = open_file("/dev/stdin", 10, READ_BINARY);
    output = open_file("/dev/stdout", 11, APPEND_BINARY);
    SYSTICK[RELOAD] = LONGEST;
    SYSTICK[CONTROL] = 5;

    unsigned number = get(), queue = get(), samples = get();
    node = rt_start(memory, sizeof memory, number, queue, samples);
    if (!node) fail();
    // No timer runs before the start, so no interrupt adds to this depth.
    int32_t starting = depth(main_stack, MAIN_WORDS);
    paint(main_stack, MAIN_WORDS - 32);
    for (int32_t call; (call = get()) != END;) {
        size_t length = call == SEND ? get() : 0;
        if (length > 0) transfer(SYS_READ, input, packet, length);
        if (call != SEND && call != RECEIVE) {
            heard = call;
            __asm__ volatile("svc 0" ::: "memory");
        }
        uint32_t start = SYSTICK[CURRENT];
        if (call == SEND) {
            int result = rt_send(node, packet, length);
            put(result, 0, since(start));
        } else if (call == RECEIVE) {
            ptrdiff_t result = rt_receive(node, packet, sizeof packet);
            put(result, 0, since(start));
            if (result > 0) transfer(SYS_WRITE, output, packet, result);
        } else {
            rt_work(node);
            int32_t time = since(start);
            put(action, tick_time, time);
        }
    }
    report(rt_size(number, queue));
    put(starting, 0, 0);
    host(SYS_EXIT, (const void *)SUCCESS);
}

void reset(void) {
    paint(main_stack, MAIN_WORDS);
    // This function's own frame lies at the top, and is given up.
    paint(handler_stack, HANDLER_WORDS - 12);
    __asm__ volatile("msr psp, %0; msr control, %1; isb; msr msp, %2; bx %3" ::"r"(main_stack + MAIN_WORDS), "r"(2),
                     "r"(handler_stack + HANDLER_WORDS), "r"(replay)
                     : "memory");
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[11])(void);
} vectors = {handler_stack + HANDLER_WORDS, {[0] = reset, [2] = fail, [10] = interrupt}};
