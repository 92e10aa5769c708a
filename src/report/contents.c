#include "report/contents.h"

#include "base/memory.h"
#include "data/schema.h"
#include "store/network.h"

#include <string.h>

enum { MOST_ORDERED = 200 }; /* more names stay in the order of their bytes */

bool ss_contents_attribute(const struct ss_contents *contents, const char *path, const char *name,
                           double *value, struct ss_error *error)
{
    struct ss_archive *archive = contents->archive;
    if (!ss_archive_has_attribute(archive, path, name))
        return true;
    return ss_archive_real_attribute(archive, path, name, value, error) &&
           (fabs(*value) < 1e18 || ss_reject(error, "%s: %s: its %s is out of range",
                                             ss_archive_name(archive), path, name));
}

bool ss_contents_names(const struct ss_contents *contents, const char *group,
                       struct ss_text_list *names, struct ss_error *error)
{
    *names = (struct ss_text_list){0};
    if (!ss_archive_has(contents->archive, group))
        return true;
    if (!ss_archive_children(contents->archive, group, names, error))
        return false;
    bool of_projections = !strcmp(group, SS_PATH_PROJECTIONS) || !strcmp(group, SS_PATH_HISTORIES);
    double indices[MOST_ORDERED];
    for (size_t i = 0; names->count <= MOST_ORDERED && i < names->count; i++) {
        char *name = names->items[i];
        double index = INFINITY;
        if (!ss_contents_attribute(
                contents,
                SS_AT("%s/%s", of_projections ? SS_PATH_PROJECTIONS : SS_PATH_POPULATIONS, name),
                "index", &index, error))
            return false;
        size_t place = i;
        for (; place > 0 && indices[place - 1] > index; place--) {
            indices[place] = indices[place - 1];
            names->items[place] = names->items[place - 1];
        }
        indices[place] = index;
        names->items[place] = name;
    }
    return true;
}

bool ss_contents_extent(const struct ss_contents *contents, const char *path, int rank,
                        struct ss_extent *extent, struct ss_error *error)
{
    return ss_archive_describe(contents->archive, path, NULL, extent, error) &&
           (extent->rank == rank ||
            ss_reject(error, "%s: %s has %d axes; expected %d", ss_archive_name(contents->archive),
                      path, extent->rank, rank));
}

bool ss_contents_recording(const struct ss_contents *contents, const char *population,
                           struct ss_recording *recording, struct ss_error *error)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_SPIKES_OF, population);
    struct ss_stored_path times = ss_stored_path(SS_PATH_SPIKE_TIMES, population);
    struct ss_extent extent;
    if (!ss_contents_extent(contents, times.text, 1, &extent, error))
        return false;
    *recording = (struct ss_recording){.spikes = extent.size[0]};
    return (recording->spikes == 0 ||
            ss_archive_rows(contents->archive, times.text, SS_STORED_DOUBLE, &recording->stop,
                            recording->spikes - 1, SS_EXTENT(1), error)) &&
           ss_contents_attribute(contents, group.text, "size", &recording->size, error) &&
           ss_contents_attribute(contents, group.text, "start", &recording->start, error) &&
           ss_contents_attribute(contents, group.text, "stop", &recording->stop, error);
}

static bool read_metrics(struct ss_contents *contents, struct ss_error *error)
{
    struct ss_text_list names;
    bool ok = ss_contents_names(contents, SS_PATH_METRICS, &names, error);
    for (size_t i = 0; ok && i < SS_MIN(names.count, SS_MOST_METRICS); i++) {
        double value;
        ok = ss_archive_real(contents->archive, SS_AT(SS_PATH_METRIC, names.items[i]), &value,
                             error);
        if (ok)
            ss_metrics_set(&contents->metrics, names.items[i], value);
    }
    free(names.items);
    ss_metrics_sort(&contents->metrics);
    return ok;
}

static bool read_codebook(struct ss_contents *contents, struct ss_error *error)
{
    struct ss_points *codebook = &contents->codebook;
    double columns = 0;
    codebook->dimensions = contents->schema.dimensions;
    codebook->values =
        ss_archive_codebook(contents->archive, &contents->scaling, &codebook->count, error);
    if (!codebook->values ||
        !ss_contents_attribute(contents, SS_PATH_CODEBOOK, "map_columns", &columns, error))
        return false;
    contents->map_columns = (size_t)fmax(columns, 0);
    return (codebook->count > 0 && codebook->count % SS_MAX(1, contents->map_columns) == 0) ||
           ss_reject(error, "%s: %s does not fill its map", ss_archive_name(contents->archive),
                     SS_PATH_CODEBOOK);
}

static bool read_receptors(struct ss_contents *contents, struct ss_error *error)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE, contents->schema.dimensions);
    float *positions;
    if (!ss_archive_has(contents->archive, SS_PATH_RECEPTOR_POSITIONS))
        return true;
    if (!ss_archive_load(contents->archive, SS_PATH_RECEPTOR_POSITIONS, positions, &extent, error))
        return false;
    contents->codebook = (struct ss_points){positions, extent.size[0], extent.size[1]};
    contents->is_receptors = true;
    return true;
}

static bool read_input(struct ss_contents *contents, struct ss_error *error)
{
    struct ss_archive *archive = contents->archive;
    if (ss_archive_has(archive, SS_PATH_INPUT_OFFSET))
        return ss_archive_schema(archive, &contents->schema, &contents->scaling, error) &&
               (ss_archive_has(archive, SS_PATH_CODEBOOK) ? read_codebook
                                                          : read_receptors)(contents, error);
    struct ss_text_list classes = {0};
    if (ss_archive_has(archive, SS_PATH_CLASSES) &&
        !ss_archive_texts(archive, SS_PATH_CLASSES, &classes, error))
        return false;
    contents->schema.classes = classes.items;
    contents->schema.class_count = classes.count;
    return true;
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
    *contents = (struct ss_contents){.archive = open_archive(path, error)};
    struct ss_archive *archive = contents->archive;
    return archive &&
           (!ss_archive_has_attribute(archive, "/", "model") ||
            (contents->model = ss_archive_text_attribute(archive, "/", "model", error))) &&
           read_metrics(contents, error) && read_input(contents, error) &&
           (!ss_archive_is_study(archive) ||
            ss_archive_run_table(archive, &contents->study, error)) &&
           ss_contents_names(contents, SS_PATH_SPIKES, &contents->recorded, error);
}

void ss_contents_close(struct ss_contents *contents)
{
    ss_archive_close(contents->archive);
    free(contents->model);
    ss_stored_schema_free(&contents->schema);
    ss_scaling_free(&contents->scaling);
    free((void *)contents->codebook.values);
    free(contents->recorded.items);
    ss_run_table_free(&contents->study);
}
