/* Times liquid-dsp's symbol synchroniser: symsync SAMPLES DELAY FILE. DELAY is that of its filter,
 * in symbols, and FILE has 32-bit floats. It prints the seconds of one pass, and then a line
 * with the sign of each symbol. */
#define _POSIX_C_SOURCE 200809L

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <liquid/liquid.h>

enum { MOST = 1 << 23 };
static float input[MOST], output[MOST];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int count, char **arguments) {
    FILE *file = count == 4 ? fopen(arguments[3], "rb") : NULL;
    if (!file) {
        return EXIT_FAILURE;
    }
    unsigned samples = (unsigned)atoi(arguments[1]), delay = (unsigned)atoi(arguments[2]);
    unsigned length = (unsigned)fread(input, sizeof *input, MOST, file), symbols = 0;
    double seconds = 0;
    /* The first pass brings the output's pages in. */
    for (int pass = 0; pass < 2; pass++) {
        symsync_rrrf sync =
            symsync_rrrf_create_rnyquist(LIQUID_FIRFILT_RRC, samples, delay, 0.9f, 32);
        double start = now();
        symsync_rrrf_execute(sync, input, length, output, &symbols);
        seconds = now() - start;
        symsync_rrrf_destroy(sync);
    }
    printf("%.9f\n", seconds);
    for (unsigned symbol = 0; symbol < symbols; symbol++) {
        putchar(output[symbol] > 0 ? '1' : '0');
    }
    return fclose(file);
}
