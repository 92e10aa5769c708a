#include "data/loading.h"

/* Pixel values count up from 0. */
static const char *counting_picture(const char *name, unsigned height, unsigned width)
{
    uint8_t values[256];
    for (unsigned i = 0; i < 256; i++)
        values[i] = i;
    return scratch_idx(name, 1, height, width, values);
}

Test(data_sampling, tiles_go_row_by_row_without_partial_ones)
{
    const struct ss_dataset *set = load(counting_picture("a", 5, 5), OPTIONS(.patch = 2));
    cr_assert_str_eq(describe(set, 255), "0 1 5 6; 2 3 7 8; 10 11 15 16; 12 13 17 18");
}

Test(data_sampling, every_position_in_any_picture_is_equally_likely)
{
    counting_picture("set/a", 3, 4);
    counting_picture("set/b", 1, 9);
    counting_picture("set/c", 2, 3);
    const struct ss_dataset *set = load(scratch_path("set"), OPTIONS(.patch = 2));
    assert_contains(notices_of(set), "1 of 3 pictures are smaller");
    int hits[3][2][3] = {0};
    for (uint64_t draw = 0; draw < 8000; draw++) {
        struct ss_place place = ss_place_drawn(set, 1, draw);
        cr_assert(place.item < 3 && place.top < 2 && place.left < 3);
        hits[place.item][place.top][place.left]++;
    }
    for (int i = 0; i < 6; i++) {
        cr_assert_float_eq(hits[0][i / 3][i % 3], 1000, 130);
        cr_assert_eq(hits[1][i / 3][i % 3], 0);
        cr_assert_float_eq(hits[2][i / 3][i % 3], i < 2 ? 1000 : 0, i < 2 ? 130 : 0);
    }
}

Test(data_sampling, each_pass_is_a_new_permutation)
{
    const size_t counts[] = {1, 2, 16, 17, 1000};
    for (size_t i = 0; i < SS_COUNT(counts); i++) {
        size_t count = counts[i], repeated = 0, same_for_other_seed = 0;
        unsigned seen[1000] = {0};
        for (uint64_t draw = 0; draw < 3 * count; draw++) {
            size_t item = ss_shuffled(1, draw, count);
            cr_assert(item < count && seen[item]++ == draw / count);
            repeated += item == ss_shuffled(1, draw + count, count);
            same_for_other_seed += item == ss_shuffled(2, draw, count);
        }
        cr_assert(repeated < 12 && same_for_other_seed < 12);
    }
}

Test(data_sampling, all_orders_of_three_are_equally_likely)
{
    int orders[3][3] = {0};
    for (uint64_t pass = 0; pass < 6000; pass++)
        orders[ss_shuffled(1, 3 * pass, 3)][ss_shuffled(1, 3 * pass + 1, 3)]++;
    for (int i = 0; i < 9; i++)
        cr_assert_float_eq(orders[i / 3][i % 3], i / 3 == i % 3 ? 0 : 1000, 130);
}

Test(data_sampling, test_samples_are_distinct_and_spread)
{
    const struct ss_dataset *set = load(counting_picture("a", 16, 16), OPTIONS(.patch = 1));
    struct ss_error error;
    size_t count;
    uint32_t *picked = ss_pick_samples(set, 64, 1, &count, &error);
    cr_assert_eq(count, 64);
    for (size_t i = 1; i < count; i++)
        cr_assert(picked[i - 1] < picked[i] && picked[i] < 256);
    cr_assert(picked[32] > 80 && picked[32] < 176);
    free(picked);
    picked = ss_pick_samples(set, 999, 1, &count, &error);
    cr_assert(count == 256 && picked[0] == 0 && picked[255] == 255);
    free(picked);
}

Test(data_sampling, covering_tiles_rebuild_the_whole_picture)
{
    const char *path = counting_picture("a", 5, 7);
    for (int patch = 0; patch <= 8; patch++) {
        const struct ss_dataset *set = load(path, OPTIONS(.patch = patch));
        float sample[64], picture[35] = {0};
        uint32_t layers[35] = {0};
        for (size_t tile = 0; tile < ss_cover_count(set, 0); tile++) {
            struct ss_place place = ss_place_covering(set, 0, tile);
            ss_read_sample(set, NULL, place, sample);
            ss_blend_sample(set, place, sample, picture, layers);
        }
        for (int i = 0; i < 35; i++)
            cr_assert_eq(picture[i], (float)i / 255, "patch %d, pixel %d", patch, i);
        if (patch == 8)
            cr_assert(sample[7] == picture[6] && sample[63] == picture[34]);
    }
}

Test(data_sampling, a_stride_moves_the_tiles_and_leaves_the_draws_alone)
{
    const char *path = counting_picture("a", 3, 6);
    const struct ss_dataset *set = load(path, OPTIONS(.patch = 3, .stride = 2));
    cr_assert_str_eq(describe(set, 255), "0 1 2 6 7 8 12 13 14; 2 3 4 8 9 10 14 15 16");
    set = load(path, OPTIONS(.patch = 3, .stride = 1));
    cr_assert(set->samples == 4 && set->disjoint == 2);
    size_t lefts[50];
    for (uint64_t draw = 0; draw < 50; draw++)
        lefts[draw] = ss_place_drawn(set, 1, draw).left;
    set = load(path, OPTIONS(.patch = 3));
    for (uint64_t draw = 0; draw < 50; draw++)
        cr_assert_eq(ss_place_drawn(set, 1, draw).left, lefts[draw]);
}

Test(data_sampling, overlaps_are_averaged_and_the_last_tile_gives_only_the_margin)
{
    const struct ss_dataset *set =
        load(counting_picture("a", 3, 6), OPTIONS(.patch = 3, .stride = 2));
    float picture[18] = {0}, sample[9];
    uint32_t layers[18] = {0};
    cr_assert_eq(ss_cover_count(set, 0), 3);
    for (size_t tile = 0; tile < 3; tile++) {
        for (size_t i = 0; i < 9; i++)
            sample[i] = (float)(1 << 2 * tile);
        ss_blend_sample(set, ss_place_covering(set, 0, tile), sample, picture, layers);
    }
    for (size_t i = 0; i < 18; i++)
        cr_assert_eq(picture[i], ((float[]){1, 1, 2.5F, 4, 4, 16})[i % 6]);
}

Test(data_sampling, training_can_take_aligned_tiles)
{
    const struct ss_dataset *set =
        load(counting_picture("a", 7, 10), OPTIONS(.patch = 3, .train_stride = 3));
    int hits[2][3] = {0};
    for (uint64_t draw = 0; draw < 6000; draw++) {
        struct ss_place place = ss_place_drawn(set, 1, draw);
        cr_assert(place.top % 3 == 0 && place.left % 3 == 0 && place.top < 6 && place.left < 9);
        hits[place.top / 3][place.left / 3]++;
    }
    for (int i = 0; i < 6; i++)
        cr_assert_float_eq(hits[i / 3][i % 3], 1000, 130);
}

Test(data_sampling, the_fingerprint_follows_content_and_not_names)
{
    uint64_t first = ss_dataset_fingerprint(load(counting_picture("a", 2, 3), DEFAULTS));
    cr_assert_eq(ss_dataset_fingerprint(load(counting_picture("b", 2, 3), DEFAULTS)), first);
    cr_assert_neq(ss_dataset_fingerprint(load(counting_picture("b", 3, 2), DEFAULTS)), first);
    const char *changed = scratch_idx("c", 1, 2, 3, (uint8_t[]){0, 1, 2, 3, 4, 6});
    cr_assert_neq(ss_dataset_fingerprint(load(changed, DEFAULTS)), first);
}

Test(data_shipped, photographs)
{
    struct ss_data data;
    struct ss_error error;
    cr_assert(ss_data_load(&data,
                           OPTIONS(.train = PATHS(SHIPPED("photographs/train")),
                                   .test = PATHS(SHIPPED("photographs/test")), .patch = 16),
                           &error),
              "%s", error.message);
    cr_assert(data.train->items == 6 && !data.train->labels && data.scaling.identity);
    cr_assert_eq(data.test->samples, 32 * 32 + 18 * 28);
    struct ss_item cat = ss_dataset_item(data.test, 1);
    cr_assert_str_eq(cat.name, "chelsea");
    cr_assert(cat.height == 300 && cat.width == 451);
    ss_data_free(&data);
}

Test(data_shipped, five_against_seven)
{
    const struct ss_dataset *set = load(
        SHIPPED("digits/test-images.idx.gz"),
        OPTIONS(.train_labels = PATHS(SHIPPED("digits/test-labels.idx.gz")), .classes = "7, 5"));
    cr_assert(set->items == 200 && set->schema.dimensions == 784 && set->schema.class_count == 2);
    cr_assert_str_eq(set->schema.classes[0], "5");
    size_t sevens = 0;
    for (size_t i = 0; i < set->items; i++)
        sevens += set->labels[i];
    cr_assert_eq(sevens, 100);
}
