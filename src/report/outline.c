#include "report/outline.h"

#include "base/memory.h"
#include "store/network.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LISTED = 16 };

struct outline {
    const struct ss_contents *contents;
    struct ss_archive *archive;
    struct ss_outline_reader reader;
    struct ss_error *error;
};

#define SAY(outline, label, ...)                                                                   \
    (outline)->reader.line((outline)->reader.context, label, SS_AT(__VA_ARGS__))

static const char *plural(double count)
{
    return count == 1 ? "" : "s";
}

static bool say_text(const struct outline *outline, const char *label, char *text)
{
    if (!text)
        return false;
    SAY(outline, label, "%.900s", text);
    free(text);
    return true;
}

static bool say_origin(const struct outline *outline)
{
    struct ss_archive *archive = outline->archive;
    if (outline->contents->model)
        SAY(outline, "model", "%.100s", outline->contents->model);
    if (ss_archive_has(archive, SS_PATH_STATE))
        SAY(outline, "checkpoint", "of an unfinished run, which --resume takes up");
    return (!ss_archive_has_attribute(archive, "/", "written_by") ||
            say_text(outline, "written by",
                     ss_archive_text_attribute(archive, "/", "written_by", outline->error))) &&
           (!ss_archive_has(archive, SS_PATH_SOURCE_MODEL) ||
            say_text(outline, "applied from",
                     ss_archive_text(archive, SS_PATH_SOURCE_MODEL, outline->error)));
}

static void say_names(const struct outline *outline, const char *label, char **names, size_t count)
{
    char list[800];
    size_t used = 0, shown = 0;
    for (; shown < count && used < 200; shown++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.100s", shown ? ", " : "",
                                 names[shown]);
    if (count > 0)
        SAY(outline, label, "%zu: %s%s", count, list, shown < count ? ", ..." : "");
}

static bool say_data(const struct outline *outline)
{
    const struct ss_contents *contents = outline->contents;
    const struct ss_schema *schema = &contents->schema;
    if (schema->channels)
        SAY(outline, "sample", "%zu x %zu pixels, %s", schema->width, schema->height,
            schema->channels == 1 ? "grey" : "colour");
    else if (schema->columns)
        say_names(outline, "columns", schema->columns, schema->dimensions);
    else if (schema->dimensions)
        SAY(outline, "columns", "%zu", schema->dimensions);
    say_names(outline, "classes", schema->classes, schema->class_count);
    size_t codewords = contents->codebook.count, columns = contents->map_columns;
    if (columns)
        SAY(outline, "codewords", "%zu, on a map of %zu x %zu", codewords, codewords / columns,
            columns);
    else if (codewords)
        SAY(outline, ss_contents_codewords(contents), "%zu", codewords);

    const char *answers = ss_archive_has(outline->archive, SS_PATH_TEST_WINNERS)
                              ? SS_PATH_TEST_WINNERS
                              : SS_PATH_TEST_PREDICTIONS;
    struct ss_extent extent;
    if (!ss_archive_has(outline->archive, answers))
        return true;
    if (!ss_contents_extent(contents, answers, 1, &extent, outline->error))
        return false;
    char *source = NULL;
    if (ss_archive_has_attribute(outline->archive, SS_PATH_TEST, "source") &&
        !(source =
              ss_archive_text_attribute(outline->archive, SS_PATH_TEST, "source", outline->error)))
        return false;
    SAY(outline, "test samples", "%zu%s%.40s", extent.size[0], source ? ", from the " : "",
        source ? source : "");
    free(source);
    return true;
}

static void say_study(const struct outline *outline)
{
    const struct ss_run_table *table = &outline->contents->study;
    if (table->runs > 0)
        SAY(outline, "runs", "%s", ss_run_table_census(table).text);
    for (size_t i = 0; i < SS_MIN(table->factor_count, MOST_LISTED); i++)
        say_names(outline, table->factors[i].name, table->factors[i].texts,
                  table->factors[i].axis.count);
    for (size_t run = 0, shown = 0; run < table->runs && shown < MOST_LISTED; run++)
        if (table->errors[run])
            SAY(outline, shown++ ? "" : "failed", "%s: %.600s", ss_run_table_label(table, run).text,
                table->errors[run]);
}

static bool say_population(const struct outline *outline, const char *label, const char *name)
{
    struct ss_stored_path group = ss_stored_path(SS_PATH_POPULATION, name);
    double size = 0;
    char *type = ss_archive_text_attribute(outline->archive, group.text, "type", outline->error);
    bool ok =
        type && ss_contents_attribute(outline->contents, group.text, "size", &size, outline->error);
    if (ok)
        SAY(outline, label, "%.100s: %.0f %.40s neuron%s", name, size, type, plural(size));
    free(type);
    return ok;
}

static bool say_projection(const struct outline *outline, const char *label, const char *name)
{
    struct ss_archive *archive = outline->archive;
    struct ss_error *error = outline->error;
    struct ss_stored_path group = ss_stored_path(SS_PATH_PROJECTION, name);
    struct ss_stored_path plasticity = ss_stored_path(SS_PATH_PROJECTION_RULE, name);
    char *from = NULL, *to = NULL, *receptor = NULL, *rule = NULL;
    bool ok = (from = ss_archive_text_attribute(archive, group.text, "from", error)) &&
              (to = ss_archive_text_attribute(archive, group.text, "to", error)) &&
              (receptor = ss_archive_text_attribute(archive, group.text, "receptor", error)) &&
              (!ss_archive_has(archive, plasticity.text) ||
               (rule = ss_archive_text_attribute(archive, plasticity.text, "rule", error)));
    if (ok)
        SAY(outline, label, "%.100s: %.100s to %.100s, %.40s%s%.40s", name, from, to, receptor,
            rule ? ", plasticity: " : "", rule ? rule : "");
    free(from);
    free(to);
    free(receptor);
    free(rule);
    return ok;
}

static bool say_spikes(const struct outline *outline, const char *label, const char *name)
{
    struct ss_recording recording;
    if (!ss_contents_recording(outline->contents, name, &recording, outline->error))
        return false;
    SAY(outline, label, "%.100s: %zu in %.10g ms", name, recording.spikes,
        round(1000 * (recording.stop - recording.start)) / 1000);
    return true;
}

typedef bool member_sayer(const struct outline *outline, const char *label, const char *name);

/* The label stands on the first line only. */
static bool say_each(const struct outline *outline, const char *label, const char *group,
                     member_sayer *say)
{
    struct ss_text_list names;
    bool ok = ss_contents_names(outline->contents, group, &names, outline->error);
    for (size_t i = 0; ok && i < SS_MIN(names.count, MOST_LISTED); i++)
        ok = say(outline, i ? "" : label, names.items[i]);
    if (ok && names.count > MOST_LISTED)
        SAY(outline, "", "and %zu more", names.count - MOST_LISTED);
    free(names.items);
    return ok;
}

bool ss_outline(const struct ss_contents *contents, struct ss_outline_reader reader,
                struct ss_error *error)
{
    const struct outline outline = {contents, contents->archive, reader, error};
    if (!say_origin(&outline))
        return false;
    say_study(&outline);
    return say_data(&outline) &&
           say_each(&outline, "populations", SS_PATH_POPULATIONS, say_population) &&
           say_each(&outline, "projections", SS_PATH_PROJECTIONS, say_projection) &&
           say_each(&outline, "spikes", SS_PATH_SPIKES, say_spikes);
}

static void say_dataset(const struct outline *outline, const char *path, enum ss_stored_kind kind,
                        struct ss_extent extent)
{
    static const char *const kinds[] = {
        [SS_STORED_REALS] = "real", [SS_STORED_INTEGERS] = "integer", [SS_STORED_TEXTS] = "text"};
    char sizes[SS_MOST_AXES * 24] = "";
    for (int axis = 0, used = 0; axis < extent.rank; axis++)
        used += sprintf(sizes + used, axis ? " x %zu" : ", %zu", extent.size[axis]);
    SAY(outline, path, "%s%s", kinds[kind], sizes);
}

/* Those that ss_outline() has told of, and the insides of a checkpoint. */
static bool is_summed_up(const char *path)
{
    return ss_word_index(SS_PATH_METRICS "|" SS_PATH_NETWORK "|" SS_PATH_PICTURES "|" SS_PATH_SPIKES
                                         "|" SS_PATH_STATE "|" SS_PATH_RECORDINGS,
                         path) >= 0;
}

/* `depth` bounds the walk, since hard links can form a loop. */
static bool say_members(const struct outline *outline, const char *group, int depth)
{
    struct ss_text_list names;
    bool ok = ss_contents_names(outline->contents, *group ? group : "/", &names, outline->error);
    size_t count = SS_MIN(names.count, *group ? MOST_LISTED : 2 * MOST_LISTED);
    for (size_t i = 0; ok && i < count; i++) {
        struct ss_stored_path path = ss_stored_path("%s/%s", group, names.items[i]);
        enum ss_stored_kind kind;
        struct ss_extent extent;
        if (!ss_archive_describe(outline->archive, path.text, &kind, &extent, outline->error))
            ok = false;
        else if (kind != SS_STORED_GROUP)
            say_dataset(outline, path.text, kind, extent);
        else if (depth == 0 || is_summed_up(path.text))
            SAY(outline, path.text, "group");
        else
            ok = say_members(outline, path.text, depth - 1);
    }
    if (ok && count < names.count)
        SAY(outline, "", "and %zu more", names.count - count);
    free(names.items);
    return ok;
}

bool ss_outline_paths(const struct ss_contents *contents, struct ss_outline_reader reader,
                      struct ss_error *error)
{
    return say_members(&(struct outline){contents, contents->archive, reader, error}, "", 2);
}
