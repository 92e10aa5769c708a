#include "store/form.h"

#include <math.h>
#include <stdlib.h>

void ss_store_form(struct ss_store *store, const struct ss_form *form,
                   const struct ss_scaling *scaling)
{
    struct ss_extent extent = SS_EXTENT(form->dimensions);
    ss_store_array(store, "/input/offset", scaling->offset, extent, "dimension");
    ss_store_array(store, "/input/span", scaling->span, extent, "dimension");
    const uint32_t shape[] = {(uint32_t)form->height, (uint32_t)form->width,
                              (uint32_t)form->channels};
    if (form->channels > 0)
        ss_store_array(store, "/input/shape", shape, SS_EXTENT(3), "height, width and channels");
    if (form->columns)
        ss_store_texts(store, "/input/columns", (const char *const *)form->columns,
                       form->dimensions);
    if (form->class_count > 0)
        ss_store_texts(store, "/classes", (const char *const *)form->classes, form->class_count);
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

static bool read_shape(struct ss_archive *archive, struct ss_form *form, struct ss_error *error)
{
    uint32_t shape[3];
    if (!ss_archive_array(archive, "/input/shape", shape, SS_EXTENT(3), error))
        return false;
    form->height = shape[0];
    form->width = shape[1];
    form->channels = shape[2];
    return ((shape[2] == 1 || shape[2] == 3) &&
            (double)shape[0] * shape[1] * shape[2] == (double)form->dimensions) ||
           ss_reject(error, "%s: /input/shape does not fit %zu dimensions",
                     ss_archive_name(archive), form->dimensions);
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

bool ss_archive_form(struct ss_archive *archive, struct ss_form *form, struct ss_scaling *scaling,
                     struct ss_error *error)
{
    if (!read_scaling(archive, scaling, error))
        return false;
    size_t columns = form->dimensions = scaling->dimensions;
    return (!ss_archive_has(archive, "/input/shape") || read_shape(archive, form, error)) &&
           read_names(archive, "/classes", &form->classes, &form->class_count, error) &&
           read_names(archive, "/input/columns", &form->columns, &columns, error) &&
           (columns == form->dimensions ||
            ss_reject(error, "%s: /input/columns has %zu names for %zu dimensions",
                      ss_archive_name(archive), columns, form->dimensions));
}

void ss_stored_form_free(struct ss_form *form)
{
    free(form->columns);
    free(form->classes);
    *form = (struct ss_form){0};
}
