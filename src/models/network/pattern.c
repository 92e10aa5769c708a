/* Time is cut into slots as long as the pattern. Some slots play it, never two in a row; in
 * those, the member neurons fire the pattern's spikes in place of fresh noise. */
#include "models/network/pattern.h"

#include "base/memory.h"
#include "kernel/spike_train.h"

static bool append(struct ss_spike_train *train, struct ss_spike spike, struct ss_error *error)
{
    if (!SS_RESERVE(train->spikes, train->capacity, train->count + 1, error))
        return false;
    train->spikes[train->count++] = spike;
    return true;
}

/* One slot of noise from `start` on, for `count` neurons from `first` on. */
static bool add_noise(struct ss_spike_train *train, const struct ss_pattern_design *design,
                      double start, uint32_t first, uint32_t count, struct ss_random *random,
                      struct ss_error *error)
{
    double mean_interval = 1000 / (design->rate * count), elapsed = 0;
    while ((elapsed -= mean_interval * log(ss_random_uniform(random))) < design->length) {
        uint32_t neuron = first + (uint32_t)ss_random_below(random, count);
        if (!append(train, (struct ss_spike){start + elapsed, neuron}, error))
            return false;
    }
    return true;
}

/* Jitter wraps round within the slot, so that the rate has no dip or peak at its edges. */
static bool add_repeat(struct ss_spike_train *train, const struct ss_spike_train *frozen,
                       const struct ss_pattern_design *design, double start,
                       struct ss_random *random, struct ss_error *error)
{
    for (size_t i = 0; i < frozen->count; i++) {
        double time = frozen->spikes[i].time + design->jitter * ss_random_normal(random);
        time -= design->length * floor(time / design->length);
        struct ss_spike spike = {start + fmax(time, 0), frozen->spikes[i].neuron};
        if (!append(train, spike, error))
            return false;
    }
    return true;
}

/* Sorts a slot's spikes, from `first` on, and keeps rounding from carrying any past its end. */
static void close_slot(struct ss_spike_train *train, size_t first, double end, bool mixed)
{
    for (size_t i = first; i < train->count; i++)
        train->spikes[i].time = SS_MIN(train->spikes[i].time, end);
    if (mixed && train->count > first)
        ss_sort_spikes(train->spikes + first, train->count - first);
}

double ss_pattern_bytes(const struct ss_population_design *design, double duration)
{
    const struct ss_pattern_design *pattern = &design->pattern;
    double spikes = (double)design->size * pattern->rate * (duration + pattern->length) / 1000;
    return 2 * spikes * sizeof(struct ss_spike) + duration / pattern->length * sizeof(double);
}

bool ss_pattern_build(struct ss_pattern *pattern, struct ss_population *population,
                      const struct ss_population_design *source, double duration, uint64_t seed,
                      struct ss_error *error)
{
    const struct ss_pattern_design *design = &source->pattern;
    uint32_t size = population->size, members = (uint32_t)lround(design->members * size);
    size_t slots = (size_t)ceil(duration / design->length);
    struct ss_random random = ss_origin_stream(source->origin, "pattern", seed);
    struct ss_spike_train frozen = {0}, all = {0};
    *pattern = (struct ss_pattern){.length = design->length,
                                   .scored_from = floor(0.75 * (double)slots) * design->length};
    bool ok = SS_NEW(pattern->onsets, slots / 2 + 1, error) &&
              add_noise(&frozen, design, 0, 0, members, &random, error);
    bool plays = false;
    for (size_t slot = 0; ok && slot < slots; slot++) {
        double start = (double)slot * design->length;
        plays = !plays && ss_random_uniform(&random) < design->share / (1 - design->share);
        uint32_t first_noisy = plays ? members : 0;
        size_t first = all.count;
        ok = add_noise(&all, design, start, first_noisy, size - first_noisy, &random, error) &&
             (!plays || add_repeat(&all, &frozen, design, start, &random, error));
        close_slot(&all, first, (double)(slot + 1) * design->length, plays);
        if (plays)
            pattern->onsets[pattern->count++] = start;
        if (start < pattern->scored_from)
            pattern->first_scored = pattern->next_unhit = pattern->count;
    }
    free(frozen.spikes);
    population->spikes = all.spikes;
    population->spike_count = all.count;
    return ok;
}

void ss_pattern_hear(struct ss_pattern *pattern, double time)
{
    if (time < pattern->scored_from)
        return;
    size_t *next = &pattern->next_unhit;
    while (*next < pattern->count && pattern->onsets[*next] + pattern->length <= time)
        ++*next;
    if (*next < pattern->count && pattern->onsets[*next] <= time) {
        pattern->hits++;
        pattern->latency_sum += time - pattern->onsets[(*next)++];
    } else if (*next == 0 || pattern->onsets[*next - 1] + pattern->length <= time) {
        pattern->false_alarms++;
    }
}

void ss_pattern_score(const struct ss_pattern *pattern, double duration, struct ss_metrics *metrics)
{
    double repeats = (double)(pattern->count - pattern->first_scored), hits = (double)pattern->hits;
    double noise_seconds = (duration - pattern->scored_from - repeats * pattern->length) / 1000;
    ss_metrics_set(metrics, "hits", hits / repeats);
    ss_metrics_set(metrics, "false_alarms",
                   noise_seconds > 0 ? (double)pattern->false_alarms / noise_seconds : NAN);
    ss_metrics_set(metrics, "latency", pattern->latency_sum / hits);
}

void ss_pattern_serialize(struct ss_pattern *pattern, struct ss_snapshot *snapshot)
{
    ss_snapshot_size(snapshot, "next_unhit", &pattern->next_unhit, pattern->count);
    ss_snapshot_array(snapshot, "hits", &pattern->hits, 1);
    ss_snapshot_array(snapshot, "false_alarms", &pattern->false_alarms, 1);
    ss_snapshot_array(snapshot, "latency_sum", &pattern->latency_sum, 1);
}

void ss_store_pattern(struct ss_store *store, const struct ss_pattern *pattern, const char *source,
                      const char *detector)
{
    ss_store_array(store, SS_AT(SS_PATH_PATTERN_ONSETS, source), pattern->onsets,
                   SS_EXTENT(pattern->count), "repeat");
    ss_store_real_attribute(store, SS_AT(SS_PATH_PATTERN, source), "length", pattern->length);
    if (detector)
        ss_store_text_attribute(store, SS_AT(SS_PATH_PATTERN, source), "detector", detector);
}
