#include "coding/poisson.h"
#include "kernel/fixture.h"

static struct ss_error error;
static const struct ss_poisson_groups code = {
    .group_size = 2, .max_rate = 40, .order = 1, .off = true};

Test(poisson_code, on_and_off_sources_share_the_top_rate)
{
    double rates[8], expected[] = {10, 10, 40, 40, 30, 30, 0, 0};
    ss_poisson_code.encode(
        &(struct ss_encoder){.parameters = &code, .dimensions = 2, .rates = rates},
        (float[]){0.25f, 1.5f});
    cr_assert_arr_eq(rates, expected, sizeof rates);
}

Test(poisson_code, a_prototype_is_the_mean_of_the_synapses_that_exist)
{
    const float weights[4][2] = {{0.2f, SS_NO_SYNAPSE}, {0.1f, 0}, {0.05f, 0.05f}, {0.05f, 0.05f}};
    struct ss_synapses synapses = {0};
    assert_ok(ss_synapses_dense(&synapses, 4, 2, &error));
    for (size_t source = 0; source < 4; source++)
        for (size_t target = 0; target < 2; target++)
            synapses.weights[source * synapses.stride + target] = weights[source][target];
    float values[2];
    struct ss_poisson_groups on_alone = {.group_size = 2};
    assert_ok(ss_poisson_decode(&on_alone, &synapses, 2, 0, 0.25, values, &error));
    cr_assert_float_eq(values[0], 0.4, 1e-6);
    cr_assert_float_eq(values[1], 0.2, 1e-6);
    assert_ok(ss_poisson_decode(&code, &synapses, 2, 0, 0.25, values, &error));
    cr_assert_float_eq(values[0], (3 * 0.4 + 4 * 0.8) / 7, 1e-6);
    ss_synapses_free(&synapses);
}
