/* Works out the shape of a delimited table from its first rows: the separator, where the data
 * starts, the header above it, and what each column holds. */
#include "base/memory.h"
#include "data/no_data.h"
#include "data/number.h"
#include "data/table.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    PREVIEW_ROWS = 200,
    PREVIEW_BYTES = 1 << 18,
    LEAST_ROWS = 5,  /* however long they are */
    AMPLE_ROWS = 20, /* enough to tell whether words repeat */
};

static const char separators[] = {
    [SS_SEPARATOR_TAB] = '\t',  [SS_SEPARATOR_SEMICOLON] = ';', [SS_SEPARATOR_BAR] = '|',
    [SS_SEPARATOR_COMMA] = ',', [SS_SEPARATOR_SPACE] = ' ',
};

/* The first rows that are neither empty nor comments, as one separator splits them. */
struct preview {
    struct ss_table_row rows[PREVIEW_ROWS];
    struct ss_cursor starts[PREVIEW_ROWS + 1];
    struct ss_cursor comment; /* the last above the first row */
    size_t count;
    struct ss_error fault; /* that ended the preview early */
    size_t width;          /* the most usual, among rows with a number; 0 if there is none */
    size_t digits, words;  /* from the first of those on: digits within numbers, and other cells */
    bool *is_numeric;      /* for each of `width` columns */
    struct ss_no_data no_data;
};

static bool is_word(const char *cell)
{
    return !ss_is_number(cell) && !ss_is_missing(cell);
}

static bool has_only_values(const struct preview *preview, const struct ss_table_row *row)
{
    for (size_t i = 0; i < row->width; i++)
        if (is_word(row->cells[i]) &&
            !ss_no_data_has(&preview->no_data, SS_NOT_FOUND, row->cells[i], NAN, false))
            return false;
    return true;
}

/* Makes rows that lack values look like the others: codes become empty cells, and those at the end
 * count as far as any row of as many cells has values. */
static void even_out_gaps(struct preview *preview)
{
    size_t widest = 0, cells = 0;
    for (const struct ss_table_row *row = preview->rows; row < preview->rows + preview->count;
         row++)
        if (row->width > widest && has_only_values(preview, row)) {
            widest = row->width;
            cells = row->count;
        }
    for (struct ss_table_row *row = preview->rows; row < preview->rows + preview->count; row++) {
        if (!has_only_values(preview, row))
            continue;
        for (size_t i = 0; preview->no_data.count > 0 && i < row->width; i++)
            if (is_word(row->cells[i]))
                *row->cells[i] = '\0';
        row->width = row->count == cells ? widest : row->width;
    }
}

static void take_measures(struct preview *preview)
{
    size_t widths[PREVIEW_ROWS], count = 0, most_votes = 0;
    preview->width = preview->digits = preview->words = 0;
    for (const struct ss_table_row *row = preview->rows; row < preview->rows + preview->count;
         row++) {
        size_t before = preview->digits, words = 0;
        for (size_t i = 0; i < row->width; i++) {
            if (!ss_is_number(row->cells[i]))
                words += !ss_is_missing(row->cells[i]);
            else
                for (const char *c = row->cells[i]; *c; c++)
                    preview->digits += isdigit((unsigned char)*c) != 0;
        }
        if (preview->digits > before)
            widths[count++] = row->width;
        preview->words += count > 0 ? words : 0;
    }
    for (size_t i = 0; i < count; i++) {
        size_t votes = 0;
        for (size_t j = 0; j < count; j++)
            votes += widths[j] == widths[i];
        if (votes > most_votes || (votes == most_votes && widths[i] > preview->width)) {
            most_votes = votes;
            preview->width = widths[i];
        }
    }
}

static void split(struct preview *preview, struct ss_cursor cursor, char separator)
{
    cursor.separator = separator;
    preview->comment = ss_skip_comments(&cursor);
    preview->count = 0;
    preview->fault.status = SS_OK;
    for (const char *first = cursor.text;; ss_skip_comments(&cursor)) {
        preview->starts[preview->count] = cursor;
        struct ss_table_row *row = &preview->rows[preview->count];
        if (!*cursor.text || preview->count == PREVIEW_ROWS ||
            (preview->count >= LEAST_ROWS && cursor.text - first > PREVIEW_BYTES) ||
            !ss_read_row(&cursor, row, &preview->fault))
            break;
        preview->count += row->width > 0;
    }
    even_out_gaps(preview);
    take_measures(preview);
}

/* The separator that leaves the most digits within numbers. Labels may hold spaces, so spaces win
 * only if they also leave fewer words. With no numbers, it is the first that splits anything. */
static char find_separator(struct preview *preview, struct ss_cursor start,
                           const struct ss_data_options *options)
{
    char best = 0, fallback = 0;
    size_t best_digits = 0, best_words = SIZE_MAX;
    bool one_column = false;
    for (int i = SS_SEPARATOR_TAB; i <= SS_SEPARATOR_SPACE; i++) {
        if (i == SS_SEPARATOR_COMMA && options->decimal == SS_DECIMAL_COMMA &&
            !strchr(start.text, '"'))
            continue;
        split(preview, start, separators[i]);
        if (preview->fault.status == SS_FAILED)
            return separators[i];
        one_column |= i == SS_SEPARATOR_TAB && preview->width == 1 &&
                      preview->rows[preview->count - 1].count == 1;
        if (!fallback && preview->count > 0 && preview->rows[preview->count - 1].count > 1)
            fallback = separators[i];
        if (preview->width > 1 && preview->digits > best_digits &&
            (i != SS_SEPARATOR_SPACE || preview->words < best_words)) {
            best = separators[i];
            best_digits = preview->digits;
            best_words = preview->words;
        }
    }
    return best ? best : fallback && !one_column ? fallback : '\t';
}

/* Excel's "sep=;" on the first line. */
static char declared_separator(struct ss_cursor *start)
{
    const char *text = start->text;
    if (strncasecmp(text, "sep=", 4) != 0 || !text[4] || !strchr("\t;|, ", text[4]) ||
        text[5] != '\n')
        return 0;
    start->text += 6;
    start->line++;
    return text[4];
}

static bool find_numeric_columns(struct preview *preview, struct ss_error *error)
{
    if (!SS_NEW(preview->is_numeric, preview->width, error))
        return false;
    for (size_t column = 0; column < preview->width; column++) {
        size_t numbers = 0, words = 0;
        for (const struct ss_table_row *row = preview->rows; row < preview->rows + preview->count;
             row++) {
            numbers += row->width == preview->width && ss_is_number(row->cells[column]);
            words += row->width == preview->width && is_word(row->cells[column]);
        }
        preview->is_numeric[column] = numbers > 0 && 3 * numbers >= words;
    }
    return true;
}

/* What a row has in the numeric columns. */
struct tally {
    size_t numbers, words;
};

static struct tally tally_of(const struct preview *preview, const struct ss_table_row *row)
{
    struct tally tally = {0};
    for (size_t i = 0; i < SS_MIN(row->width, preview->width); i++) {
        tally.numbers += preview->is_numeric[i] && ss_is_number(row->cells[i]);
        tally.words += preview->is_numeric[i] && is_word(row->cells[i]);
    }
    return tally;
}

/* The first row that is plainly data, or before it, those that could be data with a fault. They
 * are to be reported, not passed over as a title. */
static size_t first_data_row(const struct preview *preview)
{
    size_t first = 0;
    for (; first < preview->count; first++) {
        struct tally tally = tally_of(preview, &preview->rows[first]);
        if (preview->rows[first].width == preview->width && tally.numbers > tally.words)
            break;
    }
    for (; first > 0 && preview->width > 0; first--) {
        const struct ss_table_row *above = &preview->rows[first - 1];
        struct tally tally = tally_of(preview, above);
        bool could_be_data = above->width == preview->width ? tally.numbers > 0 || tally.words == 0
                                                            : tally.numbers > tally.words;
        if (!could_be_data)
            break;
    }
    return first;
}

static bool names_label(const struct ss_table_row *row, const char *label)
{
    for (size_t i = 0; label && is_word(label) && row->width > 1 && i < row->width; i++)
        if (strcasecmp(row->cells[i], label) == 0)
            return true;
    return false;
}

/* "0,1,2" or ",0,1,2", which pandas writes for columns without names. */
static bool counts_from_zero(const struct ss_table_row *row)
{
    size_t first = !*row->cells[0];
    for (size_t i = first; i < row->width; i++) {
        char expected[24];
        snprintf(expected, sizeof expected, "%zu", i - first);
        if (strcmp(row->cells[i], expected) != 0)
            return false;
    }
    return row->width >= 3;
}

static bool has_fraction(const struct ss_table_row *row)
{
    for (size_t i = 0; i < row->width; i++)
        if (strpbrk(row->cells[i], ".,") && ss_is_number(row->cells[i]))
            return true;
    return false;
}

/* Whether a word of this row is in no later one, while the next row's word is. */
static bool has_lone_word(const struct preview *preview, size_t index)
{
    const struct ss_table_row *row = &preview->rows[index];
    for (size_t i = 0; i < row->width && preview->count - index > AMPLE_ROWS; i++)
        if (is_word(row->cells[i])) {
            const char *rest = preview->starts[index + 2].text, *next = ss_cell(row + 1, i);
            return !strpbrk(row->cells[i], "\"0123456789") && strcmp(row->cells[i], next) != 0 &&
                   !strstr(rest, row->cells[i]) && strstr(rest, next);
        }
    return false;
}

static size_t filled_cells(const struct ss_table_row *row)
{
    size_t filled = 0;
    for (size_t i = 0; i < row->width; i++)
        filled += *row->cells[i] != '\0';
    return filled;
}

/* Whether the row just above the data names its columns, and is not a title. */
static bool is_header(const struct preview *preview, const struct ss_table_row *row,
                      const struct ss_table_row *data)
{
    if (preview->width == 0 || row->width == preview->width)
        return true;
    if (row->width + 1 == preview->width && row->starts_quoted && data->starts_quoted)
        return true;
    return filled_cells(row) > 1 && preview->starts[0].separator != ' ';
}

/* The names may have a row of units below them. */
static const struct ss_table_row *row_of_names(const struct preview *preview, size_t first,
                                               const char *label)
{
    const struct ss_table_row *lower = &preview->rows[first - 1], *upper = lower - (first > 1);
    bool has_units = preview->width > 1 && preview->starts[0].separator != ' ' &&
                     upper->width == preview->width && filled_cells(upper) >= filled_cells(lower) &&
                     tally_of(preview, upper).numbers == 0 && !names_label(lower, label);
    return has_units ? upper : lower;
}

/* Sets `first` to the first row of data. The header, if there is one, is the row before. */
static bool find_header(const struct preview *preview, const struct ss_data_options *options,
                        size_t *first, bool *has_header, struct ss_error *error)
{
    *first = first_data_row(preview);
    const struct ss_table_row *row = &preview->rows[*first];
    *has_header = options->header != SS_HEADER_NO && *first > 0 && is_header(preview, row - 1, row);
    if (*has_header || options->header == SS_HEADER_NO || options->header == SS_HEADER_WORDS ||
        *first == preview->count)
        return true;
    bool counts = counts_from_zero(row) && *first + 1 < preview->count;
    if (options->header == SS_HEADER_YES || names_label(row, options->label) ||
        (counts && (!*row->cells[0] || has_fraction(row + 1)))) {
        *has_header = true;
        ++*first;
    } else if ((counts && row->width > 3) || has_lone_word(preview, *first)) {
        return ss_reject(
            error, "line %zu may be a header or data; set header = yes or no in [data]", row->line);
    }
    return true;
}

/* One name above rows such as "1,5". */
static bool could_be_one_column(const struct preview *preview, size_t first)
{
    if (preview->starts[0].separator != ',' || preview->width != 2 || first == 0 ||
        preview->rows[first - 1].count != 1)
        return false;
    for (const struct ss_table_row *row = &preview->rows[first];
         row < preview->rows + preview->count; row++)
        if (has_fraction(row) || strspn(ss_cell(row, 1), "0123456789") != strlen(ss_cell(row, 1)) ||
            is_word(row->cells[0]))
            return false;
    return true;
}

/* R leaves out the name of the first column, which holds the rows' names. */
static bool take_names(struct ss_table *table, const struct ss_table_row *header,
                       const struct ss_table_row *data, struct ss_error *error)
{
    size_t shift = data && header->count + 1 == table->columns &&
                   (data->starts_quoted || is_word(data->cells[0]));
    if (header->count + shift < table->columns)
        return ss_reject(error,
                         "line %zu names %zu columns, and the rows have %zu; if it is a title, set "
                         "header = no in [data]",
                         header->line, header->count, table->columns);
    table->columns = SS_MAX(table->columns, header->width);
    if (!SS_NEW(table->names, table->columns, error))
        return false;
    for (size_t i = 0; i < table->columns; i++) {
        const char *name = i < shift ? "" : ss_cell(header, i - shift);
        table->names[i] = ss_copy_text(name + (i == 0 && *name == '#'), error);
        if (!table->names[i])
            return false;
    }
    return true;
}

/* numpy.savetxt() writes its header as a comment. */
static bool take_names_from_comment(struct ss_table *table, struct ss_cursor comment,
                                    struct ss_error *error)
{
    if (!ss_read_row(&comment, &table->row, error))
        return error->status == SS_BAD_INPUT;
    for (size_t i = 0; i < table->row.width; i++)
        if (!is_word(table->row.cells[i]))
            return true;
    return table->row.width != table->columns || take_names(table, &table->row, NULL, error);
}

/* Categories are words that repeat. "5 cm" and "$5" are faulty numbers, and not categories. */
static enum ss_column_kind kind_of(const struct ss_table *table, size_t column,
                                   const struct ss_table_row *rows, size_t count)
{
    size_t filled = 0, words = 0, others = 0;
    bool repeats = count < AMPLE_ROWS;
    for (size_t i = 0; i < count && others == 0; i++) {
        const char *cell = ss_cell(&rows[i], column);
        filled += *cell != '\0';
        if (ss_is_missing(cell))
            continue;
        bool starts_as_number = isdigit((unsigned char)cell[strspn(cell, "+-.$ ")]);
        others += starts_as_number || ss_is_number(cell);
        words++;
        for (size_t j = 0; j < i && !repeats; j++)
            repeats = strcmp(cell, ss_cell(&rows[j], column)) == 0;
    }
    bool has_name = table->names && *table->names[column];
    if (filled == 0 && !has_name)
        return SS_BLANK;
    if (words > 0 && others == 0 && repeats &&
        (column > 0 || has_name || !table->names || count >= AMPLE_ROWS))
        return SS_CATEGORIES;
    return column == 0 && table->names && !has_name ? SS_ROW_NAMES : SS_NUMBERS;
}

static bool sniff(struct preview *preview, struct ss_table *table,
                  const struct ss_data_options *options, struct ss_error *error)
{
    char separator = declared_separator(&table->start);
    if (options->separator != SS_SEPARATOR_AUTO)
        separator = separators[options->separator];
    if (!separator)
        separator = find_separator(preview, table->start, options);
    if (preview->fault.status != SS_FAILED) /* which left the separator unsettled */
        split(preview, table->start, separator);
    if (preview->fault.status != SS_OK) {
        *error = preview->fault;
        return false;
    }
    if (preview->count == 0)
        return ss_reject(error, "the file holds no table");

    size_t first;
    bool has_header;
    if (!find_numeric_columns(preview, error) ||
        !find_header(preview, options, &first, &has_header, error))
        return false;
    if (!has_header && !options->separator && !options->decimal &&
        could_be_one_column(preview, first))
        return ss_reject(error,
                         "line %zu: the comma may separate columns or mark decimals; set "
                         "separator = comma or decimal = comma in [data]",
                         preview->rows[first].line);
    const struct ss_table_row *data = first < preview->count ? &preview->rows[first] : NULL;
    table->start = preview->starts[first];
    table->columns = preview->width;
    table->title_lines = first - has_header;
    if (has_header && !take_names(table, row_of_names(preview, first, options->label), data, error))
        return false;
    if (first == 0 && preview->comment.text && options->header == SS_HEADER_AUTO &&
        !take_names_from_comment(table, preview->comment, error))
        return false;
    if (!SS_NEW(table->kinds, table->columns, error))
        return false;
    for (size_t i = 0; i < table->columns; i++)
        table->kinds[i] = kind_of(table, i, data, preview->count - first);
    return true;
}

bool ss_sniff_table(struct ss_table *table, const struct ss_data_options *options,
                    struct ss_error *error)
{
    struct preview *preview;
    if (!SS_NEW(preview, 1, error))
        return false;
    bool done = ss_no_data_parse(&preview->no_data, options->no_data, error) &&
                sniff(preview, table, options, error);
    ss_no_data_free(&preview->no_data);
    for (size_t i = 0; i < PREVIEW_ROWS; i++)
        ss_row_free(&preview->rows[i]);
    free(preview->is_numeric);
    free(preview);
    return done;
}
