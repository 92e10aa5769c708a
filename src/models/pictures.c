#include "models/pictures.h"

#include "base/memory.h"

#include <string.h>

enum { MOST_PICTURES = 100, SMALL_SIDE = 64, GUTTER = 2 };

static void paste_tiles(const struct ss_job *job, const struct ss_batch *tiles, float *sample,
                        struct ss_reconstruction *picture)
{
    struct ss_points codebook = ss_job_codebook(job);
    /* Last to first, so that whole tiles lie on top of those moved in from the edge. */
    for (size_t i = tiles->count; i-- > 0;) {
        ss_read_sample(tiles->dataset, &job->data.scaling, tiles->places[i], sample);
        ss_paste_sample(tiles->dataset, tiles->places[i], sample, picture->original);
        int32_t winner = tiles->winners[i];
        if (winner < 0)
            ss_mean_point(codebook, sample);
        ss_paste_sample(tiles->dataset, tiles->places[i],
                        winner < 0 ? sample : ss_point(codebook, (size_t)winner), picture->redrawn);
    }
}

bool ss_job_reconstruct(struct ss_job *job, const struct ss_dataset *dataset, size_t item,
                        struct ss_reconstruction *picture, struct ss_error *error)
{
    struct ss_item shape = ss_dataset_item(dataset, item);
    *picture =
        (struct ss_reconstruction){shape.height, shape.width, job->form.channels, NULL, NULL};
    size_t size = picture->height * picture->width * picture->channels;
    struct ss_batch tiles;
    float *sample = NULL;
    bool ok = ss_batch_create(&tiles, dataset, ss_cover_count(dataset, item), error);
    for (size_t i = 0; ok && i < tiles.count; i++)
        ss_batch_place(&tiles, i, ss_place_covering(dataset, item, i));
    ok = ok && ss_job_respond(job, &tiles, 0, tiles.count, error) &&
         SS_NEW(sample, job->form.dimensions, error) && SS_NEW(picture->original, 2 * size, error);
    if (ok) {
        picture->redrawn = picture->original + size;
        paste_tiles(job, &tiles, sample, picture);
    }
    free(sample);
    ss_batch_free(&tiles);
    return ok;
}

/* Lays out the original, a white gutter and the reconstruction. */
static void draw_pair(const struct ss_reconstruction *picture, float *pixels)
{
    size_t row_size = picture->width * picture->channels;
    for (size_t row = 0; row < picture->height; row++) {
        pixels = mempcpy(pixels, picture->original + row * row_size, row_size * sizeof *pixels);
        for (size_t i = 0; i < GUTTER * picture->channels; i++)
            *pixels++ = 1;
        pixels = mempcpy(pixels, picture->redrawn + row * row_size, row_size * sizeof *pixels);
    }
}

static bool write_beside(const struct ss_job *job, const char *name, struct ss_tiles tiles,
                         struct ss_error *error)
{
    const char *output = job->options.output, *dot = strrchr(output, '.');
    size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - output) : strlen(output);
    char *path = ss_format(error, "%.*s-%.120s.png", (int)stem, output, name);
    bool ok = path && (tiles.count == 1 && tiles.first.height > SMALL_SIDE
                           ? ss_png_write(path, tiles.first, error)
                           : ss_png_write_mosaic(path, tiles, error));
    if (ok && job->options.observer.wrote)
        job->options.observer.wrote(job->options.observer.context, path);
    free(path);
    return ok;
}

/* Draws `count` test pictures of one size, from `first` on, into one file. */
static bool write_pairs(struct ss_job *job, const char *name, size_t first, size_t count,
                        struct ss_error *error)
{
    struct ss_item shape = ss_dataset_item(job->test.dataset, first);
    struct ss_bitmap pair = {NULL, 2 * shape.width + GUTTER, shape.height, job->form.channels};
    size_t size = pair.width * pair.height * pair.channels;
    float *pixels;
    bool ok = SS_NEW(pixels, count * size, error);
    for (size_t i = 0; ok && i < count; i++) {
        struct ss_reconstruction picture;
        ok = ss_job_reconstruct(job, job->test.dataset, first + i, &picture, error);
        if (ok)
            draw_pair(&picture, pixels + i * size);
        free(picture.original);
    }
    pair.pixels = pixels;
    ok = ok &&
         write_beside(job, name,
                      (struct ss_tiles){pair, count, (size_t)ceil(sqrt((double)count / 2))}, error);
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

bool ss_write_pictures(struct ss_job *job, struct ss_error *error)
{
    const struct ss_form *form = &job->form;
    if (!job->codebook || form->channels == 0)
        return true;
    struct ss_tiles codewords = {{job->codebook, form->width, form->height, form->channels},
                                 job->codewords,
                                 job->map_columns};
    if (!write_beside(job, "codebook", codewords, error))
        return false;

    const struct ss_dataset *dataset = job->test.dataset;
    size_t count = SS_MIN(dataset->items, MOST_PICTURES);
    if (fit_one_sheet(dataset, count))
        return write_pairs(job, "reconstructions", 0, count, error);
    if (count < dataset->items)
        ss_job_notice(job, "drawing the first %zu test pictures; spikesom apply draws any other",
                      count);
    for (size_t i = 0; i < count; i++)
        if (!write_pairs(job, unique_name(dataset, i).text, i, 1, error))
            return false;
    return true;
}
