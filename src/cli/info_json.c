/* What a result holds, as one JSON object. */
#include "cli/cli.h"
#include "report/outline.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>

/* JSON has no place for bytes that are not UTF-8, nor for numbers that are not finite. */
static json_t *text(const char *bytes)
{
    json_t *string = json_string(bytes);
    if (string)
        return string;
    struct ss_phrase plain = ss_phrase("%s", bytes);
    for (char *c = plain.text; *c; c++)
        *c = (unsigned char)*c < 128 ? *c : '?';
    return json_string(plain.text);
}

static json_t *number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static void set(json_t *object, const char *key, json_t *value)
{
    json_t *name = text(key);
    json_object_set_new(object, json_string_value(name), value);
    json_decref(name);
}

static json_t *texts(char *const *items, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, text(items[i]));
    return list;
}

/* An object with a list for each dataset of the group. */
static json_t *columns(struct ss_contents *contents, const char *group)
{
    struct ss_text_list names = ss_contents_names(contents, group), words;
    json_t *object = json_object();
    for (size_t i = 0; ss_contents_ok(contents) && i < names.count; i++) {
        struct ss_stored_path path = ss_stored_path("%s/%s", group, names.items[i]);
        struct ss_extent extent;
        enum ss_stored_kind kind;
        double *values;
        if (!ss_archive_describe(contents->archive, path.text, &kind, &extent, contents->error))
            break;
        if (kind == SS_STORED_TEXTS) {
            if (ss_archive_texts(contents->archive, path.text, &words, contents->error) &&
                ss_pool_add(&contents->pool, words.items, contents->error))
                set(object, names.items[i], texts(words.items, words.count));
        } else if (ss_contents_load(contents, path.text, values, &extent)) {
            json_t *list = json_array();
            for (size_t k = 0; k < ss_extent_count(extent); k++)
                json_array_append_new(list, kind == SS_STORED_INTEGERS && fabs(values[k]) < 0x1p63
                                                ? json_integer((json_int_t)values[k])
                                                : number(values[k]));
            set(object, names.items[i], list);
        }
    }
    return object;
}

static void add_dataset(void *datasets, const char *path, struct ss_extent extent)
{
    json_t *shape = json_array();
    for (int axis = 0; axis < extent.rank; axis++)
        json_array_append_new(shape, json_integer((json_int_t)extent.size[axis]));
    set(datasets, path, shape);
}

static void add_attribute(json_t *object, const char *key, struct ss_contents *contents,
                          const char *path, const char *name)
{
    if (ss_contents_ok(contents) && ss_archive_has_attribute(contents->archive, path, name))
        set(object, key, text(ss_contents_text(contents, path, name)));
}

static void add_count(json_t *object, const char *key, size_t count)
{
    if (count > 0)
        set(object, key, json_integer((json_int_t)count));
}

static void add_data(json_t *object, struct ss_contents *contents)
{
    const struct ss_schema *schema = &contents->schema;
    add_count(object, "dimensions", schema->dimensions);
    if (schema->columns)
        set(object, "columns", texts(schema->columns, schema->dimensions));
    if (schema->class_count > 0)
        set(object, "classes", texts(schema->classes, schema->class_count));
    add_count(object, "codewords", contents->codebook.count);
    add_count(object, "map_rows", contents->map.columns ? contents->map.rows : 0);
    add_count(object, "map_columns", contents->map.columns);
    add_count(object, "stages", contents->map.columns ? contents->stages : 0);
    add_count(object, "test_samples", ss_contents_test_samples(contents));
    add_attribute(object, "test_source", contents, SS_PATH_TEST, "source");
}

bool print_contents_json(struct ss_contents *contents)
{
    static const char *const tables[][2] = {{"by_picture", SS_PATH_TEST_PICTURES},
                                            {"by_stage", SS_PATH_TEST_STAGES},
                                            {"run_parameters", SS_PATH_RUN_PARAMETERS},
                                            {"run_metrics", SS_PATH_RUN_METRICS}};
    json_t *object = json_object(), *metrics = json_object(), *datasets = json_object();
    add_attribute(object, "model", contents, "/", "model");
    add_attribute(object, "written_by", contents, "/", "written_by");
    set(object, "checkpoint", json_boolean(ss_contents_has(contents, SS_PATH_STATE)));
    add_data(object, contents);
    struct ss_text_list names = ss_contents_names(contents, SS_PATH_METRICS);
    double *value;
    for (size_t i = 0; i < names.count; i++)
        if (ss_contents_load(contents, SS_AT(SS_PATH_METRIC, names.items[i]), value, &SS_SCALAR))
            set(metrics, names.items[i], number(*value));
    set(object, "metrics", metrics);
    for (size_t i = 0; i < SS_COUNT(tables); i++)
        if (ss_contents_has(contents, tables[i][1]))
            set(object, tables[i][0], columns(contents, tables[i][1]));
    ss_outline_paths(contents, (struct ss_outline_reader){datasets, .dataset = add_dataset});
    set(object, "datasets", datasets);
    bool ok =
        ss_contents_ok(contents) &&
        ((object && json_dumpf(object, stdout, JSON_ENSURE_ASCII) == 0 && putchar('\n') != EOF) ||
         ss_fail(contents->error, "cannot print the summary"));
    json_decref(object);
    return ok;
}
