#include "coding/receptors.h"

#include <criterion/criterion.h>
#include <string.h>

/* Four receptors in the plane. The samples lie at these Manhattan distances from them:
 * (0, 0): 0 1 3 6      (1, 1): 2 1 1 4      (4, 4): 8 7 5 2 */
static const float POSITIONS[] = {0, 0, 1, 0, 1, 2, 3, 3};
static const float SAMPLES[] = {0, 0, 1, 1, 4, 4};

static struct ss_receptors fitted(enum ss_receptor_range range)
{
    struct ss_receptors receptors = {4, 2, range, .group_size = 2, .min_rate = 20, .max_rate = 70};
    struct ss_error error;
    cr_assert(ss_receptors_allocate(&receptors, &error));
    memcpy(receptors.positions, POSITIONS, sizeof POSITIONS);
    ss_receptors_fit(&receptors, SAMPLES, 3);
    return receptors;
}

static void assert_responses(enum ss_receptor_range range, float x, float y, const double *expected)
{
    struct ss_receptors receptors = fitted(range);
    double responses[4];
    ss_receptors_respond(&receptors, (float[]){x, y}, responses);
    for (size_t i = 0; i < 4; i++)
        cr_assert_float_eq(responses[i], expected[i], 1e-12, "receptor %zu: %g", i, responses[i]);
    ss_receptors_free(&receptors);
}

Test(receptors, one_range_for_all_is_equation_s1)
{
    assert_responses(SS_RANGE_OF_ALL, 1, 1, (double[]){6 / 8., 7 / 8., 7 / 8., 4 / 8.});
}

Test(receptors, each_may_have_its_own_range)
{
    assert_responses(SS_RANGE_OF_RECEPTOR, 2, 1, (double[]){5 / 8., 5 / 6., 3 / 4., 3 / 4.});
}

Test(receptors, responses_are_clamped_outside_the_training_range)
{
    assert_responses(SS_RANGE_OF_RECEPTOR, 3, 3, (double[]){2 / 8., 2 / 6., 2 / 4., 1});
    assert_responses(SS_RANGE_OF_ALL, 9, 9, (double[]){0, 0, 0, 0});
}

Test(receptors, a_sample_spans_its_least_to_its_median_distance)
{
    assert_responses(SS_RANGE_OF_SAMPLE, 0, 0, (double[]){1, 2 / 3., 0, 0});
    assert_responses(SS_RANGE_OF_SAMPLE, 4, 4, (double[]){0, 0, 2 / 5., 1});
    assert_responses(SS_RANGE_OF_SAMPLE, 1, 1, (double[]){0, 1, 1, 0});
}

Test(receptors, all_in_one_place_they_all_respond)
{
    struct ss_receptors receptors = fitted(SS_RANGE_OF_SAMPLE);
    memset(receptors.positions, 0, sizeof POSITIONS);
    double responses[4];
    ss_receptors_respond(&receptors, SAMPLES + 2, responses);
    cr_assert_arr_eq(responses, ((double[]){1, 1, 1, 1}), sizeof responses);
    ss_receptors_free(&receptors);
}

Test(receptors, rates_are_equation_s2_for_each_neuron_of_a_group)
{
    struct ss_receptors receptors = fitted(SS_RANGE_OF_ALL);
    double rates[8];
    ss_receptor_code.encode(&(struct ss_encoder){.parameters = &receptors, .rates = rates},
                            SAMPLES);
    cr_assert_arr_eq(rates, ((double[]){70, 70, 63.75, 63.75, 51.25, 51.25, 32.5, 32.5}),
                     sizeof rates);
    ss_receptors_free(&receptors);
}
