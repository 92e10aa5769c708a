#include "analysis/metrics.h"
#include "kernel/synapses.h"

#include <criterion/criterion.h>

static struct ss_error error;

/* From the cells' places in the plane. A torus has copies of them all round. */
static double squared_distance(struct ss_map_shape map, size_t a, size_t b)
{
    const int columns = (int)map.columns, rows[] = {(int)a / columns, (int)b / columns};
    const double shift = map.hexagonal ? 0.5 : 0, pitch = map.hexagonal ? sqrt(3) / 2 : 1;
    double least = INFINITY;
    for (int down = -map.torus; down <= map.torus; down++)
        for (int across = -map.torus; across <= map.torus; across++) {
            double x = (int)a % columns - (int)b % columns + shift * (rows[0] % 2 - rows[1] % 2) +
                       across * columns;
            double y = pitch * (rows[0] - rows[1] + down * (int)map.rows);
            least = fmin(least, x * x + y * y);
        }
    return least;
}

static void assert_geometry(struct ss_map_shape map)
{
    for (size_t a = 0; a < map.rows * map.columns; a++) {
        size_t neighbours[SS_MOST_NEIGHBOURS], count = ss_map_neighbours(map, a, neighbours);
        size_t expected = 0;
        for (size_t b = 0; b < map.rows * map.columns; b++) {
            double squared = squared_distance(map, a, b);
            cr_assert_float_eq((double)ss_map_squared_distance(map, a, b), squared, 1e-9);
            size_t listed = 0;
            for (size_t i = 0; i < count; i++)
                listed += neighbours[i] == b;
            cr_assert_eq(listed, lround(squared) == 1);
            expected += listed;
        }
        cr_assert_eq(count, expected);
    }
}

/* The weight for each offset is its squared distance, so that for each pair must be too. */
static void assert_lateral_weights(struct ss_map_shape map)
{
    struct ss_synapses grid;
    uint32_t cells = (uint32_t)(map.rows * map.columns);
    cr_assert(ss_synapses_grid(&grid, (uint32_t)map.rows, (uint32_t)map.columns, &error));
    grid.staggered = map.hexagonal;
    for (size_t offset = 1; offset < cells; offset++)
        grid.weights[offset] = (float)ss_map_squared_distance(map, 0, offset);
    cr_assert_eq(ss_synapses_count(&grid), cells * (cells - 1));
    for (struct ss_synapse_walk walk = {0}; ss_synapses_next(&grid, &walk);) {
        struct ss_synapse pair = walk.synapse;
        float scratch[32];
        cr_assert_float_eq(pair.weight, squared_distance(map, pair.source, pair.target), 1e-6);
        cr_assert_eq(ss_synapses_row(&grid, pair.source, scratch).weights[pair.target],
                     pair.weight);
    }
    ss_synapses_free(&grid);
}

Test(lattice, distances_neighbours_and_lateral_weights_agree_with_the_plane)
{
    for (size_t rows = 1; rows <= 6; rows++)
        for (size_t columns = 1; columns <= 5; columns++)
            for (int kind = 0; kind < 4; kind++) {
                struct ss_map_shape map = {rows, columns, kind & 1, kind & 2};
                if (map.torus && map.hexagonal && rows % 2 && rows > 1)
                    continue;
                assert_geometry(map);
                assert_lateral_weights(map);
            }
}

/*  0   1
 *    2   3     All touch but 0 and 3. */
Test(lattice, the_order_of_a_hexagonal_map_counts_its_own_neighbours)
{
    struct ss_map_shape map = {2, 2, .hexagonal = true};
    struct ss_points codebook = {(float[]){0, 10, 12, 1}, 4, 1};
    cr_assert_float_eq(ss_map_disorder(codebook, map),
                       (10 + 12 + 2 + 9 + 11) / 5.0 / ((10 + 12 + 2 + 9 + 11 + 1) / 6.0), 1e-9);
    struct ss_points samples = {(float[]){0.25F, 10.5F, 11.5F, 6}, 4, 1};
    double share;
    cr_assert(ss_topographic_error(samples, codebook, map, &share, &error));
    cr_assert_eq(share, 0.25);
}
