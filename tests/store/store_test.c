#include "base/memory.h"
#include "store/archive.h"
#include "store/sonata.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <hdf5.h>
#include <unistd.h>

enum { ROWS = 301, COLUMNS = 257, SPIKES = 20000 };

static struct ss_error error;
static float weights[ROWS * COLUMNS];

#define check(call) cr_assert(call, "%s", error.message)

static void write_small_parts(struct ss_store *store)
{
    ss_store_real(store, "/metrics/rms", 0.125);
    ss_store_array(store, "/metrics/count", &(int64_t){-7}, SS_SCALAR, NULL);
    ss_store_text(store, "/experiment", "[été]\n");
    ss_store_texts(store, "/classes", (const char *[]){"setosa", "", "猫"}, 3);
    ss_store_text_attribute(store, "/metrics", "model", "som");
}

static struct ss_store *write_parts(const char *path)
{
    struct ss_store *store = ss_store_create(path, &error);
    for (size_t i = 0; i < SS_COUNT(weights); i++)
        weights[i] = (float)i;
    if (store) {
        write_small_parts(store);
        ss_store_array(store, "/network/input/weights", weights, SS_EXTENT(ROWS, COLUMNS),
                       "pre, post");
    }
    return store;
}

static struct ss_archive *commit_and_open(struct ss_store *store, const char *path)
{
    check(ss_store_commit(store, &error));
    struct ss_archive *archive = ss_archive_open(path, &error);
    check(archive);
    return archive;
}

/* Whether the small parts can be read. If they can, they must be right. */
static bool read_small_parts(struct ss_archive *archive)
{
    double rms;
    int64_t count;
    char *text = NULL, *model = NULL;
    struct ss_text_list classes = {0}, names = {0};
    bool ok = ss_archive_children(archive, "/metrics", &names, &error) &&
              ss_archive_real(archive, "/metrics/rms", &rms, &error) &&
              ss_archive_array(archive, "/metrics/count", &count, SS_SCALAR, &error) &&
              (text = ss_archive_text(archive, "/experiment", &error)) &&
              (model = ss_archive_text_attribute(archive, "/metrics", "model", &error)) &&
              ss_archive_texts(archive, "/classes", &classes, &error);
    if (ok)
        cr_assert(rms == 0.125 && count == -7 && !strcmp(text, "[été]\n") &&
                  !strcmp(model, "som") && classes.count == 3 && !*classes.items[1] &&
                  !strcmp(classes.items[2], "猫") && names.count == 2 &&
                  !strcmp(names.items[0], "count"));
    free(text);
    free(model);
    free(classes.items);
    free(names.items);
    return ok;
}

static bool read_weights(struct ss_archive *archive, const char *path)
{
    float *read;
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, COLUMNS);
    if (!ss_archive_load(archive, path, read, &extent, &error))
        return false;
    cr_assert_eq(extent.size[0], ROWS);
    cr_assert_arr_eq(read, weights, sizeof weights);
    free(read);
    return true;
}

static void assert_same_bytes(const char *first, const char *second)
{
    size_t size, other_size;
    const char *bytes = slurp(first, &size), *other = slurp(second, &other_size);
    cr_assert_eq(size, other_size);
    cr_assert_arr_eq(bytes, other, size);
}

Test(store, what_is_written_reads_back)
{
    const char *path = scratch_path("a.h5");
    struct ss_store *store = write_parts(path);
    char *long_text = ss_format(&error, "%02000000d", 1);
    ss_store_text(store, "/long", long_text);
    ss_store_array(store, "/nothing", weights, SS_EXTENT(0, 4), NULL);
    struct ss_archive *archive = commit_and_open(store, path);
    check(read_small_parts(archive) && read_weights(archive, "/network/input/weights"));
    check(ss_archive_array(archive, "/nothing", weights, SS_EXTENT(0, 4), &error));
    char *text = ss_archive_text(archive, "/long", &error);
    check(text && strcmp(text, long_text) == 0);
    cr_assert(ss_archive_has(archive, "/network/input") && !ss_archive_has(archive, "/no/such"));
    free(text);
    free(long_text);
    ss_archive_close(archive);
}

Test(store, wrong_shapes_types_and_values_are_named)
{
    const char *path = scratch_path("a.h5");
    struct ss_archive *archive = commit_and_open(write_parts(path), path);
    uint32_t index;
    cr_assert_not(
        ss_archive_array(archive, "/network/input/weights", weights, SS_EXTENT(3), &error));
    assert_contains(error.message,
                    "a.h5: /network/input/weights: its shape is 301 x 257; expected 3");
    cr_assert_not(ss_archive_array(archive, "/metrics/count", &index, SS_SCALAR, &error));
    assert_contains(error.message, "out of range");
    cr_assert_not(ss_archive_array(archive, "/metrics/rms", &index, SS_SCALAR, &error));
    cr_assert_not(ss_archive_array(archive, "/experiment", &index, SS_SCALAR, &error));
    assert_contains(error.message, "expected numbers, and found text");
    cr_assert_null(ss_archive_text(archive, "/codebook", &error));
    assert_contains(error.message, "/codebook: missing");
    ss_archive_close(archive);
}

Test(store, nothing_is_dated)
{
    const char *first = scratch_path("a.h5"), *second = scratch_path("b.h5");
    check(ss_store_commit(write_parts(first), &error));
    usleep(1050000); /* HDF5's dates are in whole seconds */
    check(ss_store_commit(write_parts(second), &error));
    assert_same_bytes(first, second);
}

Test(store, the_first_failure_sticks)
{
    struct ss_store *store = write_parts(scratch_path("a.h5"));
    ss_store_real(store, "/metrics/rms", 1);
    ss_store_real(store, "/metrics/count", 1);
    cr_assert_not(ss_store_commit(store, &error));
    assert_contains(error.message, "cannot write /metrics/rms");
    cr_assert_eq(scratch_count(), 0);
}

Test(store, a_group_copies_to_another_file)
{
    const char *first = scratch_path("a.h5"), *second = scratch_path("b.h5");
    struct ss_archive *source = commit_and_open(write_parts(first), first);
    struct ss_store *store = ss_store_create(second, &error);
    ss_store_copy(store, "/saved/network", source, "/network");
    ss_archive_close(source);
    struct ss_archive *copy = commit_and_open(store, second);
    check(read_weights(copy, "/saved/network/input/weights"));
    cr_assert(ss_archive_has_attribute(copy, "/saved/network/input/weights", "axes"));
    ss_archive_close(copy);
}

/* Records steps `first` to `last` - 1. `checkpoint` may be NULL. */
static struct ss_store *record(const char *path, struct ss_archive *checkpoint, int first, int last)
{
    struct ss_store *store = write_parts(path);
    if (!store)
        return NULL;
    struct ss_spike_writer all = ss_spike_writer_start(store, "all", 9, SIZE_MAX);
    struct ss_spike_writer excerpt = ss_spike_writer_start(store, "excerpt", 9, 100);
    struct ss_series *trace = ss_trace_start(store, "all", (uint32_t[]){0, 1, 2}, 3, "mV");
    ss_spike_writer_start(store, "silent", 4, SIZE_MAX);
    if (checkpoint)
        check(ss_series_restore_all(store, checkpoint, "/recordings", &error));
    for (int step = first; step < last; step++) {
        ss_spike_write(&all, step / 4.0, step % 7);
        ss_spike_write(&excerpt, step / 4.0, 0);
        ss_series_append(trace, weights + step, 1);
    }
    ss_trace_finish(trace, store, "all", 0, 0.25);
    return store;
}

Test(store, spikes_and_traces_read_back)
{
    const char *path = scratch_path("a.h5");
    struct ss_archive *archive = commit_and_open(record(path, NULL, 0, SPIKES), path);
    struct ss_recorded_spikes spikes;
    static float frames[SPIKES * 3];
    check(ss_archive_array(archive, "/report/all/data", frames, SS_EXTENT(SPIKES, 3), &error));
    check(ss_spikes_read(archive, "all", &spikes, &error));
    cr_assert(spikes.count == SPIKES && spikes.size == 9);
    size_t wrong = 0;
    for (size_t i = 0; i < SPIKES; i++)
        wrong += spikes.items[i].time_ms != i / 4.0 || spikes.items[i].neuron != i % 7 ||
                 frames[3 * i + 2] != i + 2;
    cr_assert_eq(wrong, 0);
    free(spikes.items);
    check(ss_spikes_read(archive, "excerpt", &spikes, &error) && spikes.count == 100);
    free(spikes.items);
    check(ss_spikes_read(archive, "silent", &spikes, &error) && !spikes.count && spikes.size == 4);
    free(spikes.items);
    cr_assert_not(ss_spikes_read(archive, NULL, &spikes, &error));
    assert_contains(error.message, "it has all, excerpt, silent");
    ss_archive_close(archive);
}

Test(store, spikes_out_of_order_and_bad_names_fail)
{
    struct ss_store *store = ss_store_create(scratch_path("a.h5"), &error);
    struct ss_spike_writer writer = ss_spike_writer_start(store, "cells", 1, SIZE_MAX);
    ss_spike_write(&writer, 2, 0);
    ss_spike_write(&writer, 1, 0);
    cr_assert_not(ss_store_commit(store, &error));
    store = ss_store_create(scratch_path("a.h5"), &error);
    writer = ss_spike_writer_start(store, "layer 2/3", 1, SIZE_MAX);
    ss_spike_write(&writer, 1, 0);
    cr_assert_not(ss_store_commit(store, &error));
    assert_contains(error.message, "\"layer 2/3\" must not hold a slash");
}

Test(store, a_resumed_recording_has_the_bytes_of_an_unbroken_one)
{
    const char *whole = scratch_path("a.h5"), *resumed = scratch_path("b.h5");
    const char *saved = scratch_path("checkpoint.h5");
    check(ss_store_commit(record(whole, NULL, 0, SPIKES), &error));
    struct ss_store *broken = record(resumed, NULL, 0, 12345);
    struct ss_store *checkpoint = ss_store_create(saved, &error);
    ss_series_save_all(broken, checkpoint, "/recordings");
    ss_store_discard(broken);
    struct ss_archive *archive = commit_and_open(checkpoint, saved);
    check(ss_store_commit(record(resumed, archive, 12345, SPIKES), &error));
    ss_archive_close(archive);
    assert_same_bytes(whole, resumed);
    cr_assert_eq(scratch_count(), 3);
}

Test(store, running_out_of_space_anywhere_keeps_the_earlier_file)
{
    const char *path = scratch_path("a.h5");
    check(ss_store_commit(record(path, NULL, 0, SPIKES), &error));
    size_t size;
    slurp(path, &size);
    scratch_text("a.h5", "earlier");
    for (size_t missing = 1; missing <= size; missing += (size - 1) / 40) {
        scratch_limit_file_size(size - missing);
        struct ss_store *store = record(path, NULL, 0, SPIKES);
        bool committed = store && ss_store_commit(store, &error);
        scratch_limit_file_size(SIZE_MAX);
        cr_assert(!committed && error.status == SS_FAILED);
        assert_contains(error.message, "a.h5: cannot write: File too large");
        cr_assert_eq(scratch_count(), 1);
        cr_assert_eq(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    }
    cr_assert_str_eq(slurp(path, NULL), "earlier");
}

/* Present under the leak checker. NOLINTNEXTLINE(bugprone-reserved-identifier) */
__attribute__((weak)) void __lsan_disable(void), __lsan_enable(void);

/* HDF5 1.10 leaks each header whose checksum is wrong. */
static void watch_leaks(bool watch)
{
    if (__lsan_enable)
        (watch ? __lsan_enable : __lsan_disable)();
}

Test(store, damage_is_noticed_in_silence, .init = cr_redirect_stderr)
{
    watch_leaks(false);
    const char *path = scratch_path("a.h5");
    check(ss_store_commit(write_parts(path), &error));
    size_t size, noticed = 0;
    char *bytes = (char *)slurp(path, &size);
    for (size_t at = 0; at < size; at += at < 4096 ? 13 : 30011) {
        bytes[at] ^= 0x10;
        struct ss_archive *archive = ss_archive_open(scratch_bytes("b.h5", bytes, size), &error);
        bytes[at] ^= 0x10;
        if (!archive || !read_small_parts(archive) ||
            !read_weights(archive, "/network/input/weights")) {
            cr_assert_eq(error.status, SS_BAD_INPUT, "%s", error.message);
            noticed++;
        }
        ss_archive_close(archive);
    }
    watch_leaks(true);
    cr_assert_gt(noticed, 100); /* the rest fell in unused space */
    cr_assert_null(ss_archive_open(scratch_bytes("b.h5", bytes, size - 1), &error));
    assert_contains(error.message, "b.h5: the file is truncated");
    cr_assert_stderr_eq_str("");
}

Test(store, a_damaged_header_never_passes_for_a_shorter_one)
{
    const char *path = scratch_path("a.h5");
    const char *const paths[] = {"/a", "/b", "/c"};
    struct ss_store *store = ss_store_create(path, &error);
    for (size_t i = 0; i < SS_COUNT(paths); i++)
        ss_store_real(store, paths[i], 1);
    check(ss_store_commit(store, &error));
    size_t size, tried = 0;
    char *bytes = (char *)slurp(path, &size);
    watch_leaks(false);
    /* Each block that continues a header starts with this signature. */
    for (char *at = bytes; (at = memmem(at, size - (size_t)(at - bytes), "OCHK", 4)); tried++) {
        *at ^= 1;
        struct ss_archive *archive = ss_archive_open(scratch_bytes("b.h5", bytes, size), &error);
        *at++ ^= 1;
        for (size_t i = 0; archive && i < 2 * SS_COUNT(paths); i++)
            cr_assert(ss_archive_has(archive, paths[i / 2]));
        ss_archive_close(archive);
    }
    watch_leaks(true);
    cr_assert_gt(tried, 0);
}
