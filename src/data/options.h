/* The [data] section of an experiment. All zeros is a valid set of options: every default. */
#pragma once

#include "base/parameter.h"

#include <stdbool.h>
#include <stdint.h>

enum ss_header {
    SS_HEADER_AUTO,
    SS_HEADER_YES,
    SS_HEADER_NO,
    SS_HEADER_WORDS, /* not for users: as AUTO, but a row of numbers is always data */
};
enum ss_decimal { SS_DECIMAL_AUTO, SS_DECIMAL_POINT, SS_DECIMAL_COMMA };
enum ss_separator {
    SS_SEPARATOR_AUTO,
    SS_SEPARATOR_TAB,
    SS_SEPARATOR_SEMICOLON,
    SS_SEPARATOR_BAR,
    SS_SEPARATOR_COMMA,
    SS_SEPARATOR_SPACE,
};

struct ss_data_options {
    struct ss_paths train, test, train_labels, test_labels;
    int64_t train_samples, test_samples; /* 0: absent */
    const char *label, *classes;

    int64_t patch; /* 0: absent */

    const char *array, *axes;

    const char *ignore;
    int header;    /* enum ss_header */
    int separator; /* enum ss_separator */
    int decimal;   /* enum ss_decimal */
    bool colour;
};

extern const struct ss_parameter ss_data_parameters[];
