#include "data/scaling.h"

#include "base/memory.h"
#include "data/block.h"

#include <math.h>

/* Widens the ranges to take in one item. A table has a range per column, and pictures have one. */
static void take_in(const struct ss_dataset *dataset, size_t item, double *least, double *most)
{
    const struct ss_block *block = ss_find_block(dataset, SS_BY_ITEM, item);
    if (!block->is_table && block->values.type <= SS_UINT16) {
        *least = SS_MIN(*least, 0);
        *most = SS_MAX(*most, 1);
        return;
    }
    size_t count = ss_item_values(block), start = (item - block->first[SS_BY_ITEM]) * count;
    for (size_t i = 0; i < count; i++) {
        double value = ss_value(&block->values, start + i);
        size_t range = block->is_table ? i : 0;
        least[range] = SS_MIN(least[range], value);
        most[range] = SS_MAX(most[range], value);
    }
}

bool ss_scaling_fit(struct ss_scaling *scaling, const struct ss_dataset *dataset,
                    const uint32_t *items, size_t count, struct ss_error *error)
{
    size_t dimensions = dataset->schema.dimensions;
    *scaling = (struct ss_scaling){.dimensions = dimensions};
    if (!SS_NEW(scaling->offset, dimensions, error) || !SS_NEW(scaling->span, dimensions, error)) {
        ss_scaling_free(scaling);
        return false;
    }
    double *least = scaling->offset, *most = scaling->span;
    for (size_t i = 0; i < dimensions; i++) {
        least[i] = INFINITY;
        most[i] = -INFINITY;
    }
    for (size_t i = 0; i < (items ? count : dataset->items); i++)
        take_in(dataset, items ? items[i] : i, least, most);

    bool pictures = dataset->schema.channels > 0;
    scaling->identity = least[0] > most[0] || (pictures && least[0] >= 0 && most[0] <= 1);
    for (size_t i = dimensions; i-- > 0;) { /* downwards, as pictures read range 0 throughout */
        size_t range = pictures ? 0 : i;
        double span = most[range] - least[range];
        scaling->offset[i] = scaling->identity ? 0 : least[range];
        scaling->span[i] = scaling->identity || span == 0 ? 1 : span;
    }
    return true;
}

void ss_scaling_free(struct ss_scaling *scaling)
{
    free(scaling->offset);
    free(scaling->span);
    *scaling = (struct ss_scaling){0};
}
