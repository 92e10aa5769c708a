/* Lloyd's algorithm, spared most of its distances by the bounds of Yinyang k-means (Ding et al.
 * 2015). Codewords are grouped in packs. Each sample keeps an upper bound on the distance to
 * its own codeword, and a lower bound for the other codewords of each pack. When codewords move
 * the bounds loosen by as much, and a pack is measured only where its bound is the smaller.
 * Packs hold sketches, and only codewords that these cannot rule out are measured in full. */
#include "analysis/kmeans.h"

#include "analysis/kmeans_seed.h"
#include "analysis/pack.h"
#include "analysis/sketch.h"
#include "base/parallel.h"

#include <math.h>
#include <string.h>

enum { SAMPLES_PER_TASK = 512, MOST_ROUNDS = 10000, WATCHED_PAIRS = 4000000 };

struct assignment {
    uint32_t codeword;
    uint32_t counted_in; /* the codeword whose sum includes this sample */
    float upper;
};

struct cluster {
    size_t size;
    bool changed;
    float drift; /* how far the codeword moved in the last round */
};

struct lloyd {
    struct ss_pool pool;
    const struct ss_watch *watch;
    size_t moves; /* samples that changed their codeword in the last round */
    struct ss_points samples, codebook;
    float *codewords; /* the codebook's values */
    struct ss_sketcher sketcher;
    size_t pack_count;
    float *packs;
    float *pack_drifts;             /* the greatest in each */
    struct assignment *assignments; /* per sample */
    float *lower;                   /* samples x packs */
    struct cluster *clusters;       /* per codeword */
    double *sums;                   /* codewords x dimensions */
};

static float *pack_at(const struct lloyd *lloyd, size_t index)
{
    return lloyd->packs + index * SS_PACK_WIDTH * lloyd->sketcher.sketches.dimensions;
}

/* Brings a pack up to date with codeword `k`, which may be past the last. */
static void place_in_pack(struct lloyd *lloyd, size_t k)
{
    float sketch[SS_SKETCH_LENGTH];
    bool exists = k < lloyd->codebook.count;
    if (exists)
        ss_sketch(&lloyd->sketcher, ss_point(lloyd->codebook, k), sketch);
    ss_pack_set(pack_at(lloyd, k / SS_PACK_WIDTH), lloyd->sketcher.sketches.dimensions,
                k % SS_PACK_WIDTH, exists ? sketch : NULL);
}

static float distance(const struct lloyd *lloyd, size_t sample, size_t codeword)
{
    return sqrtf(ss_distance(SS_SQUARED_EUCLIDEAN, ss_point(lloyd->samples, sample),
                             ss_point(lloyd->codebook, codeword), lloyd->samples.dimensions));
}

/* Loosens a sample's bounds. Might another codeword now be nearer than its own? */
static bool in_doubt(const struct lloyd *lloyd, size_t sample)
{
    struct assignment *own = &lloyd->assignments[sample];
    float *lower = lloyd->lower + sample * lloyd->pack_count, least = INFINITY;
    for (size_t p = 0; p < lloyd->pack_count; p++) {
        lower[p] -= lloyd->pack_drifts[p];
        least = SS_MIN(lower[p], least);
    }
    own->upper += lloyd->clusters[own->codeword].drift;
    return own->upper > SS_MAX(least, 0);
}

static void search_pack(const struct lloyd *lloyd, size_t sample, size_t pack)
{
    struct assignment *own = &lloyd->assignments[sample];
    float *lower = lloyd->lower + sample * lloyd->pack_count, squares[SS_PACK_WIDTH];
    struct ss_points sketches = lloyd->sketcher.sketches;
    ss_pack_distances(pack_at(lloyd, pack), sketches.dimensions, ss_point(sketches, sample),
                      squares);
    if (pack == own->codeword / SS_PACK_WIDTH)
        squares[own->codeword % SS_PACK_WIDTH] = INFINITY;

    lower[pack] = INFINITY;
    float least_square;
    while ((least_square = ss_pack_least(squares)) < own->upper * own->upper) {
        size_t place = ss_least(squares, SS_PACK_WIDTH);
        squares[place] = INFINITY;
        uint32_t rival = (uint32_t)(pack * SS_PACK_WIDTH + place), loser = rival;
        float reach = distance(lloyd, sample, rival), losing_reach = reach;
        if (reach < own->upper) {
            loser = own->codeword;
            losing_reach = own->upper;
            own->codeword = rival;
            own->upper = reach;
        }
        lower[loser / SS_PACK_WIDTH] = SS_MIN(lower[loser / SS_PACK_WIDTH], losing_reach);
    }
    lower[pack] = SS_MIN(lower[pack], sqrtf(least_square));
}

static void reassign(const struct lloyd *lloyd, size_t sample)
{
    struct assignment *own = &lloyd->assignments[sample];
    const float *lower = lloyd->lower + sample * lloyd->pack_count;
    own->upper = distance(lloyd, sample, own->codeword);
    for (size_t p = 0; p < lloyd->pack_count; p++)
        if (lower[p] < own->upper)
            search_pack(lloyd, sample, p);
}

/* The samples from `first` on, as far as one look at the watch covers. */
struct stretch {
    const struct lloyd *lloyd;
    size_t first;
};

static bool assign_some(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker, (void)error;
    const struct stretch *stretch = context;
    size_t first = stretch->first + task * SAMPLES_PER_TASK;
    for (size_t i = first; i < SS_MIN(first + SAMPLES_PER_TASK, stretch->lloyd->samples.count); i++)
        if (in_doubt(stretch->lloyd, i))
            reassign(stretch->lloyd, i);
    return true;
}

static bool assign_all(const struct lloyd *lloyd, unsigned threads, double share,
                       struct ss_error *error)
{
    size_t count = lloyd->samples.count, task_work = SAMPLES_PER_TASK * lloyd->codebook.count;
    size_t tasks = threads * (1 + WATCHED_PAIRS / SS_MAX(task_work, 1));
    for (size_t first = 0; first < count; first += tasks * SAMPLES_PER_TASK)
        if (!ss_parallel_for(threads, SS_MIN(tasks, 1 + (count - first - 1) / SAMPLES_PER_TASK),
                             assign_some, &(struct stretch){lloyd, first}, error) ||
            !ss_go_on(lloyd->watch, share, error))
            return false;
    return true;
}

/* `sign` is 1 to add the sample to a codeword's sum, and -1 to take it out. */
static void count_sample(struct lloyd *lloyd, size_t sample, size_t codeword, int sign)
{
    const float *values = ss_point(lloyd->samples, sample);
    double *sum = lloyd->sums + codeword * lloyd->samples.dimensions;
    for (size_t d = 0; d < lloyd->samples.dimensions; d++)
        sum[d] += sign * (double)values[d];
    lloyd->clusters[codeword].size += sign;
    lloyd->clusters[codeword].changed = true;
}

static void recount_sample(struct lloyd *lloyd, size_t sample)
{
    struct assignment *own = &lloyd->assignments[sample];
    if (own->counted_in != UINT32_MAX)
        count_sample(lloyd, sample, own->counted_in, -1);
    count_sample(lloyd, sample, own->codeword, 1);
    own->counted_in = own->codeword;
}

/* Gives an empty cluster the worst-served sample that another can spare, if there is one. */
static bool refill(struct lloyd *lloyd, size_t codeword)
{
    size_t worst = 0;
    float greatest = 0;
    for (size_t i = 0; i < lloyd->samples.count; i++) {
        const struct assignment *own = &lloyd->assignments[i];
        if (own->upper <= greatest || lloyd->clusters[own->codeword].size < 2)
            continue;
        float reach = distance(lloyd, i, own->codeword);
        if (reach > greatest) {
            greatest = reach;
            worst = i;
        }
    }
    if (greatest == 0)
        return false;
    struct assignment *own = &lloyd->assignments[worst];
    lloyd->lower[worst * lloyd->pack_count + own->codeword / SS_PACK_WIDTH] = 0;
    own->codeword = (uint32_t)codeword;
    own->upper = INFINITY;
    recount_sample(lloyd, worst);
    return true;
}

/* Moves a codeword to the mean of its samples, and returns how far that was. */
static float centre(struct lloyd *lloyd, size_t k)
{
    size_t dimensions = lloyd->samples.dimensions;
    float *codeword = lloyd->codewords + k * dimensions;
    double square = 0;
    for (size_t d = 0; d < dimensions; d++) {
        float mean = (float)(lloyd->sums[k * dimensions + d] / (double)lloyd->clusters[k].size);
        square += ((double)mean - codeword[d]) * ((double)mean - codeword[d]);
        codeword[d] = mean;
    }
    place_in_pack(lloyd, k);
    return (float)sqrt(square);
}

/* Returns whether any codeword moved. */
static bool update_codewords(struct lloyd *lloyd)
{
    lloyd->moves = 0;
    for (size_t i = 0; i < lloyd->samples.count; i++)
        if (lloyd->assignments[i].codeword != lloyd->assignments[i].counted_in) {
            recount_sample(lloyd, i);
            lloyd->moves++;
        }
    for (size_t k = 0; k < lloyd->codebook.count; k++)
        if (!lloyd->clusters[k].size && !refill(lloyd, k))
            break;

    bool moved = false;
    memset(lloyd->pack_drifts, 0, lloyd->pack_count * sizeof *lloyd->pack_drifts);
    for (size_t k = 0; k < lloyd->codebook.count; k++) {
        struct cluster *cluster = &lloyd->clusters[k];
        cluster->drift = cluster->changed && cluster->size ? centre(lloyd, k) : 0;
        cluster->changed = false;
        float *pack_drift = &lloyd->pack_drifts[k / SS_PACK_WIDTH];
        *pack_drift = SS_MAX(*pack_drift, cluster->drift);
        moved |= cluster->drift > 0;
    }
    return moved;
}

static bool iterate(struct lloyd *lloyd, unsigned threads, struct ss_error *error)
{
    for (size_t k = 0; k < lloyd->pack_count * SS_PACK_WIDTH; k++)
        place_in_pack(lloyd, k);
    for (size_t i = 0; i < lloyd->samples.count; i++)
        lloyd->assignments[i] = (struct assignment){.counted_in = UINT32_MAX, .upper = INFINITY};

    /* The number of rounds is not known, but the number of moves falls about geometrically. */
    double share = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!assign_all(lloyd, SS_MAX(threads, 1), share, error))
            return false;
        if (!update_codewords(lloyd))
            break;
        double fallen = 1 - log1p((double)lloyd->moves) / log1p((double)lloyd->samples.count);
        share = fmax(share, 0.99 * fallen * fallen);
    }
    return true;
}

static void swap_rows(float *rows, size_t length, size_t a, size_t b)
{
    for (size_t i = 0; i < length; i++) {
        float kept = rows[a * length + i];
        rows[a * length + i] = rows[b * length + i];
        rows[b * length + i] = kept;
    }
}

/* Bounds are tighter where a pack's codewords lie close together. Each pack's first codeword
 * gathers the nearest of those that come after it. */
static void gather_neighbours(float *codebook, size_t count, size_t dimensions, float *squares)
{
    for (size_t first = 0; first < count; first += SS_PACK_WIDTH) {
        float *rest = codebook + first * dimensions;
        size_t left = count - first;
        ss_distances(SS_SQUARED_EUCLIDEAN, rest, (struct ss_points){rest, left, dimensions},
                     squares);
        for (size_t k = 1; k < SS_MIN(SS_PACK_WIDTH, left); k++) {
            size_t nearest = k + ss_least(squares + k, left - k);
            swap_rows(rest, dimensions, k, nearest);
            swap_rows(squares, 1, k, nearest);
        }
    }
}

static bool start(struct lloyd *lloyd, uint64_t seed, unsigned threads, struct ss_error *error)
{
    size_t count = lloyd->codebook.count, dimensions = lloyd->samples.dimensions, *chosen;
    float *squares;
    if (!SS_POOL_NEW(&lloyd->pool, chosen, count, error) ||
        !SS_POOL_NEW(&lloyd->pool, squares, count, error) ||
        !ss_kmeans_seed(lloyd->sketcher.sketches, count, seed, threads, chosen, lloyd->watch,
                        error))
        return false;
    for (size_t k = 0; k < count; k++)
        memcpy(lloyd->codewords + k * dimensions, ss_point(lloyd->samples, chosen[k]),
               dimensions * sizeof(float));
    gather_neighbours(lloyd->codewords, count, dimensions, squares);
    return true;
}

static bool prepare(struct lloyd *lloyd, struct ss_points samples, size_t codewords,
                    unsigned threads, float *codebook, const struct ss_watch *watch,
                    struct ss_error *error)
{
    size_t packs = (codewords + SS_PACK_WIDTH - 1) / SS_PACK_WIDTH;
    *lloyd = (struct lloyd){.watch = watch,
                            .samples = samples,
                            .codebook = {codebook, codewords, samples.dimensions},
                            .codewords = codebook,
                            .pack_count = packs};
    struct ss_pool *pool = &lloyd->pool;
    return ss_can_quantise("k-means", samples, codewords, error) &&
           ss_memory_suffices((double)samples.count * (double)packs * sizeof *lloyd->lower,
                              "k-means", error) &&
           ss_sketcher_init(&lloyd->sketcher, samples, threads, pool, watch, error) &&
           (lloyd->packs =
                ss_pool_add(pool, ss_new_packs(packs, SS_SKETCH_LENGTH, error), error)) &&
           SS_POOL_NEW(pool, lloyd->pack_drifts, packs, error) &&
           SS_POOL_NEW(pool, lloyd->assignments, samples.count, error) &&
           SS_POOL_NEW(pool, lloyd->lower, samples.count * packs, error) &&
           SS_POOL_NEW(pool, lloyd->clusters, codewords, error) &&
           SS_POOL_NEW(pool, lloyd->sums, codewords * samples.dimensions, error);
}

bool ss_kmeans_converge(struct ss_points samples, size_t codewords, unsigned threads,
                        float *codebook, struct ss_error *error)
{
    struct lloyd lloyd;
    bool ok = prepare(&lloyd, samples, codewords, threads, codebook, NULL, error) &&
              iterate(&lloyd, threads, error);
    ss_pool_free(&lloyd.pool);
    return ok;
}

bool ss_kmeans(struct ss_points samples, size_t codewords, uint64_t seed, unsigned threads,
               float *codebook, const struct ss_watch *watch, struct ss_error *error)
{
    struct lloyd lloyd;
    bool ok = prepare(&lloyd, samples, codewords, threads, codebook, watch, error) &&
              start(&lloyd, seed, threads, error) && iterate(&lloyd, threads, error);
    ss_pool_free(&lloyd.pool);
    return ok;
}
