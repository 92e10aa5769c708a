#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>

Test(error, stays_on_one_line_and_gains_places)
{
    struct ss_error error;
    cr_assert_not(ss_reject(&error, "no column \"%s\"", "a\nb"));
    cr_assert_not(ss_failed_at(&error, "table.csv:%d", 3));
    cr_assert_str_eq(error.message, "table.csv:3: no column \"a b\"");
    cr_assert_eq(error.status, SS_BAD_INPUT);
}

Test(memory, an_impossible_need_is_refused_with_its_size)
{
    struct ss_error error;
    cr_assert(ss_memory_suffices(1e8, "the map", &error));
    cr_assert_not(ss_memory_suffices(5e15, "the map", &error));
    assert_contains(error.message, "the map needs 5000000.0 GB");
}

Test(random, streams_differ_by_seed_purpose_and_entity)
{
    struct ss_random streams[] = {ss_random_stream(1, "a", 0), ss_random_stream(2, "a", 0),
                                  ss_random_stream(1, "b", 0), ss_random_stream(1, "a", 1)};
    struct ss_random again = ss_random_stream(1, "a", 0);
    uint64_t first = ss_random_bits(&again);
    for (size_t i = 0; i < SS_COUNT(streams); i++)
        cr_assert_eq(ss_random_bits(&streams[i]) == first, i == 0);
}

Test(random, rising_bounds_give_what_single_draws_do)
{
    struct ss_random together = ss_random_stream(1, "test", 7), singly = together;
    uint32_t values[23];
    ss_random_below_rising(&together, 1000, values, SS_COUNT(values));
    for (size_t i = 0; i < SS_COUNT(values); i++)
        cr_assert_eq(values[i], ss_random_below(&singly, 1000 + i));
    cr_assert_eq(ss_random_bits(&together), ss_random_bits(&singly));
}

Test(random, normal_draws_have_the_right_moments)
{
    struct ss_random random = ss_random_stream(1, "test", 0);
    double count = 1e5, sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        double draw = ss_random_normal(&random);
        sum += draw;
        squares += draw * draw;
    }
    cr_assert_float_eq(sum / count, 0, 4 / sqrt(count));
    cr_assert_float_eq(squares / count, 1, 4 * sqrt(2 / count));
}

static bool count_or_fail(void *context, size_t task, unsigned worker, struct ss_error *error)
{
    (void)worker;
    ((int *)context)[task]++;
    return task < 900 || ss_fail(error, "task %zu", task);
}

Test(parallel, runs_each_task_once_and_reports_the_first_failure)
{
    int runs[1000] = {0};
    struct ss_error error;
    cr_assert_not(ss_parallel_for(3, 1000, count_or_fail, runs, &error));
    cr_assert_str_eq(error.message, "task 900");
    for (int i = 0; i <= 900; i++)
        cr_assert_eq(runs[i], 1);
}
