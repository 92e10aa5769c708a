/* Takes a run through its phases, with progress and checkpoints. */
#include "base/clock.h"
#include "run/baselines.h"
#include "run/checkpoint.h"
#include "run/result.h"
#include "run/scoring.h"
#include "run/teaching.h"
#include "run/testing.h"
#include "run/validation.h"

static const struct ss_phase *const phases[SS_PHASES] = {
    [SS_VALIDATING] = &ss_validation_phase, [SS_TRAINING] = &ss_training_phase,
    [SS_LABELLING] = &ss_labelling_phase,   [SS_TESTING] = &ss_test_phase,
    [SS_COMPARING] = &ss_baseline_phase,    [SS_SIMULATING] = &ss_running_phase};

/* Between two steps: saves a checkpoint if one is due, and ends the run if it is interrupted. */
static bool pause_between_steps(struct ss_run *run, double *saved_at, struct ss_error *error)
{
    bool interrupted = !ss_run_may_go_on(run, error);
    if (!run->store)
        return !interrupted;
    if (!ss_store_check(run->store, error))
        return false;
    if (interrupted)
        return ss_checkpoint_save(run, error) &&
               ss_fail(error, "interrupted; the same command with --resume goes on from here");
    double interval = run->experiment.checkpoint_seconds;
    if (interval > 0 && ss_wall_seconds() - *saved_at >= interval) {
        struct ss_error trouble;
        if (!ss_checkpoint_save(run, &trouble)) /* no reason to give up the run itself */
            ss_notify(&run->experiment, "no checkpoint was saved: %s", trouble.message);
        *saved_at = ss_wall_seconds();
    }
    return true;
}

static bool run_phases(struct ss_run *run, struct ss_error *error)
{
    double saved_at = ss_wall_seconds();
    for (; run->phase < SS_PHASES; run->phase++) {
        const struct ss_phase *phase = phases[run->phase];
        uint64_t length = phase->length(run);
        while (run->done < length) {
            ss_show_progress(&run->options.observer, phase, run->done, length);
            double started = ss_wall_seconds();
            if (!phase->advance(run, &run->done, error))
                return false;
            *(phase->trains ? &run->seconds.train : &run->seconds.test) +=
                ss_wall_seconds() - started;
            if (!pause_between_steps(run, &saved_at, error))
                return false;
        }
        if (length > 0)
            ss_show_progress(&run->options.observer, phase, run->done, length);
        run->done = 0;
    }
    return true;
}

/* The model's own metrics come first, then those that its phases found on the way. */
static bool score(struct ss_run *run, struct ss_error *error)
{
    struct ss_metrics earlier = run->metrics;
    run->metrics.count = 0;
    if ((ss_takes_data(&run->experiment) && !ss_score_test(run, error)) ||
        (run->model.map.rows && !ss_score_order(run, error)) ||
        (run->decisions.test && !ss_decisions_score(&run->decisions, &run->metrics, error)))
        return false;
    if (run->experiment.recipe->score)
        run->experiment.recipe->score(&run->model, &run->training, &run->metrics);
    for (size_t i = 0; i < earlier.count; i++)
        ss_metrics_set(&run->metrics, earlier.items[i].name, earlier.items[i].value);
    return true;
}

bool ss_run_execute(struct ss_run *run, struct ss_error *error)
{
    double started = ss_wall_seconds();
    const char *output = run->options.output;
    if ((output && !(run->store = ss_store_create(output, error))) || !ss_run_prepare(run, error))
        return false;
    run->training.simulation =
        ss_simulation_create(&run->model.network, run->model.seed, NULL, error);
    bool ok = run->training.simulation &&
              ss_simulation_use_threads(run->training.simulation, run->options.threads, error) &&
              (!output || ss_checkpoint_start(run, error)) && run_phases(run, error) &&
              score(run, error) && (!output || ss_result_write(run, error));
    run->seconds.total = ss_wall_seconds() - started;
    return ok;
}
