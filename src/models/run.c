/* Takes a job through its phases, with progress and checkpoints. */
#include "base/clock.h"
#include "models/checkpoint.h"
#include "models/result.h"
#include "models/scoring.h"

/* Between two steps: saves a checkpoint if one is due, and ends the job if it is interrupted. */
static bool pause_between_steps(struct ss_job *job, double *saved_at, struct ss_error *error)
{
    bool interrupted = !ss_job_may_go_on(job, error);
    if (!job->store)
        return !interrupted;
    if (!ss_store_check(job->store, error))
        return false;
    if (interrupted)
        return ss_checkpoint_save(job, error) &&
               ss_fail(error, "interrupted; the same command with --resume goes on from here");
    double interval = job->experiment.checkpoint_seconds;
    if (interval > 0 && ss_wall_seconds() - *saved_at >= interval) {
        struct ss_error trouble;
        if (!ss_checkpoint_save(job, &trouble)) /* no reason to give up the run itself */
            ss_job_notice(job, "no checkpoint was saved: %s", trouble.message);
        *saved_at = ss_wall_seconds();
    }
    return true;
}

static bool run_phases(struct ss_job *job, struct ss_error *error)
{
    double saved_at = ss_wall_seconds();
    for (const struct ss_phase *phase; (phase = job->model->phases[job->phase]); job->phase++) {
        uint64_t length = phase->length(job);
        while (job->done < length) {
            ss_show_progress(&job->options.observer, phase, job->done, length);
            double started = ss_wall_seconds();
            if (!phase->advance(job, &job->done, error))
                return false;
            *(phase->trains ? &job->seconds.train : &job->seconds.test) +=
                ss_wall_seconds() - started;
            if (!pause_between_steps(job, &saved_at, error))
                return false;
        }
        if (length > 0)
            ss_show_progress(&job->options.observer, phase, job->done, length);
        job->done = 0;
    }
    return true;
}

/* The model's own metrics come first, then those that its phases found on the way. */
static bool score(struct ss_job *job, struct ss_error *error)
{
    struct ss_metrics earlier = job->metrics;
    job->metrics.count = 0;
    if (job->model->takes_data && !ss_score_test(job, error))
        return false;
    if (job->model->score && !job->model->score(job, error))
        return false;
    for (size_t i = 0; i < earlier.count; i++)
        ss_metrics_set(&job->metrics, earlier.items[i].name, earlier.items[i].value);
    return true;
}

bool ss_job_test(struct ss_job *job, struct ss_error *error)
{
    double started = ss_wall_seconds();
    for (job->done = 0; job->done < job->test.count;) {
        ss_show_progress(&job->options.observer, &ss_test_phase, job->done, job->test.count);
        if (!ss_test_phase.advance(job, &job->done, error) || !ss_job_may_go_on(job, error))
            return false;
    }
    job->seconds.test = ss_wall_seconds() - started;
    return job->test.count == 0 || ss_score_test(job, error);
}

bool ss_job_run(struct ss_job *job, struct ss_error *error)
{
    double started = ss_wall_seconds();
    const char *output = job->options.output;
    if ((output && !(job->store = ss_store_create(output, error))) || !ss_job_prepare(job, error))
        return false;
    job->simulation = ss_simulation_create(&job->network, job->seed, NULL, error);
    bool ok = job->simulation &&
              ss_simulation_use_threads(job->simulation, job->options.threads, error) &&
              (!output || ss_checkpoint_start(job, error)) && run_phases(job, error) &&
              score(job, error) && (!output || ss_result_write(job, error));
    job->seconds.total = ss_wall_seconds() - started;
    return ok;
}
