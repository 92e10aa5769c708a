/* Copying from an archive to a store. */
#include "base/memory.h"
#include "store/reading.h"
#include "store/writing.h"

/* Hard links can form loops, so a walk needs limits. No object takes fewer bytes of its file. */
enum { DEEPEST = 16, SMALLEST_OBJECT = 16 };

/* Passes everything under `path` through the reader's checks, so that the copy brings along no
 * link and no external data. */
static bool vet(struct ss_archive *source, const char *path, int depth, size_t *visited,
                struct ss_error *error)
{
    if (depth > DEEPEST || ++*visited > source->file_size / SMALLEST_OBJECT)
        return ss_reject(error, "%s: %.200s: the groups nest too deeply", source->path, path);
    enum ss_stored_kind kind;
    struct ss_extent extent;
    if (!ss_archive_describe(source, path, &kind, &extent, error))
        return false;
    struct ss_text_list children = {0};
    bool ok = kind != SS_STORED_GROUP || ss_archive_children(source, path, &children, error);
    for (size_t i = 0; ok && i < children.count; i++)
        ok = vet(source, SS_AT("%s/%s", path[1] ? path : "", children.items[i]), depth + 1, visited,
                 error);
    free(children.items);
    return ok;
}

void ss_store_copy(struct ss_store *store, const char *path, struct ss_archive *source,
                   const char *source_path)
{
    size_t visited = 0;
    if (ss_store_make_groups(store, path, false) &&
        vet(source, source_path, 0, &visited, &store->error))
        ss_store_did(
            store, path,
            H5Ocopy(source->root, source_path, store->root, path, H5P_DEFAULT, H5P_DEFAULT));
}
