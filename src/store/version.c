/* Opening a file of our own format. */
#include "store/archive.h"

#include <inttypes.h>

static bool check_version(struct ss_archive *archive, struct ss_error *error)
{
    int64_t version;
    if (!ss_archive_has_attribute(archive, "/", "format_version"))
        return ss_reject(error, "%s: not a spikesom result: it has no format_version",
                         ss_archive_name(archive));
    if (!ss_archive_integer_attribute(archive, "/", "format_version", &version, error))
        return false;
    if (version > SS_FORMAT_VERSION)
        return ss_reject(error,
                         "%s: format_version %" PRId64 " needs a newer spikesom; this one "
                         "reads up to %d",
                         ss_archive_name(archive), version, SS_FORMAT_VERSION);
    return version >= 1 || ss_reject(error, "%s: there is no format_version %" PRId64,
                                     ss_archive_name(archive), version);
}

struct ss_archive *ss_archive_open(const char *path, struct ss_error *error)
{
    struct ss_archive *archive = ss_archive_open_foreign(path, error);
    if (!archive || check_version(archive, error))
        return archive;
    ss_archive_close(archive);
    return NULL;
}
