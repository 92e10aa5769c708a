#include "analysis/kmeans.h"

#include "analysis/panel.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLES_PER_TASK = 2048,
    LEAST_SAMPLES_PER_CODEWORD = 8,
    MOST_WORK = 500000000, /* samples x dimensions x codewords */
};

struct seeding {
    struct ss_points pool;
    float *costs; /* per sample, the squared distance to the nearest codeword so far */
    double total_cost;
    size_t candidates[SS_PANEL_WIDTH];
    float *panel;
    float (*costs_with)[SS_PANEL_WIDTH]; /* what each sample's cost would be with each candidate */
};

/* Draws samples in proportion to their costs: one from each sixteenth of the total. */
static void draw_candidates(struct seeding *seeding, struct ss_random *random)
{
    size_t sample = 0;
    double passed = seeding->costs[0];
    for (size_t c = 0; c < SS_PANEL_WIDTH; c++) {
        double share = ((double)c + ss_random_uniform(random)) / SS_PANEL_WIDTH;
        while (passed < share * seeding->total_cost && sample + 1 < seeding->pool.count)
            passed += seeding->costs[++sample];
        seeding->candidates[c] = sample;
        ss_panel_set(seeding->panel, seeding->pool.dimensions, c, ss_point(seeding->pool, sample));
    }
}

static bool try_candidates(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker, (void)error;
    const struct seeding *seeding = context;
    size_t end = SS_MIN((task + 1) * SAMPLES_PER_TASK, seeding->pool.count);
    for (size_t i = task * SAMPLES_PER_TASK; i < end; i++) {
        float *costs = seeding->costs_with[i], present = seeding->costs[i];
        ss_panel_distances(seeding->panel, seeding->pool.dimensions, ss_point(seeding->pool, i),
                           costs);
        for (size_t c = 0; c < SS_PANEL_WIDTH; c++)
            costs[c] = SS_MIN(costs[c], present);
    }
    return true;
}

static void accept_best_candidate(struct seeding *seeding, float *codeword)
{
    double totals[SS_PANEL_WIDTH] = {0};
    for (size_t i = 0; i < seeding->pool.count; i++)
        for (size_t c = 0; c < SS_PANEL_WIDTH; c++)
            totals[c] += seeding->costs_with[i][c];
    size_t best = 0;
    for (size_t c = 1; c < SS_PANEL_WIDTH; c++)
        if (totals[c] < totals[best])
            best = c;
    for (size_t i = 0; i < seeding->pool.count; i++)
        seeding->costs[i] = seeding->costs_with[i][best];
    seeding->total_cost = totals[best];
    memcpy(codeword, ss_point(seeding->pool, seeding->candidates[best]),
           seeding->pool.dimensions * sizeof *codeword);
}

static bool choose_codewords(struct seeding *seeding, size_t codewords, uint64_t seed,
                             unsigned threads, float *codebook, struct ss_error *error)
{
    struct ss_points pool = seeding->pool;
    struct ss_random random = ss_random_stream(seed, "k-means++", 0);
    memcpy(codebook, ss_point(pool, ss_random_below(&random, pool.count)),
           pool.dimensions * sizeof *codebook);
    ss_distances(SS_SQUARED_EUCLIDEAN, codebook, pool, seeding->costs);
    for (size_t i = 0; i < pool.count; i++)
        seeding->total_cost += seeding->costs[i];

    size_t tasks = (pool.count + SAMPLES_PER_TASK - 1) / SAMPLES_PER_TASK;
    for (size_t k = 1; k < codewords; k++) {
        draw_candidates(seeding, &random);
        if (!ss_parallel_for(threads, tasks, try_candidates, seeding, error))
            return false;
        accept_best_candidate(seeding, codebook + k * pool.dimensions);
    }
    return true;
}

bool ss_kmeans_seed(struct ss_points samples, size_t codewords, uint64_t seed, unsigned threads,
                    float *codebook, struct ss_error *error)
{
    if (!ss_can_quantise("k-means", samples, codewords, error))
        return false;
    struct seeding seeding = {.pool = samples};
    size_t enough =
        SS_MAX(LEAST_SAMPLES_PER_CODEWORD * codewords, MOST_WORK / samples.dimensions / codewords);
    float *picked = NULL;
    if (enough < samples.count) {
        picked = ss_pick_points(samples, enough, seed, error);
        if (!picked)
            return false;
        seeding.pool = (struct ss_points){picked, enough, samples.dimensions};
    }
    bool ok = SS_NEW(seeding.costs, seeding.pool.count, error) &&
              SS_NEW(seeding.costs_with, seeding.pool.count, error) &&
              (seeding.panel = ss_new_panels(1, samples.dimensions, error)) != NULL &&
              choose_codewords(&seeding, codewords, seed, threads, codebook, error);
    free(seeding.panel);
    free(seeding.costs_with);
    free(seeding.costs);
    free(picked);
    return ok;
}
