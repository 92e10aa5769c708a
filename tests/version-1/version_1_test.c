/* Results of format version 1 must open, whole, in every later release. */
#include "base/memory.h"
#include "store/archive.h"
#include "support/program.h"

#include <criterion/criterion.h>
#include <spikesom/spikesom.h>
#include <string.h>

#define KEPT(name) SOURCE_DIR "/tests/version-1/" name

enum { ROWS = 30 };

static void read_predictions(const char *path, int32_t *predictions)
{
    struct ss_error error;
    struct ss_archive *archive = ss_archive_open(path, &error);
    cr_assert(archive && ss_archive_array(archive, "/test/predictions", predictions,
                                          SS_EXTENT(ROWS), &error),
              "%s", error.message);
    ss_archive_close(archive);
}

Test(version_1, each_model_answers_as_it_did)
{
    const char *results[] = {KEPT("som.h5"), KEPT("cluster.h5"), KEPT("classifier.h5")};
    for (size_t i = 0; i < SS_COUNT(results); i++) {
        int32_t then[ROWS], now[ROWS];
        spikesom_ok("apply", results[i], KEPT("rows.csv"), "-o", "applied.h5");
        read_predictions(results[i], then);
        read_predictions(scratch_path("applied.h5"), now);
        cr_assert_arr_eq(then, now, sizeof now, "%s", results[i]);
        assert_contains(spikesom_ok("info", results[i]), "accuracy");
        spikesom_ok("report", results[i], "-o", "page.html");
        assert_contains(slurp(scratch_path("page.html"), NULL), "versicolor");
    }
}

Test(version_1, a_network_runs_on_with_its_weights)
{
    spikesom_error error;
    spikesom_result *result = spikesom_result_open(KEPT("network.h5"), &error);
    spikesom_network *network = result ? spikesom_result_network(result, 1, &error) : NULL;
    cr_assert_not_null(network, "%s", error.message);
    size_t count, rows, columns;
    double *stored = spikesom_result_numbers(result, "/network/projections/feed/weights", &rows,
                                             &columns, &error);
    spikesom_synapse *synapses = spikesom_synapses(network, "feed", &count, &error);
    cr_assert(count == 60 && rows * columns == 60);
    for (size_t i = 0; i < count; i++)
        cr_assert_eq(synapses[i].weight, stored[i]);
    cr_assert(spikesom_run_until(network, 100, &error), "%s", error.message);
    free(stored);
    free(synapses);
    spikesom_network_free(network);
    spikesom_result_close(result);
    spikesom_ok("report", KEPT("network.h5"), "-o", "page.html");
}

/* The figures are those with which the first release finished these runs. */
Test(version_1, each_model_resumes_from_its_checkpoint)
{
    static const struct {
        const char *model, *metric;
        double value;
        bool is_exact;
    } runs[] = {{"som", "rms", 0.06099, false},          {"cluster", "manhattan", 0.3915, false},
                {"rulkov", "manhattan", 0.4363, false},  {"classifier", "r_k", 0.7513, false},
                {"network", "spikes", 740359, false},    {"noise", "spikes", 601878, true},
                {"jumps", "rate_cells", 15.299375, true}};
    scratch_text("rows.csv", slurp(KEPT("rows.csv"), NULL));
    for (size_t i = 0; i < SS_COUNT(runs); i++) {
        const char *model = runs[i].model;
        size_t size;
        const char *bytes = slurp(SS_AT(KEPT("interrupted/%s.h5.checkpoint"), model), &size);
        scratch_bytes(SS_AT("%s.h5.checkpoint", model), bytes, size);
        struct outcome outcome = spikesom(SS_AT(KEPT("interrupted/%s.ini"), model), "--resume");
        output_of_success(outcome);
        assert_contains(outcome.err, "resuming from");
        cr_assert_float_eq(result_metric(SS_AT("%s.h5", model), runs[i].metric) / runs[i].value, 1,
                           runs[i].is_exact ? 1e-12 : 1e-3, "%s", model);
    }
}
