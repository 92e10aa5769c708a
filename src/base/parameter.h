/* Each parameter is declared once, as a row of a table. The table drives parsing, validation,
 * --help, the stored experiment and the reference page; src/config does that work. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum ss_parameter_type {
    SS_REAL,    /* double; with the unit "ms", a unit may be written out: 2 s */
    SS_INTEGER, /* int64_t */
    SS_SWITCH,  /* bool: yes or no */
    SS_CHOICE,  /* int: the index of a word in `choices` */
    SS_TEXT,    /* const char * */
    SS_PATHS,   /* struct ss_paths: files, folders or globs, separated by commas */
};

struct ss_paths {
    const char *const *items; /* absolute */
    size_t count;
};

struct ss_parameter {
    const char *name; /* NULL ends a table */
    enum ss_parameter_type type;
    bool is_per_run; /* a run that trains on does not take it from the stored experiment */
    size_t offset;   /* of the value, in the structure that the table describes */
    /* The default, as one would type it. NULL: the key is required. "": it may be absent, which
     * reads as NAN for a real and as zero, NULL or no paths otherwise. */
    const char *fallback;
    const char *meaning;
    const char *unit;
    double least, most;  /* inclusive */
    const char *choices; /* words separated by '|'; for a text, the forms that it may take */
    /* What a stored experiment without this key means, where that is not the default. */
    const char *formerly;
};

/* Keys of an experiment file, for --help and the reference page. */
struct ss_section {
    const char *name;      /* "som", or "population NAME" */
    const char *condition; /* "type = lif" where the keys apply only then; otherwise NULL */
    const struct ss_parameter *parameters;
    /* In place of `parameters`: the keys of each choice of a list. `condition` is then the key
     * that chooses. */
    const char *choices;
    const struct ss_parameter *(*keys_of)(int choice);
};

/* A list of descriptors, which build-aux/make-list writes from the lines of a local.mk: all of
 * them, ended by NULL; their names; those and one more, for the NULL; one's keys; and one by name.
 */
#define SS_DECLARE_LIST(kind)                                                                      \
    extern const struct ss_##kind *const ss_##kind##s[];                                           \
    extern const char ss_##kind##_names[], ss_##kind##_choices[];                                  \
    const struct ss_parameter *ss_##kind##_keys(int index);                                        \
    const struct ss_##kind *ss_##kind##_named(const char *name)

/* Rows of a table. The key is named after the field, and `Struct` is the structure's type. */
#define SS_ROW(Struct, field, kind, value, text)                                                   \
    .name = #field, .type = (kind), .offset = offsetof(Struct, field), .fallback = (value),        \
    .meaning = (text)
#define SS_REAL_ROW(Struct, field, value, units, low, high, text)                                  \
    {                                                                                              \
        SS_ROW(Struct, field, SS_REAL, value, text), .unit = (units), .least = (low),              \
                                                     .most = (high)                                \
    }
#define SS_INTEGER_ROW(Struct, field, value, low, high, text)                                      \
    {                                                                                              \
        SS_ROW(Struct, field, SS_INTEGER, value, text), .least = (low), .most = (high)             \
    }
#define SS_CHOICE_ROW(Struct, field, value, words, text)                                           \
    {                                                                                              \
        SS_ROW(Struct, field, SS_CHOICE, value, text), .choices = (words)                          \
    }
#define SS_SWITCH_ROW(Struct, field, value, text)                                                  \
    {                                                                                              \
        SS_ROW(Struct, field, SS_SWITCH, value, text)                                              \
    }
#define SS_TEXT_ROW(Struct, field, value, text)                                                    \
    {                                                                                              \
        SS_ROW(Struct, field, SS_TEXT, value, text)                                                \
    }
/* A text that its reader checks, and for which the help gives `forms`. */
#define SS_FORMS_ROW(Struct, field, value, forms, text)                                            \
    {                                                                                              \
        SS_ROW(Struct, field, SS_TEXT, value, text), .choices = (forms)                            \
    }
#define SS_PATHS_ROW(Struct, field, value, text)                                                   \
    {                                                                                              \
        SS_ROW(Struct, field, SS_PATHS, value, text)                                               \
    }
