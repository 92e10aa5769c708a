/* Poisson spikes from a stream per neuron. */
#include "base/memory.h"
#include "kernel/fixture.h"
#include "kernel/streams.h"

#include <Random123/threefry.h>

static struct ss_error error;

enum { SIZE = 600 };
static double intervals[SIZE];
static struct ss_stream neurons[SIZE];

static struct ss_streams started(void)
{
    struct ss_streams streams = {12345, SIZE, intervals, neurons};
    for (size_t i = 0; i < SIZE; i++)
        intervals[i] = i % 100 == 7 ? INFINITY : 0.05 * (double)(1 + i % 3);
    ss_streams_restart(&streams);
    return streams;
}

Test(streams, each_interval_is_the_logarithm_of_its_own_draw)
{
    struct ss_streams streams = started();
    struct ss_spike_train list = {0};
    assert_ok(ss_streams_draw(&streams, 0, 301, 1.7, &list, &error) &&
              ss_streams_draw(&streams, 301, SIZE, 5, &list, &error) &&
              ss_streams_draw(&streams, 0, 301, 5, &list, &error));
    static double times[SIZE];
    static uint64_t counts[SIZE];
    for (size_t k = 0; k < list.count; k++) {
        uint32_t i = list.spikes[k].neuron;
        threefry2x64_ctr_t counter = {{counts[i]++, i}};
        uint64_t bits = threefry2x64_R(13, counter, (threefry2x64_key_t){{streams.key, 0}}).v[0];
        times[i] -= intervals[i] * log(((double)(bits >> 12) + 0.5) * 0x1p-52);
        if (!(fabs(list.spikes[k].time - times[i]) < 2e-14))
            cr_assert_fail("%.17g against %.17g", list.spikes[k].time, times[i]);
    }
    static struct ss_stream ends[SIZE];
    memcpy(ends, neurons, sizeof ends);
    streams = started();
    for (uint32_t i = 0; i < SIZE; i++) {
        struct ss_stream alone = ss_stream_at(&streams, i, 5);
        cr_assert(alone.next == ends[i].next && alone.next >= 5 && alone.drawn == counts[i]);
    }
    free(list.spikes);
}

/* Each figure is a sum over many bins, and may stray by four of its standard deviations. */
Test(streams, counts_have_the_mean_variance_and_independence_of_poisson)
{
    enum { BINS = 400 };
    struct ss_streams streams = started();
    struct ss_spike_train list = {0};
    double sum = 0, squares = 0, across = 0, along = 0, terms = 0, before[SIZE] = {0};
    for (int bin = 1; bin <= BINS; bin++) {
        double counts[SIZE] = {0}, neighbour = 0;
        list.count = 0;
        assert_ok(ss_streams_draw(&streams, 0, SIZE, 0.3 * bin, &list, &error));
        for (size_t k = 0; k < list.count; k++)
            counts[list.spikes[k].neuron]++;
        for (size_t i = 0; i < SIZE; i++) {
            double mean = 0.3 / intervals[i];
            if (mean == 0) {
                cr_assert_eq(counts[i], 0);
                continue;
            }
            double score = (counts[i] - mean) / sqrt(mean);
            sum += score;
            squares += score * score - 1;
            across += score * neighbour;
            along += score * before[i];
            before[i] = neighbour = score;
            terms++;
        }
    }
    cr_assert_lt(fabs(sum), 4 * sqrt(terms));
    cr_assert_lt(fabs(squares), 4 * sqrt(2.5 * terms));
    cr_assert_lt(fabs(across), 4 * sqrt(terms));
    cr_assert_lt(fabs(along), 4 * sqrt(terms));
    free(list.spikes);
}
