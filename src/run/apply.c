#include "run/apply.h"

#include "base/atomic_file.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/printable.h"
#include "base/words.h"
#include "data/files.h"
#include "run/experiment.h"
#include "run/pictures.h"
#include "run/result.h"
#include "run/scoring.h"
#include "run/testing.h"

#include <inttypes.h>
#include <string.h>

enum format { HDF5, CSV, PNG };

static bool choose_format(const struct ss_run *run, enum format *format, struct ss_error *error)
{
    static const enum format formats[] = {HDF5, HDF5, CSV, PNG};
    const char *output = run->options.output, *dot = strrchr(output, '.');
    int found = dot ? ss_word_index("h5|hdf5|csv|png", dot + 1) : -1;
    if (found < 0)
        return ss_reject(error, "%s: the output's name must end in .h5, .csv or .png", output);
    *format = formats[found];
    return *format != PNG || ss_run_redraws(run) ||
           ss_reject(error, "%s: this model has no codebook of pictures; write .csv or .h5",
                     output);
}

static bool keep_fewer_bits(struct ss_experiment *experiment, int64_t stored,
                            struct ss_error *error)
{
    int64_t *asked = &experiment->hardware.weight_bits;
    if (stored == 0 || (*asked > 0 && *asked <= stored))
        return true;
    ss_notify(experiment, "the stored weights have only %d bits, and stay as they are",
              (int)stored);
    *asked = stored;
    return ss_config_put(experiment->config, "hardware", "weight_bits", error, "%d", (int)stored);
}

bool ss_run_set_keys(struct ss_run *run, const char *const *settings, size_t count,
                     struct ss_error *error)
{
    if (!ss_takes_data(&run->experiment))
        return count == 0 ||
               ss_reject(error, "--set %.200s: this key does not apply to a trained model",
                         settings[0]);
    for (size_t i = 0; i < count; i++) {
        if (!ss_setting_is_in("data", settings[i]) && !ss_setting_is_in("hardware", settings[i]))
            return ss_reject(
                error, "--set %.200s: only keys of [data] and [hardware] apply to a trained model",
                settings[i]);
        if (!ss_config_set(run->experiment.config, settings[i], error))
            return false;
    }
    struct ss_experiment *experiment = &run->experiment;
    struct ss_config *config = experiment->config;
    const struct ss_hardware before = experiment->hardware;
    return ss_config_read(config, "data", ss_data_parameters, &experiment->data, error) &&
           ss_config_read(config, "hardware", ss_hardware_parameters, &experiment->hardware,
                          error) &&
           ss_config_finish(config, error) &&
           keep_fewer_bits(experiment, before.weight_bits, error) &&
           ss_hardware_refit(&run->model, &before, error);
}

/* The stored keys say how to read data. Those that chose among the old data no longer hold. */
static bool settle_options(struct ss_run *run, const struct ss_application *application,
                           struct ss_error *error)
{
    static const char *const outdated[] = {"test_labels", "test_samples", "classes"};
    for (size_t i = 0; i < SS_COUNT(outdated); i++)
        if (!ss_config_put(run->experiment.config, "data", outdated[i], error, "%s", ""))
            return false;
    return ss_run_set_keys(run, application->settings, application->setting_count, error);
}

bool ss_run_load_test(struct ss_run *run, struct ss_paths paths, struct ss_paths labels,
                      struct ss_error *error)
{
    const struct ss_data_options *options = &run->experiment.data;
    struct ss_dataset *data = run->data.test =
        ss_data_load_new(paths, labels, options, run->model.schema, &run->model.scaling, error);
    if (!data || !ss_output_spares_paths(run->options.output, paths, error) ||
        !ss_output_spares_paths(run->options.output, labels, error))
        return false;
    ss_notify_of_data(&run->experiment, data, NULL);
    return ss_batch_pick(&run->test, data, (size_t)options->test_samples, run->model.seed, error) &&
           ss_batch_add_stages(&run->test, run->model.stage_count, error);
}

/* Answers and scores run->test. */
static bool test_all(struct ss_run *run, struct ss_error *error)
{
    double started = ss_wall_seconds();
    for (uint64_t done = 0; done < run->test.count;) {
        ss_show_progress(&run->options.observer, &ss_test_phase, done, run->test.count);
        if (!ss_test_phase.advance(run, &done, error) || !ss_run_may_go_on(run, error))
            return false;
    }
    run->seconds.test = ss_wall_seconds() - started;
    return (run->test.count == 0 || ss_score_test(run, error)) && ss_quality_plan(run, error) &&
           ss_score_pictures(run, NULL, ss_model_codebook(&run->model), &run->metrics, error);
}

static void print_class(FILE *csv, const struct ss_schema *schema, int32_t class)
{
    fputc(',', csv);
    ss_print_csv_field(csv, class < 0 ? "" : schema->classes[class]);
}

static void print_csv(FILE *csv, const struct ss_run *run, const double *distances)
{
    const struct ss_batch *test = &run->test;
    bool has_tiles = test->dataset->patch, predicts = run->model.schema->class_count > 0;
    bool has_labels = predicts && test->labels;
    fprintf(csv, "file,item%s%s%s%s%s", has_tiles ? ",top,left" : "",
            run->model.codebook ? ",winner,first_spike_ms" : "", predicts ? ",prediction" : "",
            has_labels ? ",label" : "", distances ? ",distance" : "");
    for (size_t stage = 1; stage < test->stages; stage++)
        fprintf(csv, ",winner_%zu", stage + 1);
    fputc('\n', csv);
    for (size_t i = 0; i < test->count; i++) {
        struct ss_item item = ss_dataset_item(test->dataset, test->places[i].item);
        ss_print_csv_field(csv, item.path);
        fprintf(csv, ",%zu", item.number);
        if (has_tiles)
            fprintf(csv, ",%zu,%zu", test->places[i].top, test->places[i].left);
        if (run->model.codebook)
            fprintf(csv, ",%" PRId32 ",", test->winners[i]);
        if (run->model.codebook && !isnan(test->first_spikes[i]))
            fprintf(csv, "%.17g", test->first_spikes[i]);
        if (predicts)
            print_class(csv, run->model.schema, test->predictions[i]);
        if (has_labels)
            print_class(csv, run->model.schema, test->labels[i]);
        if (distances)
            fprintf(csv, ",%.9g", distances[i]);
        for (size_t stage = 1; stage < test->stages; stage++)
            fprintf(csv, ",%" PRId32, *ss_batch_winner(test, i, stage));
        fputc('\n', csv);
    }
}

static bool write_csv(struct ss_run *run, struct ss_error *error)
{
    struct ss_atomic_file *file = ss_atomic_file_create(run->options.output, error);
    double *distances = NULL;
    if (!file || !test_all(run, error) ||
        (run->model.codebook && !(distances = ss_test_distances(run, error)))) {
        ss_atomic_file_discard(file);
        return false;
    }
    print_csv(ss_atomic_file_stream(file), run, distances);
    free(distances);
    if (!ss_atomic_file_commit(file, error))
        return false;
    ss_run_wrote(run, run->options.output);
    return true;
}

/* Which model was applied, and to which files. */
static bool store_source(const struct ss_run *run, const char *model, struct ss_error *error)
{
    const struct ss_dataset *data = run->test.dataset;
    struct ss_series *first_items =
        ss_series_create(run->store, SS_PATH_SOURCE_FIRST_ITEMS,
                         (struct ss_series_layout){.type = SS_STORED_UINT32, .axes = "file"});
    const char **paths;
    if (!SS_NEW(paths, data->items, error))
        return false;
    size_t count = 0;
    for (uint32_t item = 0; item < data->items; item++) {
        const char *path = ss_dataset_item(data, item).path;
        if (count == 0 || strcmp(path, paths[count - 1]) != 0) {
            paths[count++] = path;
            ss_series_append(first_items, &item, 1);
        }
    }
    ss_store_texts(run->store, SS_PATH_SOURCE_FILES, paths, count);
    ss_store_text(run->store, SS_PATH_SOURCE_MODEL, model);
    free(paths);
    return true;
}

static bool write_hdf5(struct ss_run *run, const char *model, struct ss_error *error)
{
    run->store = ss_store_create(run->options.output, error);
    /* Without patches, a picture's reconstruction is simply its winners' codewords. */
    return run->store && test_all(run, error) && ss_store_findings(run, error) &&
           store_source(run, model, error) &&
           ss_store_experiment(run->store, &run->experiment, error) &&
           ss_store_pictures(run, run->test.dataset->patch, error) && ss_result_commit(run, error);
}

bool ss_run_take_data(struct ss_run *run, const struct ss_application *application,
                      struct ss_error *error)
{
    if (!ss_takes_data(&run->experiment))
        return ss_reject(error, "%s: model = %s takes no data, so it cannot be applied",
                         application->model, run->experiment.recipe->name);
    return settle_options(run, application, error) &&
           ss_run_load_test(run, application->data, run->experiment.data.test_labels, error);
}

bool ss_run_apply(struct ss_run *run, const struct ss_application *application,
                  struct ss_error *error)
{
    double started = ss_wall_seconds();
    enum format format;
    if (!choose_format(run, &format, error) || !ss_run_take_data(run, application, error))
        return false;
    bool ok = format == HDF5  ? write_hdf5(run, application->model, error)
              : format == CSV ? write_csv(run, error)
                              : test_all(run, error) && ss_write_reconstructions(run, error);
    run->seconds.total = ss_wall_seconds() - started;
    return ok;
}
