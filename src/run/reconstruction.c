#include "run/reconstruction.h"

#include "base/memory.h"
#include "run/scoring.h"
#include "run/testing.h"

enum { TILES_PER_STEP = 4096 };

static int in_reading_order(const void *first, const void *second)
{
    const struct ss_place *a = first, *b = second;
    if (a->item != b->item)
        return a->item < b->item ? -1 : 1;
    if (a->top != b->top)
        return a->top < b->top ? -1 : 1;
    return (a->left > b->left) - (a->left < b->left);
}

/* Lists the tiles that the test has answered from the end of `tiles` backwards, and the others
 * from the start. Returns the number of those others. */
static size_t list_tiles(const struct ss_batch *test, struct ss_batch *tiles, size_t item,
                         size_t *slots)
{
    size_t open = 0, answered = tiles->count;
    for (size_t i = 0; i < tiles->count; i++) {
        struct ss_place place = ss_place_covering(tiles->dataset, item, i);
        const struct ss_place *known =
            bsearch(&place, test->places, test->count, sizeof place, in_reading_order);
        slots[i] = known ? --answered : open++;
        ss_batch_place(tiles, slots[i], place);
        for (size_t stage = 0; known && stage < tiles->stages; stage++)
            *ss_batch_winner(tiles, slots[i], stage) =
                *ss_batch_winner(test, (size_t)(known - test->places), stage);
    }
    return open;
}

static bool find_winners(struct ss_reconstruction *picture, struct ss_run *run, size_t item,
                         bool are_nearest, struct ss_error *error)
{
    struct ss_batch *tiles = &picture->tiles;
    size_t open = list_tiles(&run->test, tiles, item, picture->slots);
    if (are_nearest)
        return ss_batch_find_nearest(run, tiles, &run->model.scaling, picture->codebook, error);
    size_t step = (size_t)TILES_PER_STEP * run->options.threads;
    for (size_t first = 0; first < open; first += step)
        if ((first > 0 && !ss_may_redraw_on(run, error)) ||
            !ss_run_answer(run, tiles, first, SS_MIN(open - first, step), error))
            return false;
    return true;
}

bool ss_reconstruction_start(struct ss_reconstruction *picture, struct ss_run *run, size_t item,
                             const struct ss_points *baseline, struct ss_error *error)
{
    const struct ss_dataset *dataset = run->test.dataset;
    struct ss_item shape = ss_dataset_item(dataset, item);
    *picture = (struct ss_reconstruction){shape.height, shape.width, run->model.schema->channels,
                                          .codebook = baseline ? *baseline
                                                               : ss_model_codebook(&run->model)};
    size_t pixels = shape.height * shape.width, size = pixels * picture->channels;
    struct ss_batch *tiles = &picture->tiles;
    if (!ss_batch_create(tiles, dataset, ss_cover_count(dataset, item), error) ||
        !ss_batch_add_stages(tiles, run->model.stage_count, error) ||
        !SS_NEW(picture->slots, tiles->count, error) ||
        !SS_NEW(picture->sample, picture->codebook.dimensions, error) ||
        !SS_NEW(picture->layers, pixels, error) || !SS_NEW(picture->original, size, error) ||
        !SS_NEW(picture->redrawn, size, error) ||
        (tiles->stages > 1 && !SS_NEW(picture->sum, size, error)) ||
        !find_winners(picture, run, item, baseline, error))
        return false;
    for (size_t i = 0; i < tiles->count; i++) {
        ss_read_sample(dataset, &run->model.scaling, tiles->places[i], picture->sample);
        ss_blend_sample(dataset, tiles->places[i], picture->sample, picture->original,
                        picture->layers);
    }
    return true;
}

void ss_reconstruction_free(struct ss_reconstruction *picture)
{
    ss_batch_free(&picture->tiles);
    free(picture->slots);
    free(picture->sample);
    free(picture->layers);
    free(picture->original);
    free(picture->redrawn);
    free(picture->sum);
}

void ss_reconstruction_add_stage(struct ss_reconstruction *picture)
{
    const struct ss_batch *tiles = &picture->tiles;
    size_t stage = picture->stages_drawn++, pixels = picture->height * picture->width;
    memset(picture->layers, 0, pixels * sizeof *picture->layers);
    for (const size_t *slot = picture->slots; slot < picture->slots + tiles->count; slot++) {
        memset(picture->sample, 0, picture->codebook.dimensions * sizeof *picture->sample);
        ss_add_stage(picture->codebook, stage, *ss_batch_winner(tiles, *slot, stage),
                     picture->sample);
        ss_blend_sample(tiles->dataset, tiles->places[*slot], picture->sample, picture->redrawn,
                        picture->layers);
    }
    for (size_t i = 0; i < pixels * picture->channels; i++) {
        float value = picture->sum ? (picture->sum[i] += picture->redrawn[i]) : picture->redrawn[i];
        picture->redrawn[i] = SS_MAX(0, SS_MIN(value, 1));
    }
}

bool ss_run_reconstruct(struct ss_run *run, size_t item, struct ss_reconstruction *picture,
                        struct ss_error *error)
{
    if (!ss_reconstruction_start(picture, run, item, NULL, error))
        return false;
    while (picture->stages_drawn < picture->tiles.stages)
        ss_reconstruction_add_stage(picture);
    return true;
}
