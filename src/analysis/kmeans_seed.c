#include "analysis/kmeans_seed.h"

#include "analysis/pack.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"

enum {
    SAMPLES_PER_TASK = 2048,
    LEAST_SAMPLES_PER_CODEWORD = 8,
    MOST_WORK = 5000000, /* samples x codewords */
};

struct seeding {
    struct ss_points samples;
    uint32_t *pool; /* the samples in use */
    size_t count;
    float *costs; /* per sample, the squared distance to the nearest codeword so far */
    double total_cost;
    size_t candidates[SS_PACK_WIDTH];
    float *pack;
    float (*costs_with)[SS_PACK_WIDTH]; /* what each sample's cost would be with each candidate */
};

static const float *pooled(const struct seeding *seeding, size_t index)
{
    return ss_point(seeding->samples, seeding->pool[index]);
}

/* Draws samples in proportion to their costs: one from each sixteenth of the total. */
static void draw_candidates(struct seeding *seeding, struct ss_random *random)
{
    size_t sample = 0;
    double passed = seeding->costs[0];
    for (size_t c = 0; c < SS_PACK_WIDTH; c++) {
        double share = ((double)c + ss_random_uniform(random)) / SS_PACK_WIDTH;
        while (passed < share * seeding->total_cost && sample + 1 < seeding->count)
            passed += seeding->costs[++sample];
        seeding->candidates[c] = sample;
        ss_pack_set(seeding->pack, seeding->samples.dimensions, c, pooled(seeding, sample));
    }
}

static bool try_candidates(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker, (void)error;
    const struct seeding *seeding = context;
    size_t end = SS_MIN((task + 1) * SAMPLES_PER_TASK, seeding->count);
    for (size_t i = task * SAMPLES_PER_TASK; i < end; i++) {
        float *costs = seeding->costs_with[i], present = seeding->costs[i];
        ss_pack_distances(seeding->pack, seeding->samples.dimensions, pooled(seeding, i), costs);
        for (size_t c = 0; c < SS_PACK_WIDTH; c++)
            costs[c] = SS_MIN(costs[c], present);
    }
    return true;
}

static size_t accept_best_candidate(struct seeding *seeding)
{
    double totals[SS_PACK_WIDTH] = {0};
    for (size_t i = 0; i < seeding->count; i++)
        for (size_t c = 0; c < SS_PACK_WIDTH; c++)
            totals[c] += seeding->costs_with[i][c];
    size_t best = 0;
    for (size_t c = 1; c < SS_PACK_WIDTH; c++)
        if (totals[c] < totals[best])
            best = c;
    for (size_t i = 0; i < seeding->count; i++)
        seeding->costs[i] = seeding->costs_with[i][best];
    seeding->total_cost = totals[best];
    return seeding->pool[seeding->candidates[best]];
}

static void draw_pool(struct seeding *seeding, struct ss_random *random)
{
    for (size_t i = 0; i < seeding->samples.count; i++)
        seeding->pool[i] = (uint32_t)i;
    ss_random_shuffle(random, seeding->pool, seeding->samples.count);
    for (size_t i = 0; i < seeding->count; i++) {
        seeding->costs[i] = ss_distance(SS_SQUARED_EUCLIDEAN, pooled(seeding, 0),
                                        pooled(seeding, i), seeding->samples.dimensions);
        seeding->total_cost += seeding->costs[i];
    }
}

static bool choose(struct seeding *seeding, size_t codewords, uint64_t seed, unsigned threads,
                   size_t *chosen, const struct ss_watch *watch, struct ss_error *error)
{
    struct ss_random random = ss_random_stream(seed, "k-means++", 0);
    draw_pool(seeding, &random);
    chosen[0] = seeding->pool[0];
    size_t tasks = (seeding->count + SAMPLES_PER_TASK - 1) / SAMPLES_PER_TASK;
    for (size_t k = 1; k < codewords; k++) {
        draw_candidates(seeding, &random);
        if (!ss_parallel_for(threads, tasks, try_candidates, seeding, error) ||
            !ss_go_on(watch, 0, error))
            return false;
        chosen[k] = accept_best_candidate(seeding);
    }
    return true;
}

bool ss_kmeans_seed(struct ss_points samples, size_t codewords, uint64_t seed, unsigned threads,
                    size_t *chosen, const struct ss_watch *watch, struct ss_error *error)
{
    size_t enough = SS_MAX(LEAST_SAMPLES_PER_CODEWORD * codewords, MOST_WORK / codewords);
    struct seeding seeding = {.samples = samples, .count = SS_MIN(samples.count, enough)};
    bool ok = SS_NEW(seeding.pool, samples.count, error) &&
              SS_NEW(seeding.costs, seeding.count, error) &&
              SS_NEW(seeding.costs_with, seeding.count, error) &&
              (seeding.pack = ss_new_packs(1, samples.dimensions, error)) != NULL &&
              choose(&seeding, codewords, seed, threads, chosen, watch, error);
    free(seeding.pack);
    free(seeding.costs_with);
    free(seeding.costs);
    free(seeding.pool);
    return ok;
}
