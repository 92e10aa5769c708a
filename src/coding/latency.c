/* A bank fires outwards from the value: the nearest encoder, the one across from it, the next
 * on the first side, and so on. The k-th spikes of all banks come before any (k+1)-th, in the
 * order of each value's distance from its nearest centre, or in the reverse. So sorting the
 * dimensions once sorts all the spikes. */
#include "coding/latency.h"

#include "base/memory.h"

#include <string.h>

enum { MEMO_SIZE = 1021, DIMENSION_BITS = 24, BUCKETS = 512 };
static const double OFFSET_STEP = 0x1p-40;

#define ROW(...) SS_REAL_ROW(struct ss_latency_code, __VA_ARGS__)

const struct ss_parameter ss_latency_parameters[] = {
    SS_INTEGER_ROW(struct ss_latency_code, bank, "2", 2, SS_MOST_IN_BANK, "encoders per dimension"),
    ROW(width, "1.2", NULL, 1e-3, 100, "width of an encoder's tuning curve, on a ring of length 1"),
    ROW(low, "0.4", NULL, 0, 1, "where on the ring the least value lies"),
    ROW(high, "0.6", NULL, 0, 1, "where on the ring the greatest value lies"),
    ROW(tau_m, "10", "ms", 1e-3, 1e4, "time constant of an encoder"),
    ROW(v_threshold, "0.5", NULL, 1e-6, 0.999999,
        "an encoder's threshold; its greatest drive is 1"),
    ROW(stimulus, "12.5", "ms", 1e-3, 1e4, "how long a sample drives the encoders"),
    ROW(gap, "37.5", "ms", 0, 1e4, "silence after each sample"),
    {0}};

/* The spikes of one bank for one value, earliest first. */
struct volley {
    float value;
    uint64_t entry;           /* holds the offset from the nearest centre, in spacings: 0 to 0.5 */
    struct ss_spike spikes[]; /* their neurons count from the start of the bank */
};

struct ss_latency_encoder {
    struct ss_latency_code code;
    size_t dimensions;
    /* The first value to land in a slot keeps it, which serves all 256 levels of a picture.
     * Other values are worked out each time, in the dimension's own place after these. */
    char *volleys;
    size_t volley_size;
    const struct volley **of_dimension;
    /* An entry has a volley's offset, in steps of OFFSET_STEP, above the bits of its dimension. */
    uint64_t *entries, *spare;
    struct ss_spike *spikes;
};

double ss_latency_at(const struct ss_latency_code *code, double distance)
{
    double widths = distance / code->width, share = code->v_threshold * exp(widths * widths / 2);
    return share < 1 ? -code->tau_m * log1p(-share) : INFINITY;
}

static void work_out(const struct ss_latency_code *code, float value, struct volley *volley)
{
    int bank = (int)code->bank;
    double position = (code->low + (code->high - code->low) * value) * bank;
    int nearest = (int)position;
    double offset = position - nearest - 0.5;
    int side = offset < 0 ? -1 : 1;
    volley->value = value;
    /* Offsets that differ only by rounding become equal, so that their times cannot cross. */
    uint64_t steps_off = (uint64_t)(fabs(offset) / OFFSET_STEP + 0.5);
    volley->entry = steps_off << DIMENSION_BITS;
    offset = (double)steps_off * OFFSET_STEP;
    for (int rank = 0; rank < bank; rank++) {
        int steps = (rank + 1) / 2, towards = rank % 2 ? 1 : -1;
        volley->spikes[rank] =
            (struct ss_spike){ss_latency_at(code, (steps - towards * offset) / bank),
                              (uint32_t)((nearest + bank + towards * side * steps) % bank)};
    }
}

static struct volley *volley_at(const struct ss_latency_encoder *self, size_t slot)
{
    return (struct volley *)(self->volleys + slot * self->volley_size);
}

static const struct volley *volley_for(struct ss_latency_encoder *self, size_t dimension,
                                       float value)
{
    value = value > 0 ? SS_MIN(value, 1) : 0;
    struct volley *volley = volley_at(self, (uint32_t)(value * (MEMO_SIZE - 1)));
    if (volley->value == value)
        return volley;
    if (volley->value >= 0)
        volley = volley_at(self, MEMO_SIZE + dimension);
    work_out(&self->code, value, volley);
    return volley;
}

/* Buckets span the entries' own range, and so leave little for the insertion sort to do. */
static void sort_into_buckets(const uint64_t *from, uint64_t *to, size_t count, uint64_t least,
                              uint64_t most)
{
    int shift = DIMENSION_BITS;
    while ((most >> shift) - (least >> shift) >= SS_MIN(2 * count, BUCKETS))
        shift++;
    uint64_t lowest = least >> shift, buckets = (most >> shift) - lowest + 1;
    uint32_t starts[BUCKETS + 1];
    memset(starts, 0, (buckets + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++)
        starts[(from[i] >> shift) - lowest + 1]++;
    for (uint32_t bucket = 0, sum = 0; bucket < buckets; bucket++)
        starts[bucket] = sum += starts[bucket];
    for (size_t i = 0; i < count; i++)
        to[starts[(from[i] >> shift) - lowest]++] = from[i];
}

static int compare_entries(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static void finish_sorting(uint64_t *entries, size_t count)
{
    for (size_t i = 1, moves = 0; i < count; i++) {
        uint64_t entry = entries[i];
        size_t place = i;
        for (; place > 0 && entries[place - 1] > entry; place--)
            entries[place] = entries[place - 1];
        entries[place] = entry;
        if ((moves += i - place) > 32 * count) { /* the values crowd into a few buckets */
            qsort(entries, count, sizeof *entries, compare_entries);
            return;
        }
    }
}

const struct ss_spike *ss_latency_encode(struct ss_latency_encoder *self, const float *sample,
                                         size_t *count)
{
    const size_t dimensions = self->dimensions, bank = (size_t)self->code.bank;
    const struct volley **of_dimension = self->of_dimension;
    uint64_t *unsorted = self->spare, *entries = self->entries, least = UINT64_MAX, most = 0;
    for (size_t i = 0; i < dimensions; i++) {
        of_dimension[i] = volley_for(self, i, sample[i]);
        unsorted[i] = of_dimension[i]->entry | i;
        least = SS_MIN(least, unsorted[i]);
        most = SS_MAX(most, unsorted[i]);
    }
    sort_into_buckets(unsorted, entries, dimensions, least, most);
    finish_sorting(entries, dimensions);

    struct ss_spike *spike = self->spikes;
    for (size_t rank = 0; rank < bank; rank++, spike += dimensions) {
        ptrdiff_t direction = rank % 2 ? -1 : 1, place = rank % 2 ? (ptrdiff_t)dimensions - 1 : 0;
        for (size_t i = 0; i < dimensions; i++, place += direction) {
            size_t dimension = entries[i] % (1 << DIMENSION_BITS);
            struct ss_spike own = of_dimension[dimension]->spikes[rank];
            spike[place].time = own.time;
            spike[place].neuron = (uint32_t)(dimension * bank) + own.neuron;
        }
    }
    while (spike > self->spikes && spike[-1].time > self->code.stimulus)
        spike--;
    *count = (size_t)(spike - self->spikes);
    return self->spikes;
}

struct ss_latency_encoder *ss_latency_encoder_create(const struct ss_latency_code *code,
                                                     size_t dimensions, struct ss_error *error)
{
    struct ss_latency_encoder *self;
    if (!SS_NEW(self, 1, error))
        return NULL;
    self->code = *code;
    self->dimensions = dimensions;
    self->volley_size = sizeof(struct volley) + (size_t)code->bank * sizeof(struct ss_spike);
    if (!SS_NEW(self->volleys, (MEMO_SIZE + dimensions) * self->volley_size, error) ||
        !SS_NEW(self->of_dimension, dimensions, error) ||
        !SS_NEW(self->entries, dimensions, error) || !SS_NEW(self->spare, dimensions, error) ||
        !SS_NEW(self->spikes, dimensions * (size_t)code->bank, error)) {
        ss_latency_encoder_destroy(self);
        return NULL;
    }
    for (size_t slot = 0; slot < MEMO_SIZE; slot++)
        volley_at(self, slot)->value = -1;
    return self;
}

void ss_latency_encoder_destroy(struct ss_latency_encoder *self)
{
    if (!self)
        return;
    free(self->volleys);
    free(self->of_dimension);
    free(self->entries);
    free(self->spare);
    free(self->spikes);
    free(self);
}
