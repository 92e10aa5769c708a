#include "sweep/study.h"

#include <config.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* What the check of the runs gathers on its way. */
struct dry_run {
    struct ss_study *study;
    char ***values; /* per key and level, resolved; NULL until a sound run has had it */
    char *shared;   /* the first sound run's text, less the lines that another lacks */
};

struct span {
    const char *start;
    size_t length;
};

/* FNV-1a. */
static uint64_t hashed(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3;
    return hash;
}

/* Another release may give other results, so it gives other fingerprints. */
static uint64_t fingerprint(const void *bytes, size_t size)
{
    return hashed(hashed(0xcbf29ce484222325, PACKAGE_STRING, strlen(PACKAGE_STRING)), bytes, size);
}

uint64_t ss_study_fingerprint(const struct ss_study *study)
{
    uint64_t hash = 0;
    for (size_t run = 0; run < study->table.runs; run++)
        hash = hashed(hash, &study->table.identities[run].experiment, sizeof(uint64_t));
    return hash;
}

uint64_t ss_data_fingerprint(const struct ss_data *data)
{
    if (!data->train)
        return 0;
    uint64_t parts[] = {ss_dataset_fingerprint(data->train),
                        data->test ? ss_dataset_fingerprint(data->test) : 0};
    return fingerprint(parts, sizeof parts);
}

/* With its line end. */
static struct span line_at(const char *start)
{
    size_t length = strcspn(start, "\n");
    return (struct span){start, length + (start[length] == '\n')};
}

static const char *find_line(struct span text, struct span line)
{
    for (const char *c = text.start; c < text.start + text.length; c += line_at(c).length)
        if (strncmp(c, line.start, line.length) == 0)
            return c;
    return NULL;
}

/* In a resolved text, a section reaches from its heading to an empty line. */
static struct span section_of(const char *text, struct span heading)
{
    const char *start = find_line((struct span){text, strlen(text)}, heading);
    if (!start)
        return (struct span){text, 0};
    const char *gap = strstr(start, "\n\n");
    return (struct span){start, gap ? (size_t)(gap + 1 - start) : strlen(start)};
}

static void keep_shared_lines(char *shared, const char *text)
{
    struct span section = {text, 0};
    char *out = shared;
    for (struct span line = line_at(shared); line.length;) {
        if (*line.start == '[')
            section = section_of(text, line);
        if (*line.start == '\n' ? section.length > 0 : find_line(section, line) != NULL)
            out = (char *)memmove(out, line.start, line.length) + line.length;
        line = line_at(line.start + line.length);
    }
    *out = '\0';
}

struct ss_run *ss_study_open_run(const struct ss_study *study, size_t run,
                                 struct ss_run_options options, struct ss_error *error)
{
    struct ss_config *config = ss_grid_combine(study->config, &study->grid, run, error);
    return config ? ss_run_create(config, options, error) : NULL;
}

/* The key as it was typed, but in the letter case of its table. */
static bool name_factor(struct ss_pool *pool, struct ss_factor *factor,
                        const struct ss_swept_key *key, const struct ss_parameter *parameter,
                        struct ss_error *error)
{
    struct ss_stored_path proper = ss_stored_path("%s.%s", key->section, parameter->name);
    const char *typed = key->entry.key;
    factor->name =
        ss_pool_text(pool, strcasecmp(typed, proper.text) == 0 ? proper.text : typed, error);
    factor->kind = parameter->type == SS_REAL      ? SS_STORED_REALS
                   : parameter->type == SS_INTEGER ? SS_STORED_INTEGERS
                                                   : SS_STORED_TEXTS;
    return factor->name && ss_stored_name_check(factor->name, error) &&
           (!parameter->unit || (factor->unit = ss_pool_text(pool, parameter->unit, error)));
}

static bool note_value(struct dry_run *dry_run, size_t index, size_t run, struct ss_config *config,
                       struct ss_error *error)
{
    const struct ss_swept_key *key = &dry_run->study->grid.keys[index];
    struct ss_factor *factor = &dry_run->study->table.factors[index];
    struct ss_pool *pool = &dry_run->study->table.pool;
    size_t level = ss_level_at(key->axis, run);
    struct ss_swept_value value;
    if (dry_run->values[index][level])
        return true;
    if (!ss_grid_value(config, key, &value, error) ||
        (!factor->name && !name_factor(pool, factor, key, value.parameter, error)))
        return false;
    factor->numbers[level] = *value.shown ? strtod(value.shown, NULL) : NAN;
    if (factor->kind == SS_STORED_INTEGERS && !(fabs(factor->numbers[level]) <= 0x1p53))
        factor->kind = SS_STORED_REALS;
    factor->texts[level] = ss_pool_text(pool, value.shown, error);
    dry_run->values[index][level] =
        ss_pool_text(pool, *value.resolved ? value.resolved : "\"\"", error);
    return factor->texts[level] && dry_run->values[index][level];
}

static bool note_sound_run(struct dry_run *dry_run, size_t run, const struct ss_run *opened,
                           struct ss_error *error)
{
    struct ss_study *study = dry_run->study;
    for (size_t i = 0; i < study->grid.key_count; i++)
        if (!note_value(dry_run, i, run, opened->experiment.config, error))
            return false;
    char *text = ss_config_resolved(opened->experiment.config, error);
    if (!text)
        return false;
    struct span data = section_of(text, line_at("[data]\n"));
    study->data_sections[run] = fingerprint(data.start, data.length);
    study->table.identities[run].experiment = fingerprint(text, strlen(text));
    if (dry_run->shared) {
        keep_shared_lines(dry_run->shared, text);
        free(text);
    } else {
        dry_run->shared = text;
        study->model = opened->experiment.recipe->name;
    }
    return true;
}

static bool check_run(struct dry_run *dry_run, size_t run, struct ss_error *error)
{
    struct ss_run *opened =
        ss_study_open_run(dry_run->study, run, (struct ss_run_options){.threads = 1}, error);
    bool ok = opened ? note_sound_run(dry_run, run, opened, error)
                     : error->status == SS_BAD_INPUT &&
                           (dry_run->study->table.errors[run] =
                                ss_pool_text(&dry_run->study->table.pool, error->message, error));
    ss_run_free(opened);
    return ok;
}

/* Gives the error of a sound run in which this value alone is changed, if there is such a run. */
static bool blame(const struct dry_run *dry_run, struct ss_grid_axis axis, size_t level,
                  struct ss_error *error)
{
    const struct ss_run_table *table = &dry_run->study->table;
    size_t sound = 0;
    while (dry_run->shared && table->errors[sound])
        sound++;
    size_t run = sound - ss_level_at(axis, sound) * axis.stride + level * axis.stride;
    return ss_reject(error, "%s", table->errors[run]);
}

static bool every_value_is_sound(const struct dry_run *dry_run, struct ss_error *error)
{
    const struct ss_study *study = dry_run->study;
    for (size_t i = 0; i < study->grid.key_count; i++)
        for (size_t level = 0; level < study->grid.keys[i].axis.count; level++)
            if (!dry_run->values[i][level])
                return blame(dry_run, study->grid.keys[i].axis, level, error);
    return true;
}

static int by_fingerprint(const void *a, const void *b)
{
    uint64_t first = (*(const struct ss_run_identity *const *)a)->experiment,
             second = (*(const struct ss_run_identity *const *)b)->experiment;
    return (first > second) - (first < second);
}

size_t ss_study_find(const struct ss_study *study, uint64_t experiment)
{
    const struct ss_run_identity *wanted = &(struct ss_run_identity){.experiment = experiment};
    const struct ss_run_identity **found =
        bsearch(&wanted, study->sorted, study->table.runs, sizeof *found, by_fingerprint);
    return found ? (size_t)(*found - study->table.identities) : SS_NO_RUN;
}

/* A value listed twice would pass for a repeat, and shrink the deviations. */
static bool runs_all_differ(const struct ss_study *study, struct ss_error *error)
{
    const struct ss_run_table *table = &study->table;
    const struct ss_run_identity **sorted = study->sorted;
    for (size_t run = 0; run < table->runs; run++)
        sorted[run] = &table->identities[run];
    qsort(sorted, table->runs, sizeof *sorted, by_fingerprint);
    size_t one = 0, other = 0;
    for (size_t i = 1; i < table->runs && one == other; i++)
        if (sorted[i]->experiment && sorted[i]->experiment == sorted[i - 1]->experiment) {
            one = (size_t)(sorted[i] - table->identities);
            other = (size_t)(sorted[i - 1] - table->identities);
        }
    for (size_t i = 0; i < table->factor_count; i++) {
        const struct ss_swept_key *key = &study->grid.keys[i];
        if (ss_level_at(key->axis, one) == ss_level_at(key->axis, other))
            continue;
        struct ss_config *config = ss_grid_combine(study->config, &study->grid, one, error);
        if (config)
            (void)ss_config_reject(config, key->section, key->key, error,
                                   "[sweep] lists the value \"%.80s\" twice",
                                   ss_factor_text(&table->factors[i], one));
        ss_config_free(config);
        return false;
    }
    return true;
}

static void print_sweep(FILE *out, const struct dry_run *dry_run)
{
    const struct ss_run_table *table = &dry_run->study->table;
    const struct ss_factor *factors = table->factors;
    fprintf(out, "%s\n[sweep]\n", dry_run->shared);
    for (size_t first = 0, end; first < table->factor_count; first = end) {
        struct ss_grid_axis axis = factors[first].axis;
        for (end = first; end < table->factor_count && ss_move_together(factors[end].axis, axis);
             end++)
            fprintf(out, "%s%s", end > first ? " + " : "", factors[end].name);
        for (size_t level = 0; level < axis.count; level++)
            for (size_t i = first; i < end; i++) {
                const char *before = level > 0 ? ", " : " = ";
                fprintf(out, "%s%s", i > first ? " + " : before, dry_run->values[i][level]);
            }
        fputc('\n', out);
    }
}

static bool resolve(const struct dry_run *dry_run, struct ss_error *error)
{
    size_t size;
    FILE *out = open_memstream(&dry_run->study->resolved, &size);
    if (out)
        print_sweep(out, dry_run);
    return (out && fclose(out) == 0) || ss_fail(error, "out of memory");
}

static bool start_dry_run(struct dry_run *dry_run, struct ss_error *error)
{
    struct ss_study *study = dry_run->study;
    const struct ss_sweep_grid *grid = &study->grid;
    struct ss_pool *pool = &study->table.pool;
    bool ok = ss_run_table_create(&study->table, grid->combinations, grid->key_count, error) &&
              SS_POOL_NEW(pool, study->sorted, grid->combinations, error) &&
              SS_POOL_NEW(pool, study->data_sections, grid->combinations, error) &&
              SS_POOL_NEW(pool, dry_run->values, grid->key_count, error);
    for (size_t i = 0; ok && i < grid->key_count; i++) {
        struct ss_factor *factor = &study->table.factors[i];
        factor->axis = grid->keys[i].axis;
        ok = SS_POOL_NEW(pool, factor->texts, factor->axis.count, error) &&
             SS_POOL_NEW(pool, factor->numbers, factor->axis.count, error) &&
             SS_POOL_NEW(pool, dry_run->values[i], factor->axis.count, error);
    }
    return ok;
}

bool ss_study_read(struct ss_study *study, struct ss_config *config, struct ss_error *error)
{
    *study = (struct ss_study){.config = config};
    if (!ss_grid_take(config, &study->grid, error))
        return false;
    struct dry_run dry_run = {.study = study};
    bool ok = start_dry_run(&dry_run, error);
    for (size_t run = 0; ok && run < study->grid.combinations; run++)
        ok = check_run(&dry_run, run, error);
    ok = ok && every_value_is_sound(&dry_run, error) && runs_all_differ(study, error) &&
         resolve(&dry_run, error);
    free(dry_run.shared);
    return ok;
}

void ss_study_free(struct ss_study *study)
{
    ss_config_free(study->config);
    ss_run_table_free(&study->table);
    free(study->resolved);
    *study = (struct ss_study){0};
}
