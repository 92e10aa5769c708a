#include "run/reconstruction.h"

#include "base/memory.h"
#include "run/testing.h"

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
        if (known)
            tiles->winners[slots[i]] = test->winners[known - test->places];
    }
    return open;
}

static void paste_tile(const struct ss_run *run, const struct ss_batch *tiles, size_t slot,
                       float *sample, struct ss_reconstruction *picture)
{
    struct ss_points codebook = ss_model_codebook(&run->model);
    struct ss_place place = tiles->places[slot];
    ss_read_sample(tiles->dataset, &run->model.scaling, place, sample);
    ss_paste_sample(tiles->dataset, place, sample, picture->original);
    int32_t winner = tiles->winners[slot];
    if (winner < 0)
        ss_mean_point(codebook, sample);
    ss_paste_sample(tiles->dataset, place, winner < 0 ? sample : ss_point(codebook, (size_t)winner),
                    picture->redrawn);
}

bool ss_run_reconstruct(struct ss_run *run, size_t item, struct ss_reconstruction *picture,
                        struct ss_error *error)
{
    const struct ss_dataset *dataset = run->test.dataset;
    struct ss_item shape = ss_dataset_item(dataset, item);
    *picture = (struct ss_reconstruction){shape.height, shape.width, run->model.schema->channels,
                                          NULL, NULL};
    size_t size = picture->height * picture->width * picture->channels;
    struct ss_batch tiles;
    size_t *slots = NULL;
    float *sample = NULL;
    bool ok = ss_batch_create(&tiles, dataset, ss_cover_count(dataset, item), error) &&
              SS_NEW(slots, tiles.count, error) &&
              ss_run_answer(run, &tiles, 0, list_tiles(&run->test, &tiles, item, slots), error) &&
              SS_NEW(sample, run->model.schema->dimensions, error) &&
              SS_NEW(picture->original, 2 * size, error);
    if (ok) {
        picture->redrawn = picture->original + size;
        /* Last to first, so that whole tiles lie on top of those moved in from the edge. */
        for (size_t i = tiles.count; i-- > 0;)
            paste_tile(run, &tiles, slots[i], sample, picture);
    }
    free(sample);
    free(slots);
    ss_batch_free(&tiles);
    return ok;
}
