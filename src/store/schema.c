#include "store/schema.h"

#include <math.h>
#include <stdlib.h>

void ss_store_schema(struct ss_store *store, const struct ss_schema *schema,
                     const struct ss_scaling *scaling)
{
    struct ss_extent extent = SS_EXTENT(schema->dimensions);
    ss_store_array(store, "/input/offset", scaling->offset, extent, "dimension");
    ss_store_array(store, "/input/span", scaling->span, extent, "dimension");
    const uint32_t shape[] = {(uint32_t)schema->height, (uint32_t)schema->width,
                              (uint32_t)schema->channels};
    if (schema->channels > 0)
        ss_store_array(store, "/input/shape", shape, SS_EXTENT(3), "height, width and channels");
    if (schema->columns)
        ss_store_texts(store, "/input/columns", (const char *const *)schema->columns,
                       schema->dimensions);
    if (schema->class_count > 0)
        ss_store_texts(store, "/classes", (const char *const *)schema->classes,
                       schema->class_count);
}

static bool read_scaling(struct ss_archive *archive, struct ss_scaling *scaling,
                         struct ss_error *error)
{
    struct ss_extent extent = SS_EXTENT(SS_ANY_SIZE);
    if (!ss_archive_load(archive, "/input/offset", scaling->offset, &extent, error) ||
        !ss_archive_load(archive, "/input/span", scaling->span, &extent, error))
        return false;
    scaling->dimensions = extent.size[0];
    scaling->identity = true;
    bool sound = scaling->dimensions > 0;
    for (size_t i = 0; i < scaling->dimensions; i++) {
        sound = sound && isfinite(scaling->offset[i]) && isfinite(scaling->span[i]) &&
                scaling->span[i] > 0;
        scaling->identity = scaling->identity && scaling->offset[i] == 0 && scaling->span[i] == 1;
    }
    return sound || ss_reject(error, "%s: /input/offset and /input/span are not a scaling",
                              ss_archive_name(archive));
}

static bool read_shape(struct ss_archive *archive, struct ss_schema *schema, struct ss_error *error)
{
    uint32_t shape[3];
    if (!ss_archive_array(archive, "/input/shape", shape, SS_EXTENT(3), error))
        return false;
    schema->height = shape[0];
    schema->width = shape[1];
    schema->channels = shape[2];
    return ((shape[2] == 1 || shape[2] == 3) &&
            (double)shape[0] * shape[1] * shape[2] == (double)schema->dimensions) ||
           ss_reject(error, "%s: /input/shape does not fit %zu dimensions",
                     ss_archive_name(archive), schema->dimensions);
}

static bool read_names(struct ss_archive *archive, const char *path, char ***names, size_t *count,
                       struct ss_error *error)
{
    struct ss_text_list list;
    if (!ss_archive_has(archive, path))
        return true;
    if (!ss_archive_texts(archive, path, &list, error))
        return false;
    *names = list.items;
    *count = list.count;
    return true;
}

bool ss_archive_schema(struct ss_archive *archive, struct ss_schema *schema,
                       struct ss_scaling *scaling, struct ss_error *error)
{
    if (!read_scaling(archive, scaling, error))
        return false;
    size_t columns = schema->dimensions = scaling->dimensions;
    return (!ss_archive_has(archive, "/input/shape") || read_shape(archive, schema, error)) &&
           read_names(archive, "/classes", &schema->classes, &schema->class_count, error) &&
           read_names(archive, "/input/columns", &schema->columns, &columns, error) &&
           (columns == schema->dimensions ||
            ss_reject(error, "%s: /input/columns has %zu names for %zu dimensions",
                      ss_archive_name(archive), columns, schema->dimensions));
}

void ss_stored_schema_free(struct ss_schema *schema)
{
    free(schema->columns);
    free(schema->classes);
    *schema = (struct ss_schema){0};
}
