/* A text table, read row by row once its dialect and header are known. */
#pragma once

#include "data/names.h"
#include "data/options.h"
#include "data/rows.h"
#include "data/source.h"

enum ss_column_kind {
    SS_NUMBERS, /* or anything else that the user has to say what to do with */
    SS_CATEGORIES,
    SS_ROW_NAMES, /* the unnamed first column that R and pandas write */
    SS_BLANK,
    SS_CLASSES, /* by a header; it is never data */
    SS_ASIDE,   /* a key, or another column that a header says is not data */
};

struct ss_table {
    char *text;
    size_t columns;
    char **names; /* NULL without a header */
    enum ss_column_kind *kinds;
    size_t title_lines; /* skipped above the data, other than the header and comments */
    char decimal;
    struct ss_cursor start, cursor; /* the first row of data, and the next */
    struct ss_table_row row;        /* the latest */

    struct ss_names *nominal;             /* ARFF: per column, the categories that it declares */
    size_t stated_rows;                   /* .lrn: by its header */
    size_t som_pak_values;                /* SOM_PAK: in each row, before its labels */
    bool has_some_labels, has_qualifiers; /* SOM_PAK: on only some rows; weight= or fixed= */
};

/* Close the table even after a failure. Errors leave out the path. */
bool ss_table_open(struct ss_table *table, struct ss_source *source,
                   const struct ss_data_options *options, struct ss_error *error);

/* Reads the next row that is neither empty nor a comment. At the end, row.width is 0. */
bool ss_table_next(struct ss_table *table, struct ss_error *error);

/* Settles the decimal mark from the columns that will be read as numbers. */
bool ss_table_find_decimal(struct ss_table *table, const size_t *columns, size_t count,
                           const struct ss_data_options *options, struct ss_error *error);

/* A finite number from the latest row. */
bool ss_table_number(const struct ss_table *table, size_t column, double *value,
                     struct ss_error *error);

/* Whether the latest row has one of the usual signs for a missing value there. */
bool ss_table_lacks(const struct ss_table *table, size_t column);

/* Puts the latest row's line and this column in front of the message. */
void ss_table_blame(const struct ss_table *table, size_t column, struct ss_error *error);

/* The column with this name, failing that in any letter case; or SS_NOT_FOUND. */
size_t ss_table_find(const struct ss_table *table, const char *name);

void ss_table_close(struct ss_table *table);

/* The ways to fill in an opened table. Each starts at table->start, and moves it on. The first
 * two leave it without columns if it is not of their kind. */
bool ss_read_lrn_header(struct ss_table *table, struct ss_error *error);
bool ss_read_som_pak_header(struct ss_table *table, struct ss_error *error);
bool ss_is_arff(const char *text);
bool ss_read_arff_header(struct ss_table *table, struct ss_error *error);
bool ss_sniff_table(struct ss_table *table, const struct ss_data_options *options,
                    struct ss_error *error);

/* Leaves the latest row its values, and as many labels as there are columns for. */
bool ss_trim_som_pak_row(struct ss_table *table, struct ss_error *error);
