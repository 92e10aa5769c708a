#include "building/spike_table.h"

#include "base/memory.h"
#include "base/words.h"
#include "data/formats.h"
#include "data/table.h"
#include "store/array.h"

#include <string.h>
#include <strings.h>

static const char NEURON_NAMES[] = "neuron|sender|senders|i|node_ids";
static const char TIME_NAMES[] = "time|times|t|timestamps";

/* Takes "time", "time_ms", "t/s" and "Time (ms)". Returns its rank among TIME_NAMES, or -1. */
static int time_rank(const char *name, int *unit)
{
    size_t length = strcspn(name, " _/([");
    const char *suffix = name + length + strspn(name + length, " _/([");
    int stated =
        ss_word_index(SS_TIME_UNIT_NAMES, SS_AT("%.*s", (int)strcspn(suffix, ")]"), suffix));
    *unit = *suffix ? stated : strcasecmp(name, "t") == 0 ? SS_UNIT_AUTO : SS_MILLISECONDS;
    return *suffix && stated <= 0 ? -1
                                  : ss_word_index(TIME_NAMES, SS_AT("%.*s", (int)length, name));
}

/* Of several names that would do, the one that comes first in its list counts. */
static bool find_columns(const struct ss_table *table, struct ss_spike_table *spikes)
{
    unsigned best_neuron = -1U, best_time = -1U;
    for (size_t i = 0; table->names && i < table->columns; i++) {
        int unit;
        unsigned neuron = (unsigned)ss_word_index(NEURON_NAMES, table->names[i]);
        unsigned time = (unsigned)time_rank(table->names[i], &unit);
        if (neuron < best_neuron) {
            best_neuron = neuron;
            spikes->neuron_column = i;
            spikes->has_senders = strncasecmp(table->names[i], "sender", 6) == 0;
        }
        if (time < best_time) {
            best_time = time;
            spikes->time_column = i;
            spikes->time_unit = unit;
        }
    }
    return best_neuron != -1U && best_time != -1U;
}

/* Close the table even after a failure. */
static bool open_table(struct ss_table *table, const char *path, int header, struct ss_error *error)
{
    struct ss_source source;
    bool ok = ss_source_open(&source, path, error) &&
              (ss_recognise(&source)->kind == SS_TEXT_FILE ||
               ss_reject(error, "this is not a text table")) &&
              ss_table_open(table, &source, &(struct ss_data_options){.header = header}, error);
    ss_source_close(&source);
    return ok;
}

static bool read_header(struct ss_spike_table *spikes, struct ss_table *table, const char *path,
                        struct ss_error *error)
{
    /* Only this way of reading finds names in a comment, but it may take a spike for a header. */
    bool is_open = open_table(table, path, SS_HEADER_AUTO, error);
    if (!is_open && error->status != SS_BAD_INPUT)
        return false;
    bool is_named = is_open && find_columns(table, spikes);
    if (!is_named) {
        ss_table_close(table);
        *spikes = (struct ss_spike_table){.time_column = 1, .time_unit = SS_MILLISECONDS};
        if (!open_table(table, path, SS_HEADER_WORDS, error))
            return false;
        is_named = find_columns(table, spikes);
    }
    if (ss_table_find(table, "time_step") != SS_NOT_FOUND ||
        (spikes->has_senders && ss_table_find(table, "offsets") != SS_NOT_FOUND))
        return ss_reject(error, "its times are NEST's steps; record with time_in_steps off");
    for (size_t i = 0; i < table->columns; i++)
        spikes->has_other_columns |= i != spikes->neuron_column && i != spikes->time_column &&
                                     table->kinds[i] != SS_BLANK && table->kinds[i] != SS_ROW_NAMES;
    char names[SS_LISTING_SIZE] = "one column";
    if (table->names)
        ss_list_texts(table->names, table->columns, names);
    return is_named || (!table->names && table->columns >= 2) ||
           ss_reject(error,
                     "the columns should be neuron and time, NEST's sender and time_ms, or "
                     "Brian2's i and t, and the file has %s",
                     names);
}

static bool read_rows(struct ss_spike_table *spikes, struct ss_table *table, struct ss_error *error)
{
    const size_t columns[] = {spikes->neuron_column, spikes->time_column};
    spikes->rows.columns = 2;
    return ss_table_find_decimal(table, columns, 2, &(struct ss_data_options){0}, error) &&
           ss_records_fill(&spikes->rows, table, columns, error);
}

bool ss_spike_table_read(struct ss_spike_table *spikes, const char *path, struct ss_error *error)
{
    struct ss_table table = {0};
    *spikes = (struct ss_spike_table){0};
    bool ok = read_header(spikes, &table, path, error) && read_rows(spikes, &table, error);
    ss_table_close(&table);
    return ok || ss_failed_at(error, "%s", path);
}
