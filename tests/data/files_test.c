#include "data/loading.h"

#include <stdio.h>
#include <unistd.h>

/* A picture of one pixel, which describe() shows as `value`. */
static const char *dot(const char *name, int value)
{
    char text[32];
    snprintf(text, sizeof text, "P2 1 1 8\n%d\n", value);
    return scratch_text(name, text);
}

#define assert_finds(name, options, expected)                                                      \
    cr_assert_str_eq(describe(load(scratch_path(name), options), 8), expected)

Test(data_files, strays_are_passed_over)
{
    dot("set/b.pgm", 2);
    dot("set/a \u00e9 [1].dat", 1);
    dot("set/._a.pgm", 7);
    dot("set/.cache/c.pgm", 7);
    scratch_text("set/Thumbs.db", "\xd0\xcf\x11\xe0");
    scratch_text("set/sizes.csv", "1,2\n");
    cr_assert_eq(symlink(".", scratch_path("set/loop")), 0);
    const struct ss_dataset *set = load(scratch_path("set"), DEFAULTS);
    cr_assert_str_eq(describe(set, 8), "1; 2");
    cr_assert_str_eq(notices_of(set), "skipped 1 stray file (sizes.csv)");
    assert_finds("set/a \u00e9 [1].dat", DEFAULTS, "1");
    scratch_text("set/c.PNG", "");
    assert_refused(scratch_path("set"), DEFAULTS, "c.PNG: this is an empty file");
}

Test(data_files, subfolders_name_the_classes)
{
    dot("run [2]/class10/a.pgm", 1);
    dot("run [2]/class2/deeper/a.pgm", 2);
    dot("run [2]/class2/b.pgm", 3);
    scratch_text("run [2]/README", "Pictures");
    const char *all = "1 class10; 3 class2; 2 class2";
    assert_finds("run [2]", DEFAULTS, all);
    assert_finds("run [2]/", DEFAULTS, all);
    assert_finds("run [2]/*", DEFAULTS, all);
    char pattern[512];
    snprintf(pattern, sizeof pattern, "%s/run [2]/*/*.pgm", scratch_folder());
    cr_assert_str_eq(describe(load(pattern, DEFAULTS), 8), "1 class10; 3 class2");
    assert_finds("run [2]", OPTIONS(.classes = "class2"), "3 class2; 2 class2");
    cr_assert_str_eq(load(scratch_path("run [2]"), DEFAULTS)->schema.classes[0], "class2");
    assert_finds("run [2]/class2", DEFAULTS, "3; 2");
    assert_refused(scratch_path("run [2]/*.jpg"), DEFAULTS, "no file matches");
}

Test(data_files, tables_in_a_folder_are_joined_by_column_name)
{
    scratch_text("set/1.csv", "x,y\n1,2\n");
    scratch_text("set/2.csv", "y,x\n4,3\n");
    scratch_text("set/notes.txt", "Two files");
    cr_assert_str_eq(describe(load(scratch_path("set"), DEFAULTS), 1), "1 2; 3 4");
    scratch_text("empty/.keep", "");
    assert_refused(scratch_path("empty"), DEFAULTS, "there is no picture, array or table");
}

Test(data_files, mixed_sizes_need_a_patch)
{
    dot("set/a.pgm", 1);
    scratch_text("set/b.pgm", "P2 2 1 8 2 3\n");
    assert_refused(scratch_path("set"), DEFAULTS, "different sizes need patch");
    assert_finds("set", OPTIONS(.patch = 1), "1; 2; 3");
    struct ss_data data;
    struct ss_error error;
    cr_assert_not(
        ss_data_load(&data, OPTIONS(.train = PATHS(scratch_path("set")), .patch = 2), &error));
    assert_contains(error.message, "no picture is large enough for patch = 2");
}

Test(data_files, labels_in_a_file_of_their_own)
{
    const char *pictures = scratch_idx("pictures", 2, 1, 2, (uint8_t[]){1, 2, 3, 4});
    const char *labels = scratch_idx("labels", 2, 0, 0, (uint8_t[]){10, 9});
    const struct ss_data_options *options = OPTIONS(.train_labels = PATHS(labels), .patch = 1);
    cr_assert_str_eq(describe(load(pictures, options), 255), "1 10; 2 10; 3 9; 4 9");
    cr_assert_str_eq(ss_dataset_item(load(pictures, options), 1).name, "pictures-2");
    scratch_idx("labels", 2, 3, 0, (uint8_t[]){0, 0, 1, 1, 0, 0});
    cr_assert_str_eq(describe(load(pictures, options), 255), "1 2; 2 2; 3 0; 4 0");
    scratch_text("labels", "kind\r\nred fox\r\ncat\r\n");
    cr_assert_str_eq(describe(load(pictures, options), 255), "1 red fox; 2 red fox; 3 cat; 4 cat");
    scratch_text("labels", "1\n2\n3\n");
    assert_refused(pictures, options, "labels: there are 3 labels for 2 pictures");
}
