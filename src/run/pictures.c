#include "run/pictures.h"

#include "base/memory.h"
#include "base/path.h"
#include "store/png.h"

#include <string.h>

enum { MOST_PICTURES = 100, SMALL_SIDE = 64, GUTTER = 2 };
enum { STORED_SIDE = 640, STORED_PICTURES = 20, STORED_LARGE = 3, STORED_VALUES = 400000 };

/* Stores the middle of a picture, at most `side` pixels each way, in the data's own units. */
static bool store_middle(const struct ss_run *run, const char *path, struct ss_bitmap picture,
                         size_t side, struct ss_error *error)
{
    size_t height = SS_MIN(picture.height, side), width = SS_MIN(picture.width, side);
    size_t top = (picture.height - height) / 2, left = (picture.width - width) / 2;
    size_t channels = picture.channels, row_size = width * channels;
    float *values;
    if (!SS_NEW(values, height * row_size, error))
        return false;
    for (size_t row = 0; row < height; row++) {
        const float *from = picture.pixels + ((top + row) * picture.width + left) * channels;
        for (size_t i = 0; i < row_size; i++) /* all pixels share one scaling */
            values[row * row_size + i] = (float)ss_unscale(&run->model.scaling, 0, from[i]);
    }
    if (channels > 1)
        ss_store_array(run->store, path, values, SS_EXTENT(height, width, channels),
                       "row, column, channel");
    else
        ss_store_array(run->store, path, values, SS_EXTENT(height, width), "row, column");
    free(values);
    return ss_store_check(run->store, error);
}

static bool store_picture(struct ss_run *run, size_t item, size_t side, struct ss_error *error)
{
    struct ss_reconstruction picture;
    if (!ss_run_reconstruct(run, item, &picture, error)) {
        ss_reconstruction_free(&picture);
        return false;
    }
    struct ss_stored_path group = ss_stored_path(SS_PATH_PICTURE, item);
    struct ss_item about = ss_dataset_item(run->test.dataset, item);
    ss_store_text_attribute(run->store, group.text, "name", about.name);
    ss_store_integer_attribute(run->store, group.text, "height", (int64_t)about.height);
    ss_store_integer_attribute(run->store, group.text, "width", (int64_t)about.width);
    struct ss_bitmap original = {picture.original, about.width, about.height, picture.channels};
    struct ss_bitmap redrawn = {picture.redrawn, about.width, about.height, picture.channels};
    bool ok = store_middle(run, SS_AT(SS_PATH_PICTURE_ORIGINAL, item), original, side, error) &&
              store_middle(run, SS_AT(SS_PATH_PICTURE_RECONSTRUCTION, item), redrawn, side, error);
    ss_reconstruction_free(&picture);
    return ok;
}

bool ss_store_pictures(struct ss_run *run, bool all, struct ss_error *error)
{
    const struct ss_dataset *dataset = run->test.dataset;
    size_t count = ss_run_redraws(run) ? dataset->items : 0;
    if (count > 0)
        ss_store_integer_attribute(run->store, SS_PATH_PICTURES, "count", (int64_t)count);
    for (size_t item = 0, values = 0, large = 0; item < count; item++) {
        if (!all && (item == STORED_PICTURES || values >= STORED_VALUES || large == STORED_LARGE))
            break;
        if (!store_picture(run, item, all ? SIZE_MAX : STORED_SIDE, error) ||
            (all && !ss_run_may_go_on(run, error)))
            return false;
        struct ss_item shape = ss_dataset_item(dataset, item);
        values += shape.height * shape.width * dataset->schema.channels;
        large += SS_MAX(shape.height, shape.width) > SMALL_SIDE;
    }
    return true;
}

/* Lays out the reconstruction, after the original and a white gutter where those are wanted. */
static void draw(const struct ss_reconstruction *picture, bool with_original, float *pixels)
{
    size_t row_size = picture->width * picture->channels;
    for (size_t row = 0; row < picture->height; row++) {
        if (with_original) {
            pixels = mempcpy(pixels, picture->original + row * row_size, row_size * sizeof *pixels);
            for (size_t i = 0; i < GUTTER * picture->channels; i++)
                *pixels++ = 1;
        }
        pixels = mempcpy(pixels, picture->redrawn + row * row_size, row_size * sizeof *pixels);
    }
}

/* Writes OUTPUT-NAME.png, or the output itself where `name` is NULL. */
static bool write_png(const struct ss_run *run, const char *name, struct ss_tiles tiles,
                      bool as_mosaic, struct ss_error *error)
{
    const char *output = run->options.output;
    char *path = name ? ss_format(error, "%.*s-%.120s.png", ss_stem_length(output), output, name)
                      : ss_copy_text(output, error);
    bool ok = path && ss_dataset_spares(run->test.dataset, path, error) &&
              (as_mosaic ? ss_png_write_mosaic(path, tiles, error)
                         : ss_png_write(path, tiles.first, error));
    if (ok)
        ss_run_wrote(run, path);
    free(path);
    return ok;
}

/* Draws `count` test pictures of one size, from `first` on, into one file: alone, or in
 * `pairs` with their originals. */
static bool write_sheet(struct ss_run *run, bool pairs, const char *name, size_t first,
                        size_t count, struct ss_error *error)
{
    struct ss_item shape = ss_dataset_item(run->test.dataset, first);
    struct ss_bitmap tile = {NULL, pairs ? 2 * shape.width + GUTTER : shape.width, shape.height,
                             run->model.schema->channels};
    size_t size = tile.width * tile.height * tile.channels;
    float *pixels;
    bool ok = SS_NEW(pixels, count * size, error);
    for (size_t i = 0; ok && i < count; i++) {
        struct ss_reconstruction picture;
        ok = ss_run_reconstruct(run, first + i, &picture, error);
        if (ok)
            draw(&picture, pairs, pixels + i * size);
        ss_reconstruction_free(&picture);
    }
    tile.pixels = pixels;
    struct ss_tiles tiles = {tile, count,
                             .columns = (size_t)ceil(sqrt((double)count / (pairs ? 2 : 1)))};
    ok =
        ok && write_png(run, name, tiles, count > 1 || (pairs && tile.height <= SMALL_SIDE), error);
    free(pixels);
    return ok;
}

static bool fit_one_sheet(const struct ss_dataset *dataset, size_t count)
{
    struct ss_item first = ss_dataset_item(dataset, 0);
    for (size_t i = 1; i < count; i++) {
        struct ss_item item = ss_dataset_item(dataset, i);
        if (item.height != first.height || item.width != first.width)
            return false;
    }
    return count > 10 && first.height <= SMALL_SIDE && first.width <= SMALL_SIDE;
}

/* The picture's own name, numbered if an earlier file has taken that. */
static struct ss_stored_path unique_name(const struct ss_dataset *dataset, size_t index)
{
    struct ss_item item = ss_dataset_item(dataset, index);
    bool taken = strcmp(item.name, "codebook") == 0;
    for (size_t i = 0; i < index; i++)
        taken = taken || strcmp(ss_dataset_item(dataset, i).name, item.name) == 0;
    return taken ? ss_stored_path("%zu-%s", index + 1, item.name) : ss_stored_path("%s", item.name);
}

bool ss_write_pictures(struct ss_run *run, struct ss_error *error)
{
    if (!ss_run_redraws(run))
        return true;
    const struct ss_schema *schema = run->model.schema;
    struct ss_tiles codewords = {
        {run->model.codebook, schema->width, schema->height, schema->channels},
        run->model.codewords,
        run->model.map.columns,
        run->model.map.hexagonal};
    if (!write_png(run, "codebook", codewords, true, error))
        return false;

    const struct ss_dataset *dataset = run->test.dataset;
    size_t count = SS_MIN(dataset->items, MOST_PICTURES);
    if (fit_one_sheet(dataset, count))
        return write_sheet(run, true, "reconstructions", 0, count, error);
    if (count < dataset->items)
        ss_notify(&run->experiment,
                  "drawing the first %zu test pictures; spikesom apply draws any other", count);
    for (size_t i = 0; i < count; i++)
        if (!write_sheet(run, true, unique_name(dataset, i).text, i, 1, error))
            return false;
    return true;
}

bool ss_write_reconstructions(struct ss_run *run, struct ss_error *error)
{
    const struct ss_dataset *dataset = run->test.dataset;
    if (dataset->items == 1 || fit_one_sheet(dataset, dataset->items))
        return write_sheet(run, false, NULL, 0, dataset->items, error);
    for (size_t i = 0; i < dataset->items; i++)
        if (!write_sheet(run, false, unique_name(dataset, i).text, i, 1, error) ||
            !ss_run_may_go_on(run, error))
            return false;
    return true;
}
