/* From an array in any order of axes to a block of upright pictures, or of table rows. */
#include "base/memory.h"
#include "data/arrays.h"
#include "data/limits.h"

#include <ctype.h>
#include <string.h>

enum { ITEM, ROW, COLUMN, CHANNEL, AXES };

/* The array seen as items x rows x columns x channels. */
struct view {
    size_t size[AXES];
    ptrdiff_t stride[AXES], origin;
    bool is_table;
};

static bool could_be_channels(size_t size)
{
    return size == 1 || size == 3 || size == 4;
}

static double elongation(size_t a, size_t b)
{
    return (double)SS_MAX(a, b) / (double)SS_MIN(a, b);
}

/* Square pictures settle it. Otherwise the format's custom holds, unless the other reading gives
 * pictures of a more usual shape. */
static const char *guess_three_axes(const struct ss_array *array)
{
    const size_t *shape = array->shape;
    double if_first = elongation(shape[1], shape[2]), if_last = elongation(shape[0], shape[1]);
    if (if_first == 1 && (if_last > 1 || !array->from_matlab))
        return "nhw";
    if (shape[2] == 3 || (shape[2] == 4 && array->values.type == SS_UINT8 && !array->from_matlab))
        return "hwc";
    if (if_last == 1 || shape[2] == 1)
        return "hwn";
    if (array->from_matlab)
        return if_last <= if_first ? "hwn" : NULL;
    return if_first <= if_last ? "nhw" : NULL;
}

static const char *guess_axes(const struct ss_array *array, bool want_pictures)
{
    const size_t *shape = array->shape;
    if (array->rank == 1)
        return "n";
    if (array->rank == 2)
        return want_pictures ? "hw" : "nd";
    if (array->rank == 3)
        return guess_three_axes(array);
    if (array->from_matlab && could_be_channels(shape[2]))
        return "hwcn";
    if (could_be_channels(shape[3]))
        return "nhwc";
    if (could_be_channels(shape[1]))
        return "nchw";
    /* Of more bands, only square pictures tell. */
    if (array->from_matlab || (shape[1] == shape[2]) == (shape[2] == shape[3]))
        return NULL;
    return shape[1] == shape[2] ? "nhwc" : "nchw";
}

static bool view_along(const struct ss_array *array, const char *axes, struct view *view,
                       struct ss_error *error)
{
    static const char letters[] = "nhwcd";
    enum { N = 1, H = 2, W = 4, C = 8, D = 16, UNKNOWN = 32 };
    char text[SS_SHAPE_SIZE];
    if (strlen(axes) != array->rank)
        return ss_reject(error, "the array is %s, so axes = %s should have %zu letters",
                         ss_shape_text(array, text), axes, array->rank);
    *view = (struct view){.size = {1, 1, 1, 1}};
    unsigned seen = 0;
    ptrdiff_t stride = 1;
    for (size_t step = 0; step < array->rank; step++) {
        size_t i = array->column_major ? step : array->rank - 1 - step;
        ptrdiff_t letter = strchrnul(letters, tolower((unsigned char)axes[i])) - letters;
        seen |= seen & 1U << letter ? UNKNOWN : 1U << letter;
        ptrdiff_t axis = letter < AXES ? letter : COLUMN;
        view->size[axis] = array->shape[i];
        view->stride[axis] = stride;
        stride *= (ptrdiff_t)array->shape[i];
    }
    view->is_table = (seen & ~(N | D)) == 0;
    if (!view->is_table && (seen & ~(N | C)) != (H | W))
        return ss_reject(error,
                         "axes = %s describes neither pictures (h, w, and perhaps n and c) "
                         "nor a table (n, d)",
                         axes);
    return true;
}

static void reverse(struct view *view, int axis)
{
    view->origin += view->stride[axis] * (ptrdiff_t)(view->size[axis] - 1);
    view->stride[axis] = -view->stride[axis];
}

static void turn_upright(struct view *view, int orientation)
{
    if (orientation < 2 || orientation > 8)
        return;
    if (orientation >= 5) {
        struct view stored = *view;
        view->size[ROW] = stored.size[COLUMN];
        view->stride[ROW] = stored.stride[COLUMN];
        view->size[COLUMN] = stored.size[ROW];
        view->stride[COLUMN] = stored.stride[ROW];
    }
    if (orientation % 4 >= 2) /* 2, 3, 6, 7 */
        reverse(view, COLUMN);
    if ((orientation - 1) % 4 >= 2) /* 3, 4, 7, 8 */
        reverse(view, ROW);
}

static bool is_compact(const struct view *view)
{
    ptrdiff_t stride = 1;
    for (int axis = AXES; axis-- > 0; stride *= (ptrdiff_t)view->size[axis])
        if (view->size[axis] > 1 && view->stride[axis] != stride)
            return false;
    return true;
}

static void copy_row(const struct ss_values *from, ptrdiff_t at, const struct view *view,
                     struct ss_block *block, size_t out)
{
    for (size_t column = 0; column < block->width; column++, at += view->stride[COLUMN])
        for (ptrdiff_t channel = 0; channel < (ptrdiff_t)block->channels; channel++)
            ss_set_value(&block->values, out++,
                         ss_value(from, at + channel * view->stride[CHANNEL]));
}

static bool fill_block(struct ss_array *array, const struct view *view, struct ss_block *block,
                       struct ss_error *error)
{
    if (is_compact(view)) {
        block->values.data = array->values.data;
        array->values.data = NULL;
        return true;
    }
    size_t count = block->items * ss_item_values(block),
           row_values = block->width * block->channels;
    if (!ss_memory_suffices((double)(count + ss_array_count(array)) * block->values.type,
                            "rearranging the array", error))
        return false;
    block->values.data = ss_allocate(count, block->values.type, error);
    if (!block->values.data)
        return false;
    for (size_t item = 0, out = 0; item < block->items; item++)
        for (size_t row = 0; row < block->height; row++, out += row_values)
            copy_row(&array->values,
                     view->origin + (ptrdiff_t)item * view->stride[ITEM] +
                         (ptrdiff_t)row * view->stride[ROW],
                     view, block, out);
    return true;
}

/* A short last axis is read as a stack of pictures, but may be one picture's bands. */
static const char *consider_bands(const struct ss_array *array, const char *guess,
                                  const struct ss_data_options *options, struct ss_notices *notices)
{
    const size_t *shape = array->shape;
    if (array->rank != 3 || shape[2] == 1 || (guess && strcmp(guess, "hwn") != 0))
        return guess;
    if (options->colour && options->alpha != SS_ALPHA_DROP && shape[2] < SS_MIN(shape[0], shape[1]))
        return "hwc";
    char text[SS_SHAPE_SIZE];
    if (guess)
        ss_notices_add(notices,
                       "an array of %s is read as %zu pictures; if it is one with as many bands, "
                       "set axes = hwc in [data]",
                       ss_shape_text(array, text), shape[2]);
    return guess;
}

bool ss_array_to_block(struct ss_array *array, const struct ss_data_options *options,
                       bool want_pictures, struct ss_block *block, struct ss_notices *notices,
                       struct ss_error *error)
{
    const char *axes = options->axes && !array->is_picture ? options->axes : array->axes;
    if (!axes)
        axes = consider_bands(array, guess_axes(array, want_pictures), options, notices);
    char text[SS_SHAPE_SIZE];
    if (!axes)
        return ss_reject(error,
                         "the array is %s, and it is unclear which axis counts the "
                         "pictures; set axes = %s in [data]",
                         ss_shape_text(array, text),
                         array->rank == 3
                             ? "nhw or hwn, or for the bands of one picture hwc or chw,"
                             : "nhwc, say,");
    struct view view;
    if (!view_along(array, axes, &view, error))
        return false;
    turn_upright(&view, array->orientation);
    if ((double)view.size[ROW] * (double)view.size[COLUMN] > SS_MAX_PIXELS)
        return ss_reject(error, "the array is %s, and the limit is %d pixels in a picture",
                         ss_shape_text(array, text), SS_MAX_PIXELS);
    *block = (struct ss_block){
        .path = block->path,
        .values = {.type = array->values.type, .white = view.is_table ? 1 : array->values.white},
        .items = view.size[ITEM],
        .height = view.size[ROW],
        .width = view.size[COLUMN],
        .channels = view.size[CHANNEL],
        .is_table = view.is_table,
    };
    return fill_block(array, &view, block, error);
}
