#include "base/memory.h"
#include "store/png.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <png.h>

static png_image decode(const char *path, unsigned char *bytes, size_t room)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, path), "%s", image.message);
    cr_assert_leq(PNG_IMAGE_SIZE(image), room);
    cr_assert(png_image_finish_read(&image, NULL, bytes, 0, NULL), "%s", image.message);
    return image;
}

Test(png, values_are_rounded_and_clipped_in_grey_and_in_colour)
{
    const float pixels[] = {0, 1, 0.5F, 0.2F, -3, 7, NAN, INFINITY, 0.001F, 0.003F, 0.999F, 0.6F};
    const unsigned char expected[] = {0, 255, 128, 51, 0, 255, 0, 255, 0, 1, 255, 153};
    for (size_t channels = 1; channels <= 3; channels += 2) {
        struct ss_error error;
        const char *path = scratch_path("picture.png");
        cr_assert(
            ss_png_write(path, (struct ss_bitmap){pixels, 6 / channels, 2, channels}, &error));
        unsigned char bytes[sizeof expected];
        png_image image = decode(path, bytes, sizeof bytes);
        cr_assert(image.width == 6 / channels && image.height == 2);
        cr_assert_eq(image.format, channels == 3 ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY);
        cr_assert_arr_eq(bytes, expected, sizeof expected);
    }
}

Test(png, a_refused_picture_leaves_the_old_file)
{
    struct ss_error error;
    const char *path = scratch_text("old.png", "old");
    const float pixels[2] = {0};
    cr_assert_not(ss_png_write(path, (struct ss_bitmap){pixels, 1, 1, 0}, &error));
    assert_contains(error.message, "old.png: a picture needs a channel");
    cr_assert_not(ss_png_write(path, (struct ss_bitmap){pixels, 0, 1, 1}, &error));
    cr_assert_not(
        ss_png_write_mosaic(path, (struct ss_tiles){{pixels, 1, 1, 1}, 0, .columns = 0}, &error));
    cr_assert_str_eq(slurp(path, NULL), "old");
}

Test(png, a_mosaic_shows_each_value_as_a_square_in_its_place)
{
    enum { WIDTH = 4, HEIGHT = 2, TILES = 5, ZOOM = 32, GAP = 5 };
    float values[TILES][HEIGHT][WIDTH][3];
    float *flat = (float *)values;
    for (size_t i = 0; i < sizeof values / sizeof *flat; i++)
        flat[i] = (float)i / 1000;
    struct ss_error error;
    struct ss_bitmap mosaic;
    float *pixels = ss_mosaic((struct ss_tiles){{flat, WIDTH, HEIGHT, 3}, TILES, .columns = 0},
                              &mosaic, &error);
    cr_assert_not_null(pixels);
    const int across = WIDTH * ZOOM + GAP, down = HEIGHT * ZOOM + GAP;
    cr_assert(mosaic.width == 3U * across + GAP && mosaic.height == 2U * down + GAP);

    size_t wrong = 0;
    for (int y = 0; y < (int)mosaic.height; y++)
        for (int x = 0; x < (int)mosaic.width; x++) {
            int tile = y / down * 3 + x / across, u = x % across - GAP, v = y % down - GAP;
            bool in_tile = u >= 0 && v >= 0 && tile < TILES;
            for (int c = 0; c < 3; c++)
                wrong += pixels[(y * mosaic.width + x) * 3 + c] !=
                         (in_tile ? values[tile][v / ZOOM][u / ZOOM][c] : 0.75F);
        }
    cr_assert_eq(wrong, 0);
    free(pixels);
}

Test(png, a_staggered_mosaic_shifts_its_odd_rows_by_half_a_tile)
{
    enum { GAP = 5, PITCH = 128 + GAP };
    struct ss_error error;
    struct ss_bitmap mosaic;
    struct ss_tiles tiles = {{(float[]){0, 0.25F, 0.5F}, 1, 1, 1}, 3, 1, .staggered = true};
    float *pixels = ss_mosaic(tiles, &mosaic, &error);
    cr_assert_eq(mosaic.width, PITCH + GAP + PITCH / 2);
    for (size_t row = 0; row < 3; row++) {
        const float *corner =
            pixels + (GAP + row * PITCH) * mosaic.width + GAP + row % 2 * PITCH / 2;
        cr_assert(corner[-1] == 0.75F && corner[0] == tiles.first.pixels[row]);
    }
    free(pixels);
}

Test(png, a_large_mosaic_keeps_its_tiles_at_their_own_size)
{
    static const float values[40 * 28 * 28];
    static unsigned char bytes[40000];
    struct ss_error error;
    const char *path = scratch_path("mosaic.png");
    cr_assert(ss_png_write_mosaic(path, (struct ss_tiles){{values, 28, 28, 1}, 40, .columns = 40},
                                  &error));
    png_image image = decode(path, bytes, sizeof bytes);
    cr_assert(image.width == 40 * 29 + 1 && image.height == 30);
}
