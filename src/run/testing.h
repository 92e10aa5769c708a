/* Having the model answer samples, on all the run's threads. */
#pragma once

#include "run/run.h"

/* The trial of one of the run's threads, which is made when first needed. */
struct ss_trial *ss_run_trial(struct ss_run *run, unsigned worker, struct ss_error *error);

/* Answers samples first .. first + count - 1. */
bool ss_run_answer(struct ss_run *run, struct ss_batch *batch, size_t first, size_t count,
                   struct ss_error *error);

/* Presents samples from all over the test data in turn, and writes their spikes to the result. */
bool ss_run_record_excerpt(struct ss_run *run, struct ss_error *error);

/* They answer run->labelled and run->test. */
extern const struct ss_phase ss_labelling_phase, ss_test_phase;
