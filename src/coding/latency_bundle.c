/* A latency code's spikes as a bundle. The spikes of a value are looked up, and equal values share
 * their times. Which values are new in a sample cannot be foreseen, so no branch depends on that.
 */
#include "coding/latency.h"

#include "base/memory.h"
#include "base/vectorised.h"

enum { MEMO_SIZE = 1021, RUN = SS_BUNDLE_SLACK };
typedef uint32_t run __attribute__((vector_size(RUN * sizeof(uint32_t))));

/* The spikes of one bank for one value. Their neurons follow it, and then their times, each in
 * whole runs. The first value to land in an entry keeps it, which serves all 256 levels of a
 * picture. Other values are worked out each time, in the dimension's own entry after these. */
struct entry {
    uint32_t key; /* the value's bits, inverted, so that an empty entry matches nothing */
    uint32_t count;
    uint32_t sample, first_slot; /* the latest that had this value, and where its times are there */
};

struct memo {
    uint32_t sample;
    uint32_t unused[3];
    struct entry entries[];
};

static size_t room_for(const struct ss_latency_code *code)
{
    return (ss_latency_turns(code) + RUN - 1) / RUN * RUN;
}

static size_t entry_size(const struct ss_latency_code *code)
{
    return sizeof(struct entry) + room_for(code) * (sizeof(uint32_t) + sizeof(double));
}

size_t ss_latency_bundle_workspace_size(const void *code, size_t dimensions)
{
    return sizeof(struct memo) + (MEMO_SIZE + dimensions) * entry_size(code) +
           (dimensions + 1) * sizeof(struct entry *);
}

static void work_out(const struct ss_latency_code *code, float value, uint32_t key,
                     struct entry *entry)
{
    struct ss_spike spikes[SS_MOST_IN_BANK];
    uint32_t *neurons = (uint32_t *)(entry + 1);
    double *times = (double *)(neurons + room_for(code));
    ss_latency_bank(code, value, spikes);
    *entry = (struct entry){.key = key};
    for (size_t rank = 0; rank < ss_latency_turns(code); rank++) {
        neurons[entry->count] = spikes[rank].neuron;
        times[entry->count] = spikes[rank].time;
        entry->count += spikes[rank].time <= code->stimulus;
    }
}

SS_VECTORISED static void find_ends(struct ss_bundle *bundle)
{
    const double *times = bundle->times;
    const size_t count = bundle->time_count;
    double first = INFINITY, last = 0;
#pragma omp simd reduction(min : first) reduction(max : last)
    for (size_t i = 0; i < count; i++) {
        first = SS_MIN(times[i], first);
        last = SS_MAX(times[i], last);
    }
    bundle->first = first;
    bundle->last = last;
}

/* Built twice, so that the usual single run takes no loop. */
SS_INLINED struct ss_bundle gather(struct ss_encoder *encoder, const float *values, size_t room)
{
    const struct ss_latency_code *code = encoder->parameters;
    const size_t dimensions = encoder->dimensions, size = entry_size(code);
    struct memo *memo = encoder->bundle_workspace;
    char *entries = (char *)memo->entries;
    struct entry **distinct = (struct entry **)(entries + (MEMO_SIZE + dimensions) * size);
    if (++memo->sample == 0) { /* the numbers have come round */
        memset(entries, 0, MEMO_SIZE * size);
        memo->sample = 1;
    }
    const uint32_t sample = memo->sample, bank = (uint32_t)code->bank;
    uint32_t *neurons = encoder->neurons, *slots = encoder->slots, time_count = 0;
    size_t count = 0, distinct_count = 0;
    for (uint32_t i = 0; i < dimensions; i++) {
        float value = values[i];
        uint32_t key;
        memcpy(&key, &value, sizeof key);
        if (key > 0x3f800000) { /* not within 0 to 1 */
            value = value > 1 ? 1 : 0;
            memcpy(&key, &value, sizeof key);
        }
        key = ~key;
        struct entry *entry =
            (struct entry *)(entries + (uint32_t)(value * (MEMO_SIZE - 1)) * size);
        if (entry->key != key) {
            entry = entry->key ? (struct entry *)(entries + (MEMO_SIZE + i) * size) : entry;
            work_out(code, value, key, entry);
        }
        const uint32_t is_new = entry->sample != sample, own = entry->count;
        const uint32_t first_slot = (time_count & -is_new) | (entry->first_slot & (is_new - 1));
        entry->sample = sample;
        entry->first_slot = first_slot;
        distinct[distinct_count] = entry;
        distinct_count += is_new;
        time_count += own & -is_new;
        for (uint32_t k = 0; k < room; k += RUN) {
            run some, their_slots = (run){0, 1, 2, 3} + (first_slot + k);
            memcpy(&some, (const uint32_t *)(entry + 1) + k, sizeof some);
            some += i * bank;
            memcpy(neurons + count + k, &some, sizeof some);
            memcpy(slots + count + k, &their_slots, sizeof their_slots);
        }
        count += own;
    }
    double *times = encoder->times;
    for (size_t i = 0; i < distinct_count; i++)
        memcpy(times + distinct[i]->first_slot, (const uint32_t *)(distinct[i] + 1) + room,
               room * sizeof *times);
    return (struct ss_bundle){neurons, slots, count, times, .time_count = time_count};
}

struct ss_bundle ss_latency_bundle(struct ss_encoder *encoder, const float *values)
{
    size_t room = room_for(encoder->parameters);
    struct ss_bundle bundle =
        room == RUN ? gather(encoder, values, RUN) : gather(encoder, values, room);
    find_ends(&bundle);
    return bundle;
}
