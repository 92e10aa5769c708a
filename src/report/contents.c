#include "report/contents.h"

#include "data/schema.h"

#include <math.h>
#include <string.h>

void ss_contents_refuse(struct ss_contents *contents, const char *path, const char *fault)
{
    if (ss_contents_ok(contents))
        ss_error_set(contents->error, SS_BAD_INPUT, "%s: %s %s", ss_archive_name(contents->archive),
                     path, fault);
}

double ss_contents_number(struct ss_contents *contents, const char *path, const char *name,
                          double fallback)
{
    double value;
    if (!ss_contents_ok(contents) || !ss_archive_has_attribute(contents->archive, path, name) ||
        !ss_archive_real_attribute(contents->archive, path, name, &value, contents->error))
        return fallback;
    if (!(fabs(value) < 1e18))
        ss_contents_refuse(contents, SS_PHRASE("%s: its %s", path, name), "is out of range");
    return ss_contents_ok(contents) ? value : fallback;
}

const char *ss_contents_text(struct ss_contents *contents, const char *path, const char *name)
{
    struct ss_error *error = contents->error;
    char *text = !ss_contents_ok(contents) ? NULL
                 : name ? ss_archive_text_attribute(contents->archive, path, name, error)
                        : ss_archive_text(contents->archive, path, error);
    return ss_pool_add(&contents->pool, text, error) ? text : "";
}

struct ss_text_list ss_contents_names(struct ss_contents *contents, const char *group)
{
    struct ss_text_list names;
    double *indices;
    if (!ss_contents_has(contents, group) ||
        !ss_archive_children(contents->archive, group, &names, contents->error) ||
        !ss_pool_add(&contents->pool, names.items, contents->error) ||
        !ss_contents_new(contents, indices, names.count))
        return (struct ss_text_list){0};
    bool of_projections = !strcmp(group, SS_PATH_PROJECTIONS) || !strcmp(group, SS_PATH_HISTORIES);
    for (size_t i = 0; i < names.count; i++) {
        char *name = names.items[i];
        double index = ss_contents_number(
            contents, SS_AT(of_projections ? SS_PATH_PROJECTION : SS_PATH_POPULATION, name),
            "index", INFINITY);
        size_t place = i;
        for (; place > 0 && indices[place - 1] > index; place--) {
            indices[place] = indices[place - 1];
            names.items[place] = names.items[place - 1];
        }
        indices[place] = index;
        names.items[place] = name;
    }
    return names;
}

struct ss_extent ss_contents_extent(struct ss_contents *contents, const char *path, int rank)
{
    struct ss_extent extent = {0};
    if (ss_contents_ok(contents) &&
        ss_archive_describe(contents->archive, path, NULL, &extent, contents->error) &&
        extent.rank != rank)
        ss_contents_refuse(contents, path,
                           SS_PHRASE("has %d axes; expected %d", extent.rank, rank));
    return ss_contents_ok(contents) ? extent : (struct ss_extent){.rank = rank};
}

size_t ss_contents_test_samples(struct ss_contents *contents)
{
    const char *answers = ss_contents_has(contents, SS_PATH_TEST_WINNERS)
                              ? SS_PATH_TEST_WINNERS
                              : SS_PATH_TEST_PREDICTIONS;
    return ss_contents_has(contents, answers) ? ss_contents_extent(contents, answers, 1).size[0]
                                              : 0;
}

const char *ss_contents_tested(struct ss_contents *contents)
{
    bool is_said = ss_contents_ok(contents) &&
                   ss_archive_has_attribute(contents->archive, SS_PATH_TEST, "source");
    const char *source = is_said ? ss_contents_text(contents, SS_PATH_TEST, "source") : "";
    return strcmp(source, "training data") == 0    ? "training"
           : strcmp(source, "held-out folds") == 0 ? "held-out"
                                                   : "test";
}

struct ss_recording ss_contents_recording(struct ss_contents *contents, const char *population)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_SPIKES_OF, population);
    struct ss_stored_path times = ss_stored_path(SS_PATH_SPIKE_TIMES, population);
    struct ss_recording recording = {.spikes = ss_contents_extent(contents, times.text, 1).size[0]};
    if (recording.spikes > 0)
        (void)ss_contents_rows(contents, times.text, &recording.stop, recording.spikes - 1,
                               SS_EXTENT(1));
    recording.size = ss_contents_number(contents, group.text, "size", 0);
    recording.start = ss_contents_number(contents, group.text, "start", 0);
    recording.stop = ss_contents_number(contents, group.text, "stop", recording.stop);
    return recording;
}

static void read_metrics(struct ss_contents *contents)
{
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_METRICS);
    double *value;
    for (size_t i = 0; i < names.count; i++)
        if (ss_contents_load(contents, SS_AT(SS_PATH_METRIC, names.items[i]), value, &SS_SCALAR))
            contents->metrics_left_out +=
                !ss_metrics_set(&contents->metrics, names.items[i], *value);
    ss_metrics_sort(&contents->metrics);
}

static void read_map(struct ss_contents *contents, size_t codewords)
{
    struct ss_map_shape *map = &contents->map;
    map->columns =
        (size_t)fmax(ss_contents_number(contents, SS_PATH_CODEBOOK, "map_columns", 0), 0);
    map->rows = codewords / SS_MAX(1, map->columns);
    map->torus = ss_contents_number(contents, SS_PATH_CODEBOOK, "map_torus", 0) != 0;
    map->hexagonal = ss_contents_number(contents, SS_PATH_CODEBOOK, "map_hexagonal", 0) != 0;
    if (codewords == 0 || codewords % SS_MAX(1, map->columns) != 0)
        ss_contents_refuse(contents, SS_PATH_CODEBOOK, "does not fill its map");
}

static void read_codebook(struct ss_contents *contents)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, contents->schema.dimensions);
    float *values;
    if (ss_contents_has(contents, SS_PATH_CODEBOOK)) {
        values = ss_archive_codebook(contents->archive, &contents->scaling, extent.size,
                                     contents->error);
        if (!ss_pool_add(&contents->pool, values, contents->error))
            return;
        read_map(contents, extent.size[0]);
    } else if (ss_contents_has(contents, SS_PATH_RECEPTOR_POSITIONS) &&
               ss_contents_load(contents, SS_PATH_RECEPTOR_POSITIONS, values, &extent)) {
        contents->is_receptors = true;
    } else {
        return;
    }
    contents->codebook = (struct ss_points){values, extent.size[0], extent.size[1]};
}

static void read_stages(struct ss_contents *contents)
{
    struct ss_points first = contents->codebook;
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, first.count, first.dimensions);
    float *values;
    if (!first.values || !ss_contents_has(contents, SS_PATH_STAGE_CODEBOOKS) ||
        !ss_contents_load(contents, SS_PATH_STAGE_CODEBOOKS, values, &extent))
        return;
    bool is_sound = extent.size[0] >= 1 && extent.size[0] <= SS_MOST_STAGES;
    for (size_t i = 0; i < ss_extent_count(extent); i++)
        is_sound &= isfinite(values[i]) != 0;
    if (!is_sound) {
        ss_contents_refuse(contents, SS_PATH_STAGE_CODEBOOKS, "is out of range");
        return;
    }
    contents->codebook.values = values;
    contents->stages = extent.size[0];
}

static void read_input(struct ss_contents *contents)
{
    struct ss_text_list classes;
    if (ss_contents_has(contents, SS_PATH_INPUT_OFFSET)) {
        ss_archive_schema(contents->archive, &contents->schema, &contents->scaling,
                          contents->error);
        read_codebook(contents);
        read_stages(contents);
    } else if (ss_contents_has(contents, SS_PATH_CLASSES) &&
               ss_archive_texts(contents->archive, SS_PATH_CLASSES, &classes, contents->error)) {
        contents->schema.classes = classes.items;
        contents->schema.class_count = classes.count;
    }
}

/* A runner's file may state no format version. */
static struct ss_archive *open_archive(const char *path, struct ss_error *error)
{
    struct ss_archive *archive = ss_archive_open_foreign(path, error);
    if (!archive ||
        (!ss_archive_has_attribute(archive, "/", "format_version") &&
         ss_archive_has(archive, SS_PATH_SPIKES) && ss_archive_has(archive, SS_PATH_METRICS)))
        return archive;
    ss_archive_close(archive);
    return ss_archive_open(path, error);
}

bool ss_contents_open(struct ss_contents *contents, const char *path, struct ss_error *error)
{
    *contents =
        (struct ss_contents){.archive = open_archive(path, error), .error = error, .stages = 1};
    if (!contents->archive)
        return false;
    error->status = SS_OK;
    read_metrics(contents);
    read_input(contents);
    if (ss_contents_has(contents, SS_PATH_RUNS))
        ss_archive_run_table(contents->archive, &contents->study, error);
    contents->recorded = ss_contents_names(contents, SS_PATH_SPIKES);
    return ss_contents_ok(contents);
}

void ss_contents_close(struct ss_contents *contents)
{
    ss_archive_close(contents->archive);
    ss_pool_free(&contents->pool);
    ss_stored_schema_free(&contents->schema);
    ss_scaling_free(&contents->scaling);
    ss_run_table_free(&contents->study);
}
