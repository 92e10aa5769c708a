#include "base/memory.h"
#include "store/archive.h"
#include "store/png.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <math.h>
#include <png.h>
#include <string.h>
#include <unistd.h>

enum { HEIGHT = 11, WIDTH = 14, PATCH = 4, TILES = (HEIGHT / PATCH) * (WIDTH / PATCH) };

static void read_array(const char *name, const char *path, double *values, struct ss_extent extent)
{
    struct ss_error error;
    struct ss_archive *archive = ss_archive_open(scratch_path(name), &error);
    cr_assert(archive && ss_archive_array(archive, path, values, extent, &error), "%s",
              error.message);
    ss_archive_close(archive);
}

/* Dark on the left and bright on the right, up to the last column. */
static void write_ramp(const char *name, size_t height, size_t width)
{
    float pixels[HEIGHT * WIDTH];
    for (size_t i = 0; i < height * width; i++)
        pixels[i] = 0.1F + 0.8F * (float)(i % width) / WIDTH;
    struct ss_error error;
    cr_assert(
        ss_png_write(scratch_path(name), (struct ss_bitmap){pixels, width, height, 1}, &error));
}

static void train_on_pictures(void)
{
    write_ramp("in/ramp.png", HEIGHT, WIDTH);
    spikesom_ok(scratch_text("map.ini", "[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 3\n"
                                        "[data]\ntrain = in\npatch = 4\ntrain_samples = 1500\n"),
                "--threads", "1");
}

static void assert_png_size(const char *name, unsigned height, unsigned width)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, scratch_path(name)), "%s", image.message);
    cr_assert(image.height == height && image.width == width);
    png_image_free(&image);
}

Test(apply, repeats_the_test_and_redraws_up_to_the_edges)
{
    train_on_pictures();
    spikesom_ok("apply", "map.h5", "in/ramp.png", "-o", "out.h5");
    cr_assert_eq(result_metric("out.h5", "rms"), result_metric("map.h5", "rms"));

    double winners[TILES], codebook[6][PATCH][PATCH], redrawn[HEIGHT][WIDTH],
        original[HEIGHT][WIDTH];
    read_array("map.h5", "/test/winners", winners, SS_EXTENT(TILES));
    read_array("map.h5", "/codebook", **codebook, SS_EXTENT(6, PATCH * PATCH));
    read_array("out.h5", "/pictures/0/reconstruction", *redrawn, SS_EXTENT(HEIGHT, WIDTH));
    read_array("out.h5", "/pictures/0/original", *original, SS_EXTENT(HEIGHT, WIDTH));
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++) {
            cr_assert_float_eq(redrawn[y][x], original[y][x], 0.15, "at %zu, %zu", y, x);
            if (y / PATCH < HEIGHT / PATCH && x / PATCH < WIDTH / PATCH) {
                size_t winner = (size_t)winners[y / PATCH * (WIDTH / PATCH) + x / PATCH];
                cr_assert_float_eq(redrawn[y][x], codebook[winner][y % PATCH][x % PATCH], 1e-6);
            }
        }
}

Test(apply, pictures_keep_their_size_and_inputs_are_spared)
{
    train_on_pictures();
    write_ramp("in/speck.png", 2, 3);
    spikesom_ok("apply", "map.h5", "in/speck.png", "-o", "one.PNG");
    assert_png_size("one.PNG", 2, 3);
    spikesom_ok("apply", "map.h5", "in", "-o", "all.png");
    assert_png_size("all-ramp.png", HEIGHT, WIDTH);
    assert_png_size("all-speck.png", 2, 3);
    assert_refused(spikesom("apply", "map.h5", "in", "-o", "in/ramp.png"),
                   "would replace an input");
}

Test(apply, pictures_of_one_name_are_told_apart_by_their_folders)
{
    train_on_pictures();
    write_ramp("new/cats/1.png", 4, 5);
    write_ramp("new/dogs/1.png", 5, 4);
    write_ramp("new/dogs/2.png", 4, 4);
    spikesom_ok("apply", "map.h5", "new", "-o", "out.png");
    assert_png_size("out-cats-1.png", 4, 5);
    assert_png_size("out-dogs-1.png", 5, 4);
    assert_png_size("out-2.png", 4, 4);
}

Test(apply, a_model_of_pictures_says_so_to_a_table)
{
    train_on_pictures();
    assert_refused(spikesom("apply", "map.h5", scratch_text("t.csv", "a,b\n1,2 cm\n3,4 cm\n")),
                   "trained on pictures");
}

static void train_on_table(void)
{
    scratch_text("train.csv",
                 "a,b,kind\n0,0,=low\n1,5,=low\n9,95,\"high, very\"\n10,100,\"high, very\"\n");
    spikesom_ok(scratch_text("table.ini",
                             "[experiment]\nmodel = som\n[som]\nrows = 1\ncolumns = 2\n"
                             "[data]\ntrain = train.csv\nlabel = kind\n"
                             "train_samples = 1500\n"),
                "--threads", "1");
    cr_assert_eq(unlink(scratch_path("train.csv")), 0);
}

Test(apply, predicts_from_columns_in_any_order_with_the_training_scale)
{
    train_on_table();
    scratch_text("new.csv", "note,b,a\nfirst,90,9\nsecond,99,10\nthird,2,1\n");
    spikesom_ok("apply", "table.h5", "new.csv", "-o", "out.csv");
    const char *csv = slurp(scratch_path("out.csv"), NULL);
    assert_contains(csv, "file,item,winner,first_spike_ms,prediction,distance\nnew.csv,1,");
    const char *classes[] = {",\"high, very\",0.", ",\"high, very\",0.", ",'=low,0."};
    for (size_t i = 0; i < 3; i++) {
        csv = strstr(csv, SS_AT("\nnew.csv,%zu,", i + 1)) + 1;
        assert_contains(SS_AT("%.*s", (int)strcspn(csv, "\n"), csv), classes[i]);
    }

    scratch_text("labels.txt", "=low\n=low\n=low\n");
    spikesom_ok("apply", "table.h5", "new.csv", "--set", "data.test_labels=labels.txt");
    cr_assert_float_eq(result_metric("table-applied.h5", "accuracy"), 1.0 / 3, 1e-12);
}

Test(apply, spares_its_labels_in_a_folder)
{
    train_on_table();
    scratch_text("new.csv", "a,b\n1,2\n");
    scratch_text("labels/kinds.csv", "=low\n");
    assert_refused(spikesom("apply", "table.h5", "new.csv", "--set", "data.test_labels=labels",
                            "-o", "labels/kinds.csv"),
                   "would replace an input");
}

Test(apply, says_what_does_not_fit)
{
    train_on_table();
    scratch_text("new.csv", "a,b\n1,2\n");
    scratch_text("short.csv", "a,c\n1,2\n");
    assert_refused(spikesom("apply", "table.h5", "short.csv"), "no column \"b\"");
    assert_refused(spikesom("apply", "table.h5", "new.csv", "-o", "o.xlsx"), ".h5, .csv or .png");
    assert_refused(spikesom("apply", "table.h5", "new.csv", "-o", "o.png"),
                   "no codebook of pictures");
    assert_refused(spikesom("apply", "table.h5", "new.csv", "--set", "som.rows=3"),
                   "only keys of [data]");
    assert_refused(spikesom("apply", "table.h5", "new.csv", "--set", "data.lable=x"), "label");
    spikesom_ok("apply", "table.h5", "new.csv", "-o", "out.h5");
    assert_refused(spikesom("apply", "out.h5", "new.csv"), "holds no trained model");
}
