/* Files that other programs wrote, made here with HDF5's own calls. */
#include "store/archive.h"
#include "store/h5.h"
#include "store/sonata.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>

static struct ss_error error;
static struct ss_archive *archive;
static hid_t file;

static void begin(void)
{
    file = H5Fcreate(scratch_path("a.h5"), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
}

static void end(void)
{
    ss_archive_close(archive);
}

TestSuite(archive, .init = begin, .fini = end);

static void reopen(void)
{
    H5Fclose(file);
    archive = ss_archive_open_foreign(scratch_path("a.h5"), &error);
    cr_assert_not_null(archive, "%s", error.message);
}

/* With NULL for `values`, nothing is written. */
static void add(const char *path, hid_t type, struct ss_extent extent, hid_t creation,
                const void *values)
{
    hid_t space = ss_h5_space(extent), links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, true);
    hid_t dataset = H5Dcreate2(file, path, type, space, links, creation, H5P_DEFAULT);
    cr_assert(dataset >= 0);
    cr_assert(!values || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    ss_h5_release(dataset, links, space);
}

static void add_attribute(const char *path, const char *name, hid_t type, const void *value)
{
    hid_t space = ss_h5_space(SS_SCALAR), object = H5Oopen(file, path, H5P_DEFAULT);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    cr_assert(H5Awrite(attribute, type, value) >= 0);
    ss_h5_release(attribute, object, space);
}

/* The type that h5py gives a str. */
static hid_t variable_text(void)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static void refused(const char *path, const char *message)
{
    double *values;
    cr_assert_not(ss_archive_load(archive, path, values, &SS_EXTENT(SS_ANY_SIZE), &error));
    cr_assert_eq(error.status, SS_BAD_INPUT);
    assert_contains(error.message, message);
}

static void not_opened(const char *path, const char *message)
{
    cr_assert_null(ss_archive_open(path, &error));
    cr_assert_eq(error.status, SS_BAD_INPUT);
    assert_contains(error.message, message);
}

Test(archive, foreign_and_newer_files_are_refused_by_name)
{
    not_opened(scratch_path("absent.h5"), "absent.h5: No such file");
    not_opened(scratch_text("text.h5", "a,b\n"), "text.h5: not an HDF5 file");
    not_opened(scratch_text("empty.h5", ""), "empty.h5: not an HDF5 file");
    not_opened(scratch_folder(), "but a folder");
    H5Fclose(file);
    not_opened(scratch_path("a.h5"), "a.h5: not a spikesom result");
    begin();
    add_attribute("/", "format_version", H5T_NATIVE_INT, &(int){99});
    H5Fclose(file);
    not_opened(scratch_path("a.h5"), "format_version 99 needs a newer spikesom");
}

Test(archive, nothing_outside_the_file_is_read)
{
    hid_t external = H5Pcreate(H5P_DATASET_CREATE), virtual = H5Pcreate(H5P_DATASET_CREATE);
    hid_t space = ss_h5_space(SS_EXTENT(1));
    H5Pset_external(external, scratch_text("other", "12345678"), 0, 8);
    H5Pset_virtual(virtual, space, scratch_path("b.h5"), "/x", space);
    add("/group/external", H5T_NATIVE_DOUBLE, SS_EXTENT(1), external, NULL);
    add("/virtual", H5T_NATIVE_DOUBLE, SS_EXTENT(1), virtual, NULL);
    add("/loop/x", H5T_NATIVE_DOUBLE, SS_EXTENT(1), H5P_DEFAULT, NULL);
    H5Lcreate_external(scratch_path("b.h5"), "/", file, "/far", H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_soft("/loop", file, "/soft", H5P_DEFAULT, H5P_DEFAULT);
    H5Lcreate_hard(file, "/loop", file, "/loop/again", H5P_DEFAULT, H5P_DEFAULT);
    ss_h5_release(external, virtual, space);
    reopen();
    refused("/group/external", "lies in other files");
    refused("/virtual", "lies in other files");
    refused("/far/x", "an external link");
    refused("/soft/x", "a soft link");
    const char *const groups[] = {"/group", "/loop"};
    for (int i = 0; i < 2; i++) {
        struct ss_store *store = ss_store_create(scratch_path("copy.h5"), &error);
        ss_store_copy(store, "/copy", archive, groups[i]);
        cr_assert(!ss_store_commit(store, &error) && error.status == SS_BAD_INPUT);
    }
}

Test(archive, a_size_must_be_justified_by_the_file)
{
    static double zeros[1 << 19];
    hid_t deflated = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(deflated, 1, (hsize_t[]){1 << 16});
    H5Pset_deflate(deflated, 6);
    add("/huge", H5T_NATIVE_DOUBLE, SS_EXTENT(1000000000000), deflated, NULL);
    add("/large", H5T_NATIVE_DOUBLE, SS_EXTENT(1 << 19), H5P_DEFAULT, NULL);
    add("/zeros", H5T_NATIVE_DOUBLE, SS_EXTENT(1 << 19), deflated, zeros);
    ss_h5_release(deflated);
    reopen();
    refused("/huge", "claims 8e+06 MB");
    refused("/large", "claims 4.19 MB");
    cr_assert(ss_archive_array(archive, "/zeros", zeros, SS_EXTENT(1 << 19), &error));
}

Test(archive, variable_length_text_reads)
{
    hid_t type = variable_text();
    add("/classes", type, SS_EXTENT(3), H5P_DEFAULT, (const char *[]){"été", NULL, "b"});
    ss_h5_release(type);
    reopen();
    struct ss_text_list list;
    cr_assert(ss_archive_texts(archive, "/classes", &list, &error), "%s", error.message);
    cr_assert(list.count == 3 && !strcmp(list.items[0], "été") && !*list.items[1]);
    free(list.items);
}

static void add_spikes(const char *group, const char *ids, const float *times, const int *neurons)
{
    add(SS_AT("%s/timestamps", group), H5T_NATIVE_FLOAT, SS_EXTENT(2), H5P_DEFAULT, times);
    add(SS_AT("%s/%s", group, ids), H5T_NATIVE_INT, SS_EXTENT(2), H5P_DEFAULT, neurons);
}

Test(archive, an_early_unsorted_spike_file_in_seconds_reads)
{
    hid_t type = variable_text();
    add_spikes("/spikes", "gids", (float[]){2, 0.5F}, (int[]){1, 4});
    add_attribute("/spikes/timestamps", "units", type, &(const char *){"s"});
    ss_h5_release(type);
    reopen();
    struct ss_recorded_spikes spikes;
    cr_assert(ss_spikes_read(archive, NULL, &spikes, &error), "%s", error.message);
    cr_assert(spikes.size == 5 && spikes.items[0].time_ms == 500 && spikes.items[0].neuron == 4);
    free(spikes.items);
}

Test(archive, impossible_spikes_are_refused)
{
    add_spikes("/spikes/negative", "node_ids", (float[]){1, 2}, (int[]){0, -1});
    add_spikes("/spikes/timeless", "node_ids", (float[]){1, NAN}, (int[]){0, 1});
    add_spikes("/spikes/small", "node_ids", (float[]){1, 2}, (int[]){0, 3});
    add_attribute("/spikes/small", "size", H5T_NATIVE_INT, &(int){3});
    reopen();
    const char *const cases[][2] = {{"negative", "node_ids: holds a value that is out of range"},
                                    {"timeless", "spike 1 has no finite time"},
                                    {"small", "its size, 3, does not fit"},
                                    {"other", "it has negative, small, timeless"}};
    for (int i = 0; i < 4; i++) {
        struct ss_recorded_spikes spikes;
        cr_assert_not(ss_spikes_read(archive, cases[i][0], &spikes, &error));
        assert_contains(error.message, cases[i][1]);
    }
}
