/* Usage: bare_loop SOURCES FAN_OUT TARGETS SPIKES
 *
 * The machine's limit for a workload: one double-precision multiply-add per synaptic event, from
 * single-precision weights, and nothing else. Rows are dense where FAN_OUT is TARGETS, and
 * scattered otherwise. Prints the seconds that it took. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { AT_ONCE = 8 /* dense rows that share one pass over the sums */ };

static size_t random_below(uint64_t *state, size_t bound)
{
    *state = *state * 6364136223846793005u + 1;
    return (size_t)((*state >> 32) * bound >> 32);
}

static void add_dense(double *restrict sums, const float *const *rows, size_t count, double factor)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double sum = sums[i];
#pragma GCC unroll 8
        for (int k = 0; k < AT_ONCE; k++)
            sum += factor * rows[k][i];
        sums[i] = sum;
    }
}

int main(int count, char **words)
{
    if (count != 5)
        return 2;
    size_t sources = strtoul(words[1], NULL, 10), fan_out = strtoul(words[2], NULL, 10),
           targets = strtoul(words[3], NULL, 10), spikes = strtoul(words[4], NULL, 10);
    size_t stride = (fan_out + 7) / 8 * 8, synapses = sources * stride;
    float *weights = aligned_alloc(32, synapses * sizeof *weights);
    uint32_t *places = calloc(synapses, sizeof *places);
    double *sums = calloc(targets + 8, sizeof *sums), total = 0;
    if (!weights || !places || !sums)
        abort();
    uint64_t state = 1;
    for (size_t i = 0; i < synapses; i++) {
        weights[i] = (float)(i % 7);
        places[i] = (uint32_t)random_below(&state, targets);
    }

    clock_t started = clock();
    for (size_t spike = 0; spike < spikes; spike += AT_ONCE) {
        const float *rows[AT_ONCE];
        for (int k = 0; k < AT_ONCE; k++)
            rows[k] = weights + random_below(&state, sources) * stride;
        if (fan_out == targets)
            add_dense(sums, rows, stride, (double)spike);
        else
            for (int k = 0; k < AT_ONCE; k++)
                for (size_t i = 0; i < fan_out; i++)
                    sums[places[(size_t)(rows[k] - weights) + i]] += (double)spike * rows[k][i];
    }
    printf("%f\n", (double)(clock() - started) / CLOCKS_PER_SEC);

    for (size_t i = 0; i < targets; i++)
        total += sums[i];
    free(weights);
    free(places);
    free(sums);
    return total < 0; /* so that the work cannot be left out */
}
