#include "data/rows.h"

#include "base/memory.h"
#include "data/limits.h"

#include <string.h>

#define NO_BREAK_SPACE "\xc2\xa0"

struct splitter {
    struct ss_cursor *cursor;
    struct ss_table_row *row;
    size_t used; /* of the row's storage */
};

static bool ends_row(const struct ss_cursor *cursor, char c)
{
    return c == '\n' || c == '\0' || (cursor->arff && c == '%');
}

static bool ends_cell(const struct ss_cursor *cursor, char c)
{
    return c == cursor->separator || ends_row(cursor, c) || (c == '\t' && cursor->separator == ' ');
}

static const char *skip_blanks(const struct ss_cursor *cursor, const char *text)
{
    for (;;) {
        if (*text == ' ' || (*text == '\t' && cursor->separator != '\t'))
            text++;
        else if (text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1])
            text += 2;
        else
            return text;
    }
}

static size_t trimmed_length(const char *text, size_t length)
{
    for (;;) {
        if (length >= 1 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
            length--;
        else if (length >= 2 && memcmp(text + length - 2, NO_BREAK_SPACE, 2) == 0)
            length -= 2;
        else
            return length;
    }
}

static bool is_escape(const struct ss_cursor *cursor, const char *text, char quote)
{
    return cursor->arff ? text[0] == '\\' && text[1] : text[0] == quote && text[1] == quote;
}

/* The quote that closes the one at `opening`, or NULL. */
static const char *closing_quote(const struct ss_cursor *cursor, const char *opening)
{
    for (const char *c = opening + 1; *c; c++) {
        if (is_escape(cursor, c, *opening))
            c++;
        else if (*c == *opening)
            return c;
    }
    return NULL;
}

/* Stores the text as the next cell, undoing the escapes if it stood within a `quote`. */
static bool store(struct splitter *splitter, const char *text, const char *end, char quote,
                  struct ss_error *error)
{
    struct ss_table_row *row = splitter->row;
    text = SS_MIN(skip_blanks(splitter->cursor, text), end);
    end = text + trimmed_length(text, (size_t)(end - text));
    if (!SS_RESERVE(row->storage, row->storage_capacity, splitter->used + (size_t)(end - text) + 1,
                    error))
        return false;
    row->count++;
    row->width = text < end ? row->count : row->width;
    char *out = row->storage + splitter->used;
    for (; text < end; text++) {
        text += quote && is_escape(splitter->cursor, text, quote);
        splitter->cursor->line += *text == '\n';
        *out++ = *text;
    }
    *out++ = '\0';
    splitter->used = (size_t)(out - row->storage);
    return true;
}

/* Leaves the cursor on what ends the cell. A quote that does not enclose a whole cell is text. */
static bool read_cell(struct splitter *splitter, struct ss_error *error)
{
    struct ss_cursor *cursor = splitter->cursor;
    const char *start = skip_blanks(cursor, cursor->text);
    if (*start == '"' || (*start == '\'' && cursor->arff)) {
        const char *closing = closing_quote(cursor, start);
        if (!closing)
            return ss_reject(error, "line %zu, column %zu: the quote is never closed", cursor->line,
                             splitter->row->count + 1);
        cursor->text = cursor->separator == ' ' ? closing + 1 : skip_blanks(cursor, closing + 1);
        if (ends_cell(cursor, *cursor->text)) {
            splitter->row->starts_quoted |= splitter->row->count == 0;
            return store(splitter, start + 1, closing, *start, error);
        }
    }
    for (cursor->text = start; !ends_cell(cursor, *cursor->text);)
        cursor->text++;
    return store(splitter, start, cursor->text, '\0', error);
}

static bool read_cells(struct ss_cursor *cursor, struct ss_table_row *row, struct ss_error *error)
{
    size_t length = (size_t)(strchrnul(cursor->text, '\n') - cursor->text);
    if (length > SS_MAX_LINE_BYTES)
        return ss_reject(error, "line %zu has %zu bytes, and the limit is %d", row->line, length,
                         SS_MAX_LINE_BYTES);
    struct splitter splitter = {.cursor = cursor, .row = row};
    for (;; cursor->text++) {
        if (!read_cell(&splitter, error))
            return false;
        if (ends_row(cursor, *cursor->text))
            break;
    }
    if (row->width > SS_MAX_DIMENSIONS)
        return ss_reject(error, "line %zu has %zu columns, and the limit is %d", row->line,
                         row->width, SS_MAX_DIMENSIONS);
    row->count = cursor->separator == ' ' ? row->width : SS_MIN(row->count, SS_MAX_DIMENSIONS);
    if (!SS_RESERVE(row->cells, row->cell_capacity, row->count, error))
        return false;
    char *cell = row->storage;
    for (size_t i = 0; i < row->count; i++, cell += strlen(cell) + 1)
        row->cells[i] = cell;
    return true;
}

void ss_skip_line(struct ss_cursor *cursor)
{
    cursor->text = strchrnul(cursor->text, '\n');
    cursor->text += *cursor->text == '\n';
    cursor->line++;
}

bool ss_read_row(struct ss_cursor *cursor, struct ss_table_row *row, struct ss_error *error)
{
    row->count = row->width = 0;
    row->line = cursor->line;
    row->starts_quoted = false;
    bool done = read_cells(cursor, row, error);
    if (!done)
        row->count = row->width = 0;
    ss_skip_line(cursor);
    return done;
}

struct ss_cursor ss_skip_comments(struct ss_cursor *cursor)
{
    struct ss_cursor last = {0};
    for (;; ss_skip_line(cursor)) {
        const char *start = cursor->text + strspn(cursor->text, " ");
        size_t marks = strspn(start, "#%");
        if (marks > 1 || (marks == 1 && (start[1] == ' ' || start[1] == '\n' || !start[1]))) {
            last = *cursor;
            last.text = start + marks;
        } else if (*start != '\n') {
            return last;
        }
    }
}

void ss_row_free(struct ss_table_row *row)
{
    free(row->cells);
    free(row->storage);
    *row = (struct ss_table_row){0};
}
