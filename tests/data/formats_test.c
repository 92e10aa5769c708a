/* tests/fuzz/seeds/make.py says what the files named ramp* and stack* hold. */
#include "data/loading.h"

#include <config.h>
#include <glob.h>
#include <hdf5.h>
#include <math.h>
#include <stdio.h>
#include <zlib.h>

#include <criterion/redirect.h>

static const double stack[] = {0, 0.2, 0.4, 0.6, 0.8, 1, 0.6, 0.8, 1, 0, 0.2, 0.4};

static void assert_holds_stack(const struct ss_dataset *set, const char *path)
{
    const struct ss_schema *schema = &set->schema;
    double tolerance = strstr(path, ".jpg") ? 0.01 : strstr(path, "half") ? 1e-3 : 1e-7;
    cr_assert(schema->height == 2 && schema->width == 3, "%s", path);
    for (size_t item = 0; item < set->items; item++) {
        float sample[18];
        ss_read_sample(set, NULL, ss_place_in_order(set, item), sample);
        for (size_t i = 0; i < schema->dimensions; i++)
            cr_assert_float_eq(sample[i], stack[6 * item + i / schema->channels], tolerance,
                               "%s: value %zu is %g", path, i, sample[i]);
    }
}

/* A file cut short is refused, unless what is lost does not matter. */
static void check_truncations(const char *path, const struct ss_data_options *options)
{
    size_t size;
    const char *bytes = slurp(path, &size);
    for (size_t kept = 14; kept < size; kept += 1 + size / 60) {
        struct ss_error error;
        const char *cut = scratch_bytes("cut", bytes, kept);
        struct ss_dataset *set =
            ss_dataset_load(PATHS(cut), (struct ss_paths){0}, options, NULL, &error);
        if (set)
            assert_holds_stack(set, path);
        else
            cr_assert(error.status == SS_BAD_INPUT && strstr(error.message, cut), "%s",
                      error.message);
        ss_dataset_free(set);
    }
}

static void check_files(const char *pattern, size_t expected)
{
    cr_redirect_stderr();
    glob_t files;
    cr_assert_eq(glob(pattern, GLOB_BRACE, NULL, &files), 0);
    cr_assert_eq(files.gl_pathc, expected);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *path = files.gl_pathv[i];
        struct ss_data_options options = {.alpha =
                                              strstr(path, "palette.png") ? SS_ALPHA_WHITE : 0};
        if (strstr(path, ".mat"))
            options.axes = "hwn";
        else if (strstr(path, "stack") && !strstr(path, "rgb"))
            options.axes = "nhw";
        for (int colour = 0; colour <= 1; colour++) {
            options.colour = colour;
            const struct ss_dataset *set = load(path, &options);
            cr_assert_eq(set->items, strstr(basename(path), "stack") ? 2 : 1, "%s", path);
            cr_assert_eq(set->schema.channels, colour ? 3 : 1);
            assert_holds_stack(set, path);
        }
        check_truncations(path, &options);
    }
    globfree(&files);
    fflush(stderr);
    cr_assert_stderr_eq_str("");
}

Test(data_formats, png)
{
    check_files(SEED("picture/ramp*.png"), 4);
}

Test(data_formats, pnm_idx_and_npy)
{
    check_files(SEED("array/{ramp,stack}*"), 9);
    cr_assert_str_eq(describe(load(SEED("array/bits.pbm"), DEFAULTS), 1),
                     "0 1 1 1 1 1 1 1 0 1 0 0 0 0 0 0 0 1");
    cr_assert_str_eq(describe(load(SEED("array/bits-text.pbm"), DEFAULTS), 1), "1 0 1 0 0 1");
}

Test(data_formats, hdf5)
{
    check_files(SEED("container/stack{.h5,-73.mat}"), 2);
}

#ifdef HAVE_JPEG
Test(data_formats, jpeg)
{
    check_files(SEED("picture/ramp*.jpg"), 3);
}
#endif

#ifdef HAVE_TIFF
Test(data_formats, tiff)
{
    check_files(SEED("picture/{ramp,stack}*.tif"), 7);
}
#endif

#ifdef HAVE_STB
Test(data_formats, bmp)
{
    check_files(SEED("picture/ramp*.bmp"), 8);
    assert_refused(scratch_bytes("a", slurp(SEED("picture/ramp.bmp"), NULL), 1080), DEFAULTS,
                   "the BMP is cut short");
}
#endif

#ifdef HAVE_ZIP
Test(data_formats, npz)
{
    check_files(SEED("container/stack*.npz"), 2);
    const char *path = SEED("container/stack.npz");
    const struct ss_dataset *set = load(path, OPTIONS(.axes = "nhw", .label = "labels"));
    cr_assert_str_eq(describe(set, 5), "0 1 2 3 4 5 7; 3 4 5 0 1 2 5");
    assert_contains(notices_of(set), "stack.npz: of its arrays, \"pictures\" is read");
    cr_assert_str_empty(notices_of(load(SEED("container/stack.npz:labels"), DEFAULTS)));
    assert_refused(path, OPTIONS(.array = "title"), "title: the array holds text");

    size_t size;
    const char *original = slurp(path, &size);
    char bytes[2000], *pixel = memmem(memcpy(bytes, original, size), size, "\x33\x66\x99", 3);
    ++*pixel;
    assert_refused(scratch_bytes("a", bytes, size), OPTIONS(.axes = "nhw"), "damaged: CRC error");
}
#endif

#ifdef HAVE_MATIO
#include <matio.h>

Test(data_formats, matlab)
{
    check_files(SEED("container/stack-[57].mat"), 2);
}

Test(data_formats, a_matlab_cell_array_is_called_one)
{
    const char *path = scratch_path("cells.mat");
    mat_t *file = Mat_CreateVer(path, NULL, MAT_FT_MAT5);
    size_t shape[] = {1, 1};
    matvar_t *cell = Mat_VarCreate(NULL, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, shape, &(double){1}, 0);
    matvar_t *cells = Mat_VarCreate("y", MAT_C_CELL, MAT_T_CELL, 2, shape, &cell, 0);
    cr_assert_eq(Mat_VarWrite(file, cells, MAT_COMPRESSION_NONE), 0);
    Mat_VarFree(cells);
    Mat_Close(file);
    assert_refused(path, OPTIONS(.array = "y"), "is a cell array");
}
#endif

Test(data_formats, arrays_are_chosen_by_name)
{
    cr_assert_str_eq(describe(load(SEED("container/stack.h5"), OPTIONS(.array = "/labels")), 1),
                     "7; 5");
    cr_assert_str_eq(describe(load(SEED("container/stack.h5:labels"), DEFAULTS), 1), "7; 5");
    cr_assert_str_eq(describe(load(SEED("container/stack.h5"),
                                   OPTIONS(.axes = "nhw", .label = "labels", .classes = "5")),
                              5),
                     "3 4 5 0 1 2 5");
    assert_contains(notices_of(load(SEED("container/stack.h5"), OPTIONS(.axes = "nhw"))),
                    "of its arrays, \"pictures\" is read");
    assert_refused(SEED("container/stack.h5"), OPTIONS(.array = "x"),
                   "the file has labels, pictures");
}

Test(data_formats, hdf5_reads_nothing_outside_its_file)
{
    const char *path = scratch_path("links.h5");
    hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_external(SEED("container/stack.h5"), "/", file, "group", H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_external(SEED("container/stack.h5"), "/labels", file, "link", H5P_DEFAULT,
                       H5P_DEFAULT);
    H5Lcreate_soft("/link", file, "soft", H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Screate_simple(1, (hsize_t[]){2}, NULL);
    hid_t raw = H5Pcreate(H5P_DATASET_CREATE), virtual = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_external(raw, scratch_text("other", "ab"), 0, 2);
    H5Pset_virtual(virtual, space, SEED("container/stack.h5"), "/labels", space);
    H5Dclose(H5Dcreate2(file, "raw", H5T_STD_U8LE, space, H5P_DEFAULT, raw, H5P_DEFAULT));
    H5Dclose(H5Dcreate2(file, "virtual", H5T_STD_I64LE, space, H5P_DEFAULT, virtual, H5P_DEFAULT));
    H5Fclose(file);
    static const char *const names[] = {"link", "raw", "virtual"};
    for (size_t i = 0; i < SS_COUNT(names); i++)
        assert_refused(path, OPTIONS(.array = names[i]), "lie in another file");
    assert_refused(path, OPTIONS(.array = "group/labels"), "no array of real numbers named");
    assert_refused(path, OPTIONS(.array = "soft"), "no array of real numbers named");
    assert_refused(path, DEFAULTS,
                   "several arrays (group, link, raw, virtual); choose one with array");
}

Test(data_formats, axes_are_judged_from_the_shape)
{
    static const uint8_t zeros[8 * 8 * 12];
    static const struct {
        const char *shape;
        size_t items, height, width;
    } cases[] = {
        {"8, 8, 10", 10, 8, 8}, {"10, 8, 8", 10, 8, 8},  {"12, 5, 6", 12, 5, 6},
        {"8, 9, 3", 1, 8, 9},   {"2, 3, 5, 6", 2, 5, 6}, {"2, 5, 6, 3", 2, 5, 6},
        {"8, 9", 8, 0, 0},
    };
    for (size_t i = 0; i < SS_COUNT(cases); i++) {
        size_t size = 1;
        for (const char *c = cases[i].shape; *c; c += *c == ',')
            size *= strtoul(c, (char **)&c, 10);
        const struct ss_dataset *set =
            load(scratch_npy("array.npy", "|u1", cases[i].shape, zeros, size), DEFAULTS);
        cr_assert(set->items == cases[i].items && set->schema.height == cases[i].height &&
                      set->schema.width == cases[i].width,
                  "%s", cases[i].shape);
    }
    cr_assert_eq(
        load(scratch_npy("array.npy", "|u1", "8, 9", zeros, 72), OPTIONS(.patch = 4))->samples, 4);
    assert_refused(scratch_npy("array.npy", "|u1", "8, 9, 2", zeros, 144), DEFAULTS,
                   "set axes = nhw or hwn");
    cr_assert_eq(
        load(scratch_npy("array.npy", "|u1", "8, 9, 2", zeros, 144), OPTIONS(.axes = "hwn"))->items,
        2);
    cr_assert_eq(
        load(scratch_npy("array.npy", "|u1", "8, 9", zeros, 72), OPTIONS(.axes = "dn"))->items, 9);
    assert_refused(scratch_npy("array.npy", "|u1", "8, 9", zeros, 72), OPTIONS(.axes = "hh"),
                   "neither pictures");
    assert_refused(scratch_npy("array.npy", "|u1", "8, 9", zeros, 72), OPTIONS(.axes = "nhw"),
                   "should have 2 letters");
}

Test(data_formats, pictures_beyond_0_to_1_share_one_range)
{
    const char *path =
        scratch_npy("array.npy", "=f4", "2, 2, 2", (float[]){-2, 0, 1, 0, 2, 6, 0, 0}, 32);
    struct ss_data data;
    struct ss_error error;
    cr_assert(ss_data_load(&data, OPTIONS(.train = PATHS(path)), &error), "%s", error.message);
    float sample[4];
    ss_read_sample(data.train, &data.scaling, ss_place_in_order(data.train, 1), sample);
    cr_assert(sample[0] == 0.5 && sample[1] == 1 && sample[3] == 0.25);
    cr_assert_eq(ss_unscale(&data.scaling, 3, 0), -2);
    ss_data_free(&data);
}

Test(data_formats, unusable_values_are_named)
{
    assert_refused(scratch_npy("array.npy", "=f4", "2, 2", (float[]){0, 0, NAN, 0}, 16), DEFAULTS,
                   "row 2, column 1: the value is missing (nan); set data.missing");
    assert_refused(scratch_npy("array.npy", "<c8", "1,", (float[]){0, 0}, 8), DEFAULTS,
                   "complex numbers");
    assert_refused(scratch_npy("array.npy", "|O", "1,", "", 0), DEFAULTS, "objects");
    cr_assert_str_eq(
        describe(load(scratch_npy("array.npy", ">i2", "2,", "\xff\xfe\1\0", 4), DEFAULTS), 1),
        "-2; 256");
}

Test(data_limits, headers_are_not_trusted)
{
    assert_refused(scratch_idx("a", 60000, 28, 28, NULL), DEFAULTS,
                   "16 bytes cannot hold 60000x28x28");
    assert_refused(scratch_idx("a", ~0U, ~0U, ~0U, NULL), DEFAULTS,
                   "4294967295x4294967295x4294967295, and the limit");
    assert_refused(scratch_idx("a", 0, 28, 28, NULL), DEFAULTS, "empty");
    assert_refused(scratch_npy("array.npy", "<f8", "99999999999999999999999, 2", "", 0), DEFAULTS,
                   "limit");
    assert_refused(scratch_text("a", "P5 20000 20000 255\n"), DEFAULTS,
                   "20000x20000, and the limit");

    size_t size;
    uint8_t png[200];
    const char *original = slurp(SEED("picture/ramp.png"), &size);
    memcpy(png, original, size);
    png[18] = png[22] = 0x20; /* the width and height grow by 8192 */
    uint32_t sum = __builtin_bswap32(crc32(0, png + 12, 17));
    memcpy(png + 29, &sum, sizeof sum);
    assert_refused(scratch_bytes("a", png, size), DEFAULTS, "cannot hold 8194x8195x1");
}

Test(data_limits, dimensions_and_line_length)
{
    size_t size = (32 << 20) + 1;
    char *bytes = calloc(size, 1);
    assert_refused(scratch_idx("a", 1, 1025, 1024, (uint8_t *)bytes), DEFAULTS,
                   "1049600 dimensions, and the limit is 1048576; set patch");
    assert_refused(scratch_bytes("a", memset(bytes, '1', size), size), DEFAULTS,
                   "line 1 has 33554433 bytes");
    free(bytes);
}

Test(data_formats, foreign_files_are_named)
{
    assert_refused(scratch_text("a.png", "GIF89a"), DEFAULTS, "a.png: this is a GIF picture");
    assert_refused(scratch_text("a.csv", "PK\3\4"), DEFAULTS, "save it as CSV");
    assert_refused(scratch_text("a", "\177ELF\2\1"), DEFAULTS, "not a picture, array or table");
    assert_refused(scratch_path("absent"), DEFAULTS, "absent: No such file");
}
