#include "data/levels.h"

#include "base/memory.h"
#include "data/block.h"
#include "data/number.h"

#include <math.h>
#include <strings.h>

enum kind {
    DECLARED,     /* bytes, or a format that states its white */
    SIXTEEN_BITS, /* which may not all be in use */
    NUMBERS,      /* floats, and signed or wide integers */
    KINDS
};

struct content {
    struct ss_interval range; /* of the stored numbers */
    bool has_fractions;
};

/* The pictures that others are matched to. */
struct reference {
    double white, level;      /* as in the schema; 0 where they have no white */
    struct ss_interval range; /* in their own units */
};

struct matching {
    struct ss_dataset *dataset;
    double stated; /* by data.white; 0 for auto */
    struct content contents[KINDS];
};

static enum kind kind_of(const struct ss_block *block)
{
    if (block->values.white == UINT16_MAX)
        return SIXTEEN_BITS;
    return block->values.white == 1 && block->values.type >= SS_FLOAT ? NUMBERS : DECLARED;
}

static struct content content_of(const struct ss_block *block)
{
    struct content content = {.range = ss_block_extremes(block)};
    size_t count = block->values.type >= SS_FLOAT ? ss_block_values(block) : 0;
    for (size_t i = 0; i < count && !content.has_fractions; i++) {
        double value = ss_value(&block->values, i);
        content.has_fractions = value > floor(value);
    }
    return content;
}

static bool keeps_full_range(const struct ss_dataset *dataset,
                             const struct ss_data_options *options)
{
    return !dataset->schema.channels || (options->white && strcasecmp(options->white, "full") == 0);
}

static bool start(struct matching *self, struct ss_dataset *dataset,
                  const struct ss_data_options *options, struct ss_error *error)
{
    *self = (struct matching){.dataset = dataset};
    const char *white = options->white;
    if (white && strcasecmp(white, "auto") != 0 &&
        !(ss_parse_number(white, '.', &self->stated) && self->stated >= 1e-9 &&
          self->stated <= 1e12))
        return ss_reject(
            error, "white = %.60s in [data] should be auto, full, or a level from 1e-9 to 1e12",
            white);
    for (enum kind kind = 0; kind < KINDS; kind++)
        self->contents[kind].range = SS_EMPTY_INTERVAL;
    for (size_t i = 0; i < dataset->block_count; i++) {
        struct content own = content_of(&dataset->blocks[i]);
        struct content *all = &self->contents[kind_of(&dataset->blocks[i])];
        ss_interval_join(&all->range, own.range);
        all->has_fractions |= own.has_fractions;
    }
    return true;
}

/* The white of 8 to 14 bits, or else of 16. Half of 16 bits is merely a dark picture. */
static double depth_that_holds(double brightest)
{
    for (unsigned bits = 8; bits <= 14; bits++)
        if (brightest < 1U << bits)
            return (1U << bits) - 1;
    return UINT16_MAX;
}

static bool takes_stated_white(const struct matching *self, const struct ss_block *block)
{
    return self->stated > 0 && (kind_of(block) == NUMBERS || self->stated <= block->values.white);
}

/* The stored number that is white in a block, judged with no other data in mind; or 0. */
static double own_level(const struct matching *self, const struct ss_block *block)
{
    struct ss_interval range = self->contents[kind_of(block)].range;
    if (takes_stated_white(self, block))
        return self->stated;
    if (kind_of(block) != NUMBERS)
        return kind_of(block) == DECLARED ? block->values.white : depth_that_holds(range.most);
    if (range.least < 0 || range.most > UINT8_MAX)
        return 0;
    return range.most <= 1 ? 1 : range.most >= 128 ? UINT8_MAX : 0;
}

static bool is_of_sixteen_bits(const struct reference *reference)
{
    return fabs(reference->white * UINT16_MAX - reference->level) < 0.5;
}

/* The same where other pictures have set a white. New ones from the same sensor may be darker or
 * brighter, which says nothing about its depth. */
static double level_beside(const struct matching *self, const struct ss_block *block,
                           const struct reference *reference)
{
    const double too_dark_to_tell = 32;
    const struct content *all = &self->contents[kind_of(block)];
    if (kind_of(block) == SIXTEEN_BITS && is_of_sixteen_bits(reference) && !self->stated)
        return reference->level;
    if (kind_of(block) != NUMBERS)
        return own_level(self, block);
    struct content own = content_of(block);
    if (own.has_fractions && own.range.least >= 0 && own.range.most <= 1 &&
        (!self->stated || self->stated >= UINT8_MAX))
        return 1;
    if (self->stated)
        return self->stated;
    if (reference->white > 1 || all->range.least < 0 || all->range.most > UINT16_MAX ||
        all->range.most <= (all->has_fractions ? too_dark_to_tell : 1))
        return all->range.least >= 0 && reference->white < 1 ? 1 : 0;
    if (is_of_sixteen_bits(reference) && all->range.most > UINT8_MAX &&
        all->range.most <= reference->level)
        return reference->level;
    return all->has_fractions && all->range.most > UINT8_MAX ? 0
                                                             : depth_that_holds(all->range.most);
}

static void remark_on_level(struct ss_dataset *dataset, enum kind kind, double level)
{
    if (kind == SIXTEEN_BITS && level < UINT16_MAX)
        ss_notices_add(&dataset->notices,
                       "the 16-bit pictures use only %.0f bits, so %g is taken as white; white in "
                       "[data] sets another level",
                       log2(level + 1), level);
    else if (kind == NUMBERS)
        ss_notices_add(&dataset->notices,
                       "the pictures' numbers are taken as levels from 0 to %g; white in [data] "
                       "sets another level",
                       level);
}

/* Where the reference has no white, whole levels can only be compared as the numbers they are. */
static void match_to_range(struct ss_dataset *dataset, struct ss_block *block,
                           struct ss_interval range)
{
    if (kind_of(block) == NUMBERS || (range.least > -0.25 && range.most < 1.5))
        return;
    bool could_be_levels = range.most >= 4 && range.least > -range.most / 8;
    if (could_be_levels)
        block->values.white = 1;
    ss_notices_add(&dataset->notices,
                   "the training pictures ran from %g to %g, with no black or white; these are "
                   "read as %s, which may not match",
                   range.least, range.most,
                   could_be_levels ? "the levels that they store" : "0 for black to 1 for white");
}

static void match(struct matching *self, const struct reference *reference)
{
    struct ss_dataset *dataset = self->dataset;
    for (size_t i = 0; i < dataset->block_count; i++) {
        struct ss_block *block = &dataset->blocks[i];
        if (!reference->white) {
            match_to_range(dataset, block, reference->range);
            continue;
        }
        double level = level_beside(self, block, reference);
        if (!level || level / block->values.white == reference->white)
            continue;
        if (!self->stated)
            remark_on_level(dataset, kind_of(block), level);
        block->values.white = level / reference->white;
    }
    dataset->schema.white = reference->white;
    dataset->schema.white_level = reference->level;
}

bool ss_find_white(struct ss_dataset *dataset, const struct ss_data_options *options,
                   struct ss_error *error)
{
    struct matching self;
    if (keeps_full_range(dataset, options))
        return true;
    if (!start(&self, dataset, options, error))
        return false;
    const struct ss_block *first = dataset->blocks;
    double level = own_level(&self, first);
    if (!self.stated && level > 1)
        remark_on_level(dataset, kind_of(first), level);
    match(&self, &(struct reference){level / first->values.white, level,
                                     self.contents[kind_of(first)].range});
    return true;
}

bool ss_match_white(struct ss_dataset *dataset, const struct ss_data_options *options,
                    const struct ss_schema *schema, const struct ss_scaling *scaling,
                    struct ss_error *error)
{
    struct matching self;
    if (keeps_full_range(dataset, options))
        return true;
    if (!start(&self, dataset, options, error))
        return false;
    struct reference reference = {schema->white, schema->white_level, ss_scaled_range(scaling, 0)};
    if (!reference.white && scaling->identity) /* a result that does not say */
        reference.white = 1;
    match(&self, &reference);
    return true;
}
