#include "data/review.h"

#include "base/memory.h"
#include "data/block.h"
#include "data/bulk.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double WILD_REACH = 10;   /* distances between quartiles */
static const double FAR_OUTSIDE = 0.5; /* of the training range */
static const double SLIVER = 1.0 / 16; /* likewise */
enum { MOST_SORTED = 1000, ROWS_FOR_A_SLIVER = 20 };

/* What one range holds, within its fences and beyond them. */
struct finding {
    struct ss_interval fences, within;
    size_t beyond;
    double excess; /* of the farthest value, in spans of the scaling */
    const struct ss_block *block;
    size_t index; /* of that value in the block */
};

struct review {
    struct ss_dataset *dataset;
    const struct ss_scaling *scaling;
    size_t ranges;
    struct finding *findings;
    size_t values_beyond, items_beyond;
};

static bool start(struct review *self, struct ss_dataset *dataset, const struct ss_scaling *scaling,
                  struct ss_error *error)
{
    *self = (struct review){dataset, scaling, ss_range_count(&dataset->schema), NULL, 0, 0};
    if (!SS_NEW(self->findings, self->ranges, error))
        return false;
    for (size_t i = 0; i < self->ranges; i++)
        self->findings[i] =
            (struct finding){.fences = {-INFINITY, INFINITY}, .within = SS_EMPTY_INTERVAL};
    return true;
}

static void search_item(struct review *self, const struct ss_block *block, size_t item)
{
    size_t size = ss_item_values(block), before = self->values_beyond;
    for (size_t i = 0; i < size; i++) {
        struct finding *finding = &self->findings[block->is_table ? i : 0];
        struct ss_interval fences = finding->fences;
        double value = ss_value(&block->values, item * size + i) / block->values.white;
        if (ss_interval_has(fences, value) || isnan(value)) {
            ss_interval_take(&finding->within, value);
            continue;
        }
        double excess = fmax(fences.least - value, value - fences.most) /
                        self->scaling->span[block->is_table ? i : 0];
        if (finding->beyond++ == 0 || excess > finding->excess) {
            finding->excess = excess;
            finding->block = block;
            finding->index = item * size + i;
        }
        self->values_beyond++;
    }
    self->items_beyond += self->values_beyond > before;
}

static void search(struct review *self)
{
    for (size_t i = 0; i < self->dataset->block_count; i++) {
        const struct ss_block *block = &self->dataset->blocks[i];
        if (!block->is_table) { /* as a rule all is well, which is quick to see */
            struct ss_interval stored = ss_block_extremes(block);
            struct ss_interval own = {stored.least / block->values.white,
                                      stored.most / block->values.white};
            if (ss_interval_has(self->findings->fences, own.least) &&
                ss_interval_has(self->findings->fences, own.most)) {
                ss_interval_join(&self->findings->within, own);
                continue;
            }
        }
        for (size_t item = 0; item < block->items; item++)
            search_item(self, block, item);
    }
}

static bool is_in_same_item(const struct finding *a, const struct finding *b)
{
    return a->block == b->block &&
           a->index / ss_item_values(a->block) == b->index / ss_item_values(b->block);
}

/* The range with the farthest value, or NO_RANGE. Each call yields one in another item. */
#define NO_RANGE SIZE_MAX
static size_t take_farthest(struct review *self, struct finding *taken)
{
    size_t farthest = NO_RANGE;
    for (size_t i = 0; i < self->ranges; i++)
        if (self->findings[i].block &&
            (farthest == NO_RANGE || self->findings[i].excess > taken->excess))
            *taken = self->findings[farthest = i];
    for (size_t i = 0; farthest != NO_RANGE && i < self->ranges; i++)
        if (self->findings[i].block && is_in_same_item(&self->findings[i], taken))
            self->findings[i].block = NULL;
    return farthest;
}

/* Names the farthest values, in the numbers that their files store. */
static void remark_on_findings(struct review *self, bool is_new)
{
    struct ss_dataset *dataset = self->dataset;
    struct finding found = {0};
    for (size_t i = 0, range; i < SS_MOST_OF_A_KIND; i++) {
        if ((range = take_farthest(self, &found)) == NO_RANGE)
            return;
        double value = ss_value(&found.block->values, found.index);
        double unit = found.block->values.white;
        struct ss_interval usual = is_new ? ss_scaled_range(self->scaling, range) : found.within;
        char others[120] = "", advice[200] = "";
        if (i == 0 && self->values_beyond > 1)
            snprintf(others, sizeof others, " (%zu such values, in %zu of %zu %ss)",
                     self->values_beyond, self->items_beyond, dataset->items,
                     ss_item_noun(&dataset->schema));
        if (i == 0 && !is_new)
            snprintf(advice, sizeof advice,
                     "; if it marks a missing value, set no_data = %.9g and data.missing%s", value,
                     dataset->scaling == SS_SCALING_RANGE
                         ? ", and otherwise scaling = robust or log, or it squeezes the rest"
                         : "");
        else if (i == 0 && !found.block->is_table)
            strcpy(advice, "; if these pictures have another depth, set white in [data]");
        ss_notices_add(&dataset->notices, "%.200s: %s: %.9g lies far %s, %g to %g%s%s",
                       found.block->path,
                       ss_locate_value(&dataset->schema, found.block, found.index).text, value,
                       is_new ? "outside the training range" : "from the other values",
                       usual.least * unit, usual.most * unit, others, advice);
    }
}

static bool are_bytes_of_pictures(const struct ss_dataset *dataset)
{
    for (size_t i = 0; i < dataset->block_count; i++)
        if (dataset->blocks[i].is_table || dataset->blocks[i].values.type != SS_UINT8)
            return false;
    return true;
}

static bool fence_the_bulk(struct review *self, struct ss_error *error)
{
    struct ss_selection all = {self->dataset, NULL, self->dataset->items};
    for (size_t i = 0, count; i < self->ranges; i++) {
        double *sorted = ss_sorted_values(all, i, MOST_SORTED, &count, error);
        if (!sorted)
            return false;
        self->findings[i].fences = ss_fences(sorted, count, WILD_REACH);
        if (self->scaling->bend) /* a long upper tail is what the logarithm is for */
            self->findings[i].fences.most = INFINITY;
        free(sorted);
    }
    return true;
}

static bool items_are_all_alike(const struct ss_dataset *dataset)
{
    const struct ss_block *first = dataset->blocks;
    size_t size = ss_item_values(first);
    for (const struct ss_block *block = first; block < first + dataset->block_count; block++) {
        if (ss_item_values(block) != size)
            return false;
        for (size_t i = 0; i < ss_block_values(block); i++)
            if (ss_value(&block->values, i) != ss_value(&first->values, i % size))
                return false;
    }
    return true;
}

static void remark_on_sameness(struct review *self)
{
    struct ss_dataset *dataset = self->dataset;
    const struct ss_block *first = dataset->blocks;
    struct ss_interval within = self->findings->within;
    double white = dataset->schema.white;
    if (dataset->samples > 1 &&
        (dataset->patch ? !self->values_beyond && within.least == within.most
                        : items_are_all_alike(dataset)))
        ss_notices_add(&dataset->notices,
                       "%.200s: all %zu samples are alike, so there is nothing to learn",
                       first->path, dataset->samples);
    else if (white > 0 && dataset->scaling == SS_SCALING_RANGE && !self->values_beyond &&
             within.most < 2 * SLIVER * white)
        ss_notices_add(&dataset->notices,
                       "the pictures are all but black: the brightest pixel is %g, and white is "
                       "%g; white in [data] sets another level",
                       within.most * first->values.white, white * first->values.white);
    else if (white > 0 && dataset->scaling == SS_SCALING_RANGE && within.most > white)
        ss_notices_add(&dataset->notices, "pixels reach %g, and so are brighter than white = %g",
                       within.most * first->values.white, white * first->values.white);
}

bool ss_review_training_data(struct ss_dataset *dataset, const struct ss_scaling *scaling,
                             struct ss_error *error)
{
    struct review self;
    bool ok = start(&self, dataset, scaling, error) &&
              (are_bytes_of_pictures(dataset) || fence_the_bulk(&self, error));
    if (ok) {
        search(&self);
        remark_on_findings(&self, false);
        remark_on_sameness(&self);
    }
    free(self.findings);
    return ok;
}

static void remark_on_sliver(struct review *self)
{
    struct ss_dataset *dataset = self->dataset;
    bool pictures = dataset->schema.channels > 0;
    double widest = 0, highest = 0;
    for (size_t i = 0; i < self->ranges; i++) {
        struct ss_interval within = self->findings[i].within;
        double top = ss_scale(self->scaling, i, within.most);
        widest = fmax(widest, top - ss_scale(self->scaling, i, within.least));
        highest = fmax(highest, top);
    }
    /* A picture of one shade is ordinary enough, unless that is nearly black. */
    if (widest > 0 &&
        (pictures ? highest < 2 * SLIVER : widest < SLIVER && dataset->items >= ROWS_FOR_A_SLIVER))
        ss_notices_add(
            &dataset->notices, "%.200s: %sthe values span only %.2g%% of the training range; %s",
            dataset->blocks->path, self->values_beyond ? "but for a few wild ones, " : "",
            100 * widest,
            pictures ? "if these pictures have another depth, set white in [data]"
                     : "they may be in other units, or a wild value has stretched that range");
}

/* One hot pixel would hide that all the others are nearly black. */
static bool set_wild_pixels_aside(struct review *self, struct ss_error *error)
{
    if (!self->dataset->schema.channels || are_bytes_of_pictures(self->dataset))
        return true;
    if (!fence_the_bulk(self, error))
        return false;
    self->findings->within = SS_EMPTY_INTERVAL;
    search(self);
    return true;
}

bool ss_review_new_data(struct ss_dataset *dataset, const struct ss_scaling *scaling,
                        struct ss_error *error)
{
    struct review self;
    if (!start(&self, dataset, scaling, error))
        return false;
    for (size_t i = 0; i < self.ranges; i++) {
        struct ss_interval range = ss_scaled_range(scaling, i);
        double margin = FAR_OUTSIDE * scaling->span[i];
        if (!dataset->schema.categories || !*dataset->schema.categories[i])
            self.findings[i].fences =
                (struct ss_interval){range.least - margin, range.most + margin};
    }
    search(&self);
    remark_on_findings(&self, true);
    bool is_inside = self.values_beyond == 0;
    bool ok = !is_inside || set_wild_pixels_aside(&self, error);
    if (ok && is_inside)
        remark_on_sliver(&self);
    int method = scaling->bend       ? SS_SCALING_LOG
                 : scaling->tail > 0 ? SS_SCALING_ROBUST
                                     : SS_SCALING_RANGE;
    if (dataset->scaling != method)
        ss_notices_add(
            &dataset->notices,
            "data.scaling has no effect, as the model keeps the scaling that it was trained with");
    free(self.findings);
    return ok;
}
