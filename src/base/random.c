#include "base/random.h"

#include <Random123/philox.h>
#include <math.h>

struct ss_random ss_random_stream(uint64_t seed, const char *purpose, uint64_t entity)
{
    philox2x64_ctr_t mixed = {{seed, 0}};
    for (const char *c = purpose; *c; c++)
        mixed = philox2x64(mixed, (philox2x64_key_t){{(unsigned char)*c}});
    return (struct ss_random){.key = mixed.v[0], .entity = entity};
}

uint64_t ss_random_bits(struct ss_random *random)
{
    philox2x64_ctr_t counter = {{random->drawn++, random->entity}};
    return philox2x64(counter, (philox2x64_key_t){{random->key}}).v[0];
}

double ss_random_uniform(struct ss_random *random)
{
    return ((double)(ss_random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

uint64_t ss_random_below(struct ss_random *random, uint64_t bound)
{
    return ss_random_bits(random) % bound; /* the bias is bound / 2^64 */
}

void ss_random_below_rising(struct ss_random *random, uint32_t bound, uint32_t *values,
                            size_t count)
{
    enum { TOGETHER = 4 }; /* each round of one draw waits for the one before */
    size_t i = 0;
    for (; i + TOGETHER <= count; i += TOGETHER, random->drawn += TOGETHER) {
        philox2x64_ctr_t counters[TOGETHER];
#pragma GCC unroll 4
        for (size_t k = 0; k < TOGETHER; k++)
            counters[k] = (philox2x64_ctr_t){{random->drawn + k, random->entity}};
#pragma GCC unroll 10
        for (uint64_t round = 0; round < philox2x64_rounds; round++) {
            philox2x64_key_t key = {{random->key + round * PHILOX_W64_0}};
#pragma GCC unroll 4
            for (size_t k = 0; k < TOGETHER; k++)
                counters[k] = philox2x64_R(1, counters[k], key);
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < TOGETHER; k++)
            values[i + k] = (uint32_t)(counters[k].v[0] % (bound + i + k));
    }
    for (; i < count; i++)
        values[i] = (uint32_t)ss_random_below(random, bound + i);
}

double ss_random_normal(struct ss_random *random)
{
    double radius = sqrt(-2 * log(ss_random_uniform(random)));
    return radius * cos(2 * M_PI * ss_random_uniform(random));
}

void ss_random_shuffle(struct ss_random *random, uint32_t *items, size_t count)
{
    for (; count > 1; count--) {
        size_t chosen = ss_random_below(random, count);
        uint32_t last = items[count - 1];
        items[count - 1] = items[chosen];
        items[chosen] = last;
    }
}
