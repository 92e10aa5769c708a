/* From the channels that a file has to those that a model sees. */
#include "base/memory.h"
#include "data/loader.h"

#include <math.h>

/* ITU-R BT.601, with weights that sum to exactly 1. */
static double luma(const struct ss_values *values, size_t at)
{
    return (19595 * ss_value(values, at) + 38470 * ss_value(values, at + 1) +
            7471 * ss_value(values, at + 2)) /
           65536;
}

static double grey(const struct ss_values *values, size_t at, size_t colours)
{
    if (colours == 3)
        return luma(values, at);
    double sum = ss_value(values, at);
    for (size_t i = 1; i < colours; i++)
        sum += ss_value(values, at + i);
    return sum / (double)colours;
}

static size_t pixel_count(const struct ss_block *block)
{
    return block->items * block->height * block->width;
}

/* Floats and wide integers do not say what white is. */
static double full_opacity(const struct ss_block *block)
{
    if (block->values.type < SS_FLOAT)
        return block->values.white;
    return ss_block_extremes(block).most <= 1 ? 1 : UINT8_MAX;
}

/* Opacity is mostly all or nothing, as no band of light is. */
static bool looks_like_opacity(const struct ss_block *block)
{
    double opaque = full_opacity(block);
    size_t clear = 0, solid = 0, pixels = pixel_count(block);
    for (size_t i = 1; i <= pixels; i++) {
        double value = ss_value(&block->values, i * block->channels - 1);
        if (!(value >= 0 && value <= opaque))
            return false;
        clear += value == 0;
        solid += value == opaque;
    }
    return clear == pixels || (solid > 0 && 2 * (clear + solid) > pixels);
}

static enum ss_last_channel judge_last_channel(struct ss_loader *loader,
                                               const struct ss_block *block,
                                               enum ss_last_channel last)
{
    int alpha = loader->options->alpha;
    if (last == SS_PADDING)
        return last;
    if (alpha == SS_ALPHA_BAND)
        return SS_BAND;
    if (last != SS_BAND_OR_OPACITY)
        return last;
    if (block->channels != 2 && block->channels != 4)
        return SS_BAND;
    if (alpha != SS_ALPHA_AUTO || looks_like_opacity(block))
        return SS_OPACITY;
    ss_notices_add(&loader->dataset->notices,
                   "the last of %zu channels is read as a band; if it is opacity, set alpha = "
                   "white or black in [data]",
                   block->channels);
    return SS_BAND;
}

struct drawing {
    double cover;      /* the sum of opacity, in whole pixels */
    double brightness; /* of what is drawn, from 0 to 1 */
    bool is_solid, is_flat;
};

static struct drawing examine(const struct ss_block *block, size_t item, double opaque,
                              bool premultiplied)
{
    struct drawing drawing = {.is_solid = true, .is_flat = true};
    size_t size = ss_item_values(block), colours = block->channels - 1;
    double light = 0, first = grey(&block->values, item * size, colours);
    for (size_t at = item * size; at < (item + 1) * size; at += block->channels) {
        double opacity = ss_value(&block->values, at + colours) / opaque;
        double shade = grey(&block->values, at, colours);
        drawing.is_solid &= opacity >= 1;
        drawing.is_flat &= shade == first;
        drawing.cover += opacity;
        light += (premultiplied ? 1 : opacity) * shade / opaque;
    }
    drawing.brightness = drawing.cover > 0 ? light / drawing.cover : 0;
    return drawing;
}

static void flatten(struct ss_loader *loader, struct ss_block *block, bool premultiplied)
{
    const double too_light_for_white = 0.8;
    int alpha = loader->options->alpha;
    struct ss_values *values = &block->values;
    double opaque = full_opacity(block);
    size_t size = ss_item_values(block), colours = block->channels - 1;
    for (size_t item = 0; item < block->items; item++) {
        struct drawing drawing = examine(block, item, opaque, premultiplied);
        /* Some programs write a channel of zeros where they mean no opacity at all. */
        if (drawing.is_solid || (drawing.cover == 0 && !drawing.is_flat))
            continue;
        bool on_black = alpha == SS_ALPHA_AUTO ? drawing.brightness > too_light_for_white
                                               : alpha == SS_ALPHA_BLACK;
        for (size_t at = item * size; at < (item + 1) * size; at += block->channels) {
            double opacity = fmin(fmax(ss_value(values, at + colours) / opaque, 0), 1);
            for (size_t i = at; i < at + colours; i++) {
                double shade = (premultiplied ? 1 : opacity) * ss_value(values, i) +
                               (on_black ? 0 : (1 - opacity) * opaque);
                ss_set_value(values, i, values->type < SS_FLOAT ? fmin(shade, opaque) : shade);
            }
        }
        if (alpha == SS_ALPHA_AUTO)
            ss_notices_add(
                &loader->dataset->notices,
                "transparent pictures are laid on %s; alpha in [data] chooses the ground",
                on_black ? "black where what they show is light" : "white");
    }
}

static bool is_coloured(const struct ss_block *block, size_t colours)
{
    for (size_t at = 0, count = ss_block_values(block); colours > 1 && at < count;
         at += block->channels)
        for (size_t i = 1; i < colours; i++)
            if (fabs(ss_value(&block->values, at + i) - ss_value(&block->values, at)) > 0)
                return true;
    return false;
}

static void remark_on_colours(struct ss_loader *loader, const struct ss_block *block,
                              size_t colours)
{
    struct ss_notices *notices = &loader->dataset->notices;
    const char *advice = "; training with colour = yes in [data] would keep all channels";
    if (loader->options->colour) {
        if (colours > 3)
            ss_notices_add(notices,
                           "all %zu bands are used; PNG files and reports show the first three",
                           colours);
        if (colours == 1 && !loader->like && block->items > 1)
            ss_notices_add(notices,
                           "colour = yes, but a stack of grey pictures is read; if the "
                           "stack is one picture's bands, set axes = chw or hwc in [data]");
    } else if (is_coloured(block, colours)) {
        if (colours == 3)
            ss_notices_add(notices, "colour is turned to grey%s", advice);
        else
            ss_notices_add(notices, "%zu bands are averaged to grey%s", colours, advice);
    }
}

/* The first `colours` channels of each pixel become `wanted`: as many, one, or three from one. */
static bool convert(struct ss_block *block, size_t colours, size_t wanted, struct ss_error *error)
{
    if (block->channels == wanted && colours == wanted)
        return true;
    struct ss_values values = block->values;
    size_t pixels = pixel_count(block);
    if (!ss_memory_suffices((double)(pixels * (wanted + block->channels)) * values.type,
                            "converting the colours", error))
        return false;
    values.data = ss_allocate(pixels * wanted, values.type, error);
    if (!values.data)
        return false;
    for (size_t pixel = 0, at = 0; pixel < pixels; pixel++, at += block->channels)
        for (size_t i = 0; i < wanted; i++)
            ss_set_value(&values, pixel * wanted + i,
                         colours == wanted ? ss_value(&block->values, at + i)
                                           : grey(&block->values, at, colours));
    free(block->values.data);
    block->values = values;
    block->channels = wanted;
    return true;
}

bool ss_settle_channels(struct ss_loader *loader, struct ss_block *block, enum ss_last_channel last,
                        struct ss_error *error)
{
    size_t colours = block->channels >= 3 ? 3 : 1;
    if (loader->options->alpha != SS_ALPHA_DROP && block->channels > 1) {
        last = judge_last_channel(loader, block, last);
        colours = block->channels - (last != SS_BAND);
        if (last == SS_OPACITY || last == SS_PREMULTIPLIED_OPACITY)
            flatten(loader, block, last == SS_PREMULTIPLIED_OPACITY);
    }
    remark_on_colours(loader, block, colours);
    return convert(block, colours,
                   !loader->options->colour ? 1
                   : colours == 1           ? 3
                                            : colours,
                   error);
}
