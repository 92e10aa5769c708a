#include "data/no_data.h"

#include "base/memory.h"
#include "data/names.h"
#include "data/number.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool parse_code(struct ss_no_data_code *code, const char *entry, struct ss_error *error)
{
    code->text = code->storage = ss_copy_text(entry, error);
    if (!code->storage)
        return false;
    char *colon = strrchr(code->storage, ':');
    if (colon) {
        code->text = colon + 1 + strspn(colon + 1, " ");
        code->column_name = code->storage;
        while (colon > code->storage && colon[-1] == ' ')
            colon--;
        *colon = '\0';
    }
    if (!ss_parse_number(code->text, '.', &code->number))
        code->number = strcasecmp(code->text, "inf") == 0    ? INFINITY
                       : strcasecmp(code->text, "-inf") == 0 ? -INFINITY
                                                             : NAN;
    return (*code->text && *code->storage) ||
           ss_reject(error, "no_data has \"%.100s\"; write CODE, or COLUMN: CODE", entry);
}

bool ss_no_data_parse(struct ss_no_data *no_data, const char *list, struct ss_error *error)
{
    struct ss_names entries = {0};
    *no_data = (struct ss_no_data){0};
    bool ok =
        ss_names_add_list(&entries, list, error) && SS_NEW(no_data->codes, entries.count, error);
    for (size_t i = 0; ok && i < entries.count; i++)
        ok = parse_code(&no_data->codes[no_data->count++], entries.items[i], error);
    ss_names_free(&entries);
    return ok;
}

bool ss_no_data_has(const struct ss_no_data *no_data, size_t column, const char *text, double value,
                    bool single)
{
    for (size_t i = 0; i < no_data->count; i++) {
        const struct ss_no_data_code *code = &no_data->codes[i];
        if (code->column_name && code->column != column)
            continue;
        bool is_near = single && isfinite(value) &&
                       fabs(value - code->number) <= FLT_EPSILON / 2 * fabs(value);
        if (value == code->number || is_near || (text && strcasecmp(text, code->text) == 0))
            return true;
    }
    return false;
}

void ss_no_data_free(struct ss_no_data *no_data)
{
    for (size_t i = 0; i < no_data->count; i++)
        free(no_data->codes[i].storage);
    free(no_data->codes);
    *no_data = (struct ss_no_data){0};
}
