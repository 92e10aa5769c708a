#include "config/reference.h"

#include "config/value.h"

#include <string.h>

enum { INDENT = 30, WIDTH = 80 };

/* Prints words from `column` on, and returns the column after them. */
static int print_wrapped(FILE *out, const char *text, int column)
{
    while (*(text += strspn(text, " "))) {
        int length = (int)strcspn(text, " ");
        if (column > INDENT && column + 1 + length > WIDTH)
            column = fprintf(out, "\n%*s", INDENT - 1, "") - 1;
        column += fprintf(out, " %.*s", length, text);
        text += length;
    }
    return column;
}

void ss_parameters_help(FILE *out, const struct ss_parameter *table)
{
    for (const struct ss_parameter *row = table; row->name; row++) {
        int column =
            row->fallback && *row->fallback
                ? fprintf(out, "  %s = %s", row->name, row->fallback)
                : fprintf(out, "  %s (%s)", row->name, row->fallback ? "optional" : "required");
        if (column >= INDENT - 1) {
            fputc('\n', out);
            column = 0;
        }
        column += fprintf(out, "%*s", INDENT - 1 - column, "");
        column = print_wrapped(out, row->meaning, column);
        if (row->choices || (row->type != SS_TEXT && row->type != SS_PATHS))
            print_wrapped(out, SS_PHRASE("(%s)", ss_value_range(row).text), column);
        fputc('\n', out);
    }
}

static void print_cell(FILE *out, const char *text)
{
    bool in_code = false;
    for (fputc(' ', out); *text; fputc(*text++, out)) {
        in_code ^= *text == '`';
        if (*text == '|' || (!in_code && strchr("<*", *text)))
            fputc('\\', out);
    }
    fputs(" |", out);
}

void ss_parameters_markdown(FILE *out, const struct ss_parameter *const *tables, size_t count)
{
    fputs("| Key | Default | Values | Meaning |\n|---|---|---|---|\n", out);
    for (size_t i = 0; i < count; i++)
        for (const struct ss_parameter *row = tables[i]; row->name; row++) {
            fprintf(out, "| `%s` |", row->name);
            print_cell(out, !row->fallback   ? "required"
                            : *row->fallback ? row->fallback
                                             : "absent");
            print_cell(out, ss_value_range(row).text);
            print_cell(out, row->meaning);
            fputc('\n', out);
        }
}
