/* Lanczos resampling with three lobes, along the rows and then along the columns. */
#include "base/memory.h"
#include "data/block.h"

enum { LOBES = 3 };

static double lanczos(double x)
{
    double angle = M_PI * x;
    return x == 0 ? 1 : LOBES * sin(angle) * sin(angle / LOBES) / (angle * angle);
}

/* One axis of an array: before x length x after. */
struct axis {
    size_t before, length, after;
};

/* The filter rings, so what it gives is kept within the range that the pictures had. */
static bool resample(struct ss_values *values, struct axis axis, size_t length,
                     struct ss_interval range, struct ss_error *error)
{
    struct ss_values resampled = *values;
    double step = (double)axis.length / (double)length, width = fmax(step, 1), *weights = NULL;
    double count = (double)axis.before * (double)length * (double)axis.after;
    if (!ss_memory_suffices(count * values->type, "the resized data", error) ||
        !SS_NEW(weights, axis.length, error) ||
        !(resampled.data = ss_allocate((size_t)count, values->type, error))) {
        free(weights);
        return false;
    }
    for (size_t to = 0; to < length; to++) {
        double centre = ((double)to + 0.5) * step - 0.5, total = 0;
        size_t first = (size_t)fmax(floor(centre - LOBES * width) + 1, 0);
        size_t end = (size_t)fmin(ceil(centre + LOBES * width), (double)axis.length);
        for (size_t from = first; from < end; from++)
            total += weights[from] = lanczos(((double)from - centre) / width);
        for (size_t i = 0; i < axis.before; i++)
            for (size_t k = 0; k < axis.after; k++) {
                double sum = 0;
                for (size_t from = first; from < end; from++)
                    sum += weights[from] / total *
                           ss_value(values, (i * axis.length + from) * axis.after + k);
                ss_set_value(&resampled, (i * length + to) * axis.after + k,
                             isnan(sum) ? sum : fmin(fmax(sum, range.least), range.most));
            }
    }
    free(weights);
    free(values->data);
    *values = resampled;
    return true;
}

bool ss_block_resize(struct ss_block *block, size_t side, struct ss_error *error)
{
    if (block->is_table)
        return ss_reject(error, "this is a table, and resize is for pictures");
    struct ss_interval range = ss_block_extremes(block);
    struct axis across = {block->items * block->height, block->width, block->channels};
    struct axis down = {block->items, block->height, side * block->channels};
    if (!resample(&block->values, across, side, range, error))
        return false;
    block->width = side;
    if (!resample(&block->values, down, side, range, error))
        return false;
    block->height = side;
    return true;
}
