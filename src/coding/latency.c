/* A bank fires outwards from the value: the nearest encoder, the one across from it, the next
 * on the first side, and so on. The k-th spikes of all banks come before any (k+1)-th, in the
 * order of each value's distance from its nearest centre, or in the reverse. So sorting the
 * dimensions once sorts all the spikes. */
#include "coding/latency.h"

#include "base/memory.h"

enum { MEMO_SIZE = 1021 };

#define ROW(...) SS_REAL_ROW(struct ss_latency_code, __VA_ARGS__)

const struct ss_parameter ss_latency_parameters[] = {
    SS_INTEGER_ROW(struct ss_latency_code, bank, "2", 2, SS_MOST_IN_BANK, "encoders per dimension"),
    ROW(sigma, "1.2", NULL, 1e-3, 100, "width of an encoder's tuning curve, on a ring of length 1"),
    ROW(low, "0.4", NULL, 0, 1, "where on the ring the least value lies"),
    ROW(high, "0.6", NULL, 0, 1, "where on the ring the greatest value lies"),
    ROW(tau_m, "10", "ms", 1e-3, 1e4, "time constant of an encoder"),
    ROW(threshold, "0.5", NULL, 1e-6, 0.999999, "an encoder's threshold; its greatest drive is 1"),
    ROW(stimulus, "12.5", "ms", 1e-3, 1e4, "how long a sample drives the encoders"),
    ROW(gap, "37.5", "ms", 0, 1e4, "silence after each sample"),
    {0}};

/* The spikes of one bank for one value, earliest first. */
struct volley {
    float value;
    double offset; /* from the nearest centre, in spacings: 0 to 0.5 */
    uint8_t encoders[SS_MOST_IN_BANK];
    double times[SS_MOST_IN_BANK];
};

/* A dimension, and where its volley is. */
struct entry {
    const struct volley *volley;
    uint32_t first_neuron;
    uint16_t key; /* the offset, coarsely */
};

struct ss_latency_encoder {
    struct ss_latency_code code;
    size_t dimensions;
    /* The first value to land in a slot keeps it, which serves all 256 levels of a picture.
     * Other values are worked out each time, in the dimension's own place after these. */
    struct volley *volleys;
    struct entry *entries, *spare;
    struct ss_spike *spikes;
};

double ss_latency_at(const struct ss_latency_code *code, double distance)
{
    double widths = distance / code->sigma, share = code->threshold * exp(widths * widths / 2);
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
    volley->offset = fabs(offset) + 0x1p12 - 0x1p12;
    for (int rank = 0; rank < bank; rank++) {
        int steps = (rank + 1) / 2, towards = rank % 2 ? 1 : -1;
        volley->encoders[rank] = (uint8_t)((nearest + bank + towards * side * steps) % bank);
        volley->times[rank] = ss_latency_at(code, (steps - towards * volley->offset) / bank);
    }
}

static const struct volley *volley_for(struct ss_latency_encoder *self, size_t dimension,
                                       float value)
{
    value = value > 0 ? SS_MIN(value, 1) : 0;
    struct volley *volley = &self->volleys[(int)(value * (MEMO_SIZE - 1) + 0.5f)];
    if (volley->value == value)
        return volley;
    if (volley->value >= 0)
        volley = &self->volleys[MEMO_SIZE + dimension];
    work_out(&self->code, value, volley);
    return volley;
}

static void sort_by_byte(const struct entry *from, struct entry *to, size_t count, int shift)
{
    uint32_t starts[257] = {0};
    for (size_t i = 0; i < count; i++)
        starts[((from[i].key >> shift) & 255) + 1]++;
    for (int byte = 0; byte < 256; byte++)
        starts[byte + 1] += starts[byte];
    for (size_t i = 0; i < count; i++)
        to[starts[(from[i].key >> shift) & 255]++] = from[i];
}

static void sort_by_offset(struct entry *entries, struct entry *spare, size_t count)
{
    if (count > 32) { /* leaves little for the insertion sort to do */
        sort_by_byte(entries, spare, count, 0);
        sort_by_byte(spare, entries, count, 8);
    }
    for (size_t i = 1; i < count; i++) {
        struct entry entry = entries[i];
        size_t place = i;
        for (; place > 0 && entries[place - 1].volley->offset > entry.volley->offset; place--)
            entries[place] = entries[place - 1];
        entries[place] = entry;
    }
}

const struct ss_spike *ss_latency_encode(struct ss_latency_encoder *self, const float *sample,
                                         size_t *count)
{
    const size_t dimensions = self->dimensions, bank = (size_t)self->code.bank;
    for (size_t i = 0; i < dimensions; i++) {
        const struct volley *volley = volley_for(self, i, sample[i]);
        self->entries[i] =
            (struct entry){volley, (uint32_t)(i * bank), (uint16_t)(volley->offset * 131070)};
    }
    sort_by_offset(self->entries, self->spare, dimensions);

    struct ss_spike *spike = self->spikes;
    for (size_t rank = 0; rank < bank; rank++)
        for (size_t i = 0; i < dimensions; i++) {
            const struct entry *entry = &self->entries[rank % 2 ? dimensions - 1 - i : i];
            *spike++ = (struct ss_spike){entry->volley->times[rank],
                                         entry->first_neuron + entry->volley->encoders[rank]};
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
    if (!SS_NEW(self->volleys, MEMO_SIZE + dimensions, error) ||
        !SS_NEW(self->entries, dimensions, error) || !SS_NEW(self->spare, dimensions, error) ||
        !SS_NEW(self->spikes, dimensions * (size_t)code->bank, error)) {
        ss_latency_encoder_destroy(self);
        return NULL;
    }
    for (size_t slot = 0; slot < MEMO_SIZE; slot++)
        self->volleys[slot].value = -1;
    return self;
}

void ss_latency_encoder_destroy(struct ss_latency_encoder *self)
{
    if (!self)
        return;
    free(self->volleys);
    free(self->entries);
    free(self->spare);
    free(self->spikes);
    free(self);
}
