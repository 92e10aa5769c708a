/* Text decoding, delimited tables, ARFF, SOM_PAK, .lrn, files of labels, and records. */
#include "base/memory.h"
#include "data/records.h"
#include "fuzz/loading.h"

FUZZ_TARGET(table)
{
    const char *path = fuzz_file(bytes, size);
    if (!fuzz_is_format(path, "text"))
        return;
    const struct ss_data_options variations[] = {
        {.label = "kind", .ignore = "1"},
        {.label = "last", .classes = "a, 1"},
        {.header = SS_HEADER_YES, .decimal = SS_DECIMAL_COMMA},
        {.header = SS_HEADER_NO, .separator = SS_SEPARATOR_SPACE},
        {.one_hot = "words", .missing = SS_MISSING_MEAN, .scaling = SS_SCALING_LOG},
        {.one_hot = "1", .missing = SS_MISSING_SKIP, .no_data = "-1, 2: x"},
        {.missing = SS_MISSING_MEAN, .scaling = SS_SCALING_ROBUST},
        {.train_labels = {&path, 1}},
    };
    fuzz_load(path, (struct ss_data_options){0});
    fuzz_load(path, variations[size % SS_COUNT(variations)]);

    struct ss_records records;
    struct ss_error error;
    if (ss_records_read(&records, path, (const char *[]){"x", "y", "z", NULL}, 2, &error))
        ss_records_free(&records);
    else
        fuzz_check_refusal(&error);
}
