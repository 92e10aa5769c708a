/* Depth, opacity and bands. */
#include "data/loading.h"

#include <png.h>

#define ROW(name, type, code, ...)                                                                 \
    scratch_npy(name, code, "1, 1, 4", (type[]){__VA_ARGS__}, 4 * sizeof(type))
#define STACKS(...) OPTIONS(.axes = "nhw", __VA_ARGS__)

Test(data_pictures, the_same_picture_in_any_depth_looks_the_same_to_any_model)
{
    const char *forms[] = {
        ROW("bytes", uint8_t, "|u1", 0, 85, 170, 255),
        ROW("fractions", float, "=f4", 0, 1 / 3.0F, 2 / 3.0F, 1),
        ROW("floats", float, "=f4", 0, 85, 170, 255),
        ROW("integers", int64_t, "=i8", 0, 85, 170, 255),
        ROW("sixteen", uint16_t, "=u2", 0, 1365, 2730, 4095),
    };
    for (size_t i = 0; i < SS_COUNT(forms); i++)
        for (size_t k = 0; k < SS_COUNT(forms); k++) {
            const struct ss_data *data = load_pair(forms[i], forms[k], STACKS());
            assert_sees(data, train, 3, "0 1 2 3");
            cr_expect_str_eq(describe_scaled(data->test, &data->scaling, 3), "0 1 2 3", "%s, %s",
                             forms[i], forms[k]);
        }
}

Test(data_pictures, levels_count_from_black_and_keep_their_units)
{
    const struct ss_data *data =
        load_pair(ROW("a", float, "=f4", 51, 51, 102, 204), NULL, STACKS());
    assert_sees(data, train, 5, "1 1 2 4");
    cr_assert_eq(ss_unscale(&data->scaling, 0, 1), 255);
    assert_contains(notices_of(data->train), "levels from 0 to 255");

    scratch_npy("mixed/a.npy", "|u1", "1, 1, 2", (uint8_t[]){51, 102}, 2);
    scratch_npy("mixed/b.npy", "=f8", "1, 1, 2", (double[]){153, 204}, 16);
    assert_sees(load_pair(scratch_path("mixed"), NULL, STACKS()), train, 5, "1 2; 3 4");
}

Test(data_pictures, a_sensor_keeps_its_depth)
{
    const char *ten = ROW("ten", uint16_t, "=u2", 0, 93, 186, 930);
    const struct ss_data *data =
        load_pair(ten, ROW("dark", uint16_t, "=u2", 0, 0, 93, 186), STACKS());
    assert_sees(data, train, 11, "0 1 2 10");
    assert_contains(notices_of(data->train), "use only 10 bits, so 1023 is taken as white");
    assert_sees(data, test, 11, "0 0 1 2");

    data = load_pair(ten, ROW("twelve", uint16_t, "=u2", 0, 0, 0, 4000), STACKS());
    assert_contains(notices_of(data->test), "4000 lies far outside the training range, 0 to 1023");
    data = load_pair(ROW("full", uint16_t, "=u2", 0, 0, 0, 60000), ten, STACKS());
    assert_contains(notices_of(data->test), "another depth, set white");

    assert_sees(load_pair(ten, NULL, STACKS(.white = "1860")), train, 20, "0 1 2 10");
    data = load_pair(ten, NULL, STACKS(.white = "full"));
    assert_sees(data, train, 65535, "0 93 186 930");
}

Test(data_pictures, other_clashes_of_scale_get_a_notice)
{
    const char *bytes = ROW("bytes", uint8_t, "|u1", 0, 4, 8, 16);
    assert_contains(notices_of(load_pair(bytes, NULL, STACKS())->train), "all but black");
    const struct ss_data *data = load_pair(ROW("a", float, "=f4", 0, 1, 2, 16), bytes, STACKS());
    assert_sees(data, test, 4, "0 1 2 4");
    data = load_pair(ROW("a", float, "=f4", -3, 0, 1, 3), bytes, STACKS());
    assert_contains(notices_of(data->test), "ran from -3 to 3, with no black or white");
    data = load_pair(bytes, scratch_path("a"), STACKS());
    assert_contains(notices_of(data->test), "far outside the training range");
}

Test(data_pictures, a_hot_pixel_does_not_hide_that_new_pictures_are_nearly_black)
{
    const char *bytes = ROW("bytes", uint8_t, "|u1", 0, 85, 170, 255);
    uint16_t pixels[16] = {UINT16_MAX};
    for (int i = 1; i < 16; i++)
        pixels[i] = (uint16_t)(273 * i);
    const char *hot = scratch_npy("hot", "=u2", "1, 4, 4", pixels, sizeof pixels);
    assert_contains(notices_of(load_pair(bytes, hot, STACKS(.patch = 1))->test),
                    "but for a few wild ones, the values span only 5.8% of the training range");
}

/* One row of three pixels. */
static const char *png(png_uint_32 format, const uint8_t *pixels)
{
    png_image image = {.version = PNG_IMAGE_VERSION, .width = 3, .height = 1, .format = format};
    cr_assert(png_image_write_to_file(&image, scratch_path("a.png"), 0, pixels, 0, NULL));
    return scratch_path("a.png");
}

#define assert_shows(path, options, expected)                                                      \
    cr_assert_str_eq(describe(load(path, options), 255), expected)

Test(data_pictures, strokes_show_on_a_transparent_ground)
{
    const uint8_t dark[] = {0, 0, 0, 0, 0, 0, 0, 51, 0, 0, 0, 255};
    const char *path = png(PNG_FORMAT_RGBA, dark);
    assert_shows(path, DEFAULTS, "255 204 0");
    assert_contains(notices_of(load(path, DEFAULTS)), "laid on white");
    assert_shows(path, OPTIONS(.alpha = SS_ALPHA_DROP), "0 0 0");
    assert_shows(path, OPTIONS(.alpha = SS_ALPHA_BAND, .colour = true),
                 "0 0 0 0 0 0 0 51 0 0 0 255");
    assert_shows(scratch_npy("a", "|u1", "1, 3, 4", dark, 12), OPTIONS(.axes = "hwc"), "255 204 0");

    path = png(PNG_FORMAT_GA, (uint8_t[]){255, 0, 255, 51, 255, 255});
    assert_shows(path, DEFAULTS, "0 51 255");
    assert_shows(path, OPTIONS(.alpha = SS_ALPHA_WHITE), "255 255 255");
    assert_shows(png(PNG_FORMAT_GA, (uint8_t[6]){0}), DEFAULTS, "255 255 255");
    path = png(PNG_FORMAT_GA, (uint8_t[]){1, 255, 2, 255, 3, 255});
    cr_assert_str_empty(notices_of(load(path, DEFAULTS)));
}

Test(data_pictures, all_bands_count)
{
    const uint8_t six[] = {1, 2, 3, 4, 5, 9};
    const char *path = scratch_npy("a", "|u1", "1, 1, 6", six, 6);
    assert_shows(path, OPTIONS(.axes = "hwc", .colour = true), "1 2 3 4 5 9");
    assert_shows(path, OPTIONS(.axes = "hwc"), "4");
    assert_contains(notices_of(load(path, OPTIONS(.axes = "hwc"))), "6 bands are averaged");

    path = scratch_npy("a", "|u1", "1, 1, 4", six, 4);
    const struct ss_dataset *set = load(path, OPTIONS(.axes = "hwc", .colour = true));
    cr_assert_eq(set->schema.channels, 4);
    assert_contains(notices_of(set), "if it is opacity, set alpha");

    static const uint8_t zeros[8 * 8 * 6];
    path = scratch_npy("a", "|u1", "8, 8, 6", zeros, sizeof zeros);
    cr_assert_eq(load(path, OPTIONS(.colour = true))->schema.channels, 6);
    assert_contains(notices_of(load(path, DEFAULTS)), "is read as 6 pictures");
}

Test(data_pictures, the_loss_of_colour_is_told)
{
    const char *path = png(PNG_FORMAT_RGB, (uint8_t[]){1, 1, 1, 2, 2, 2, 3, 3, 4});
    assert_contains(notices_of(load(path, DEFAULTS)),
                    "colour is turned to grey; training with colour = yes");
    cr_assert_str_empty(notices_of(load(path, OPTIONS(.colour = true))));
    path = png(PNG_FORMAT_RGB, (uint8_t[]){1, 1, 1, 2, 2, 2, 3, 3, 3});
    cr_assert_str_empty(notices_of(load(path, DEFAULTS)));
}
