#include "analysis/lattice.h"

#include "base/memory.h"

static size_t steps_between(size_t a, size_t b, size_t length, bool wraps)
{
    size_t steps = a > b ? a - b : b - a;
    return wraps ? SS_MIN(steps, length - steps) : steps;
}

size_t ss_map_squared_distance(struct ss_map_shape shape, size_t a, size_t b)
{
    size_t row_a = a / shape.columns, row_b = b / shape.columns;
    size_t column_a = a % shape.columns, column_b = b % shape.columns;
    size_t down = steps_between(row_a, row_b, shape.rows, shape.torus);
    if (!shape.hexagonal) {
        size_t across = steps_between(column_a, column_b, shape.columns, shape.torus);
        return down * down + across * across;
    }
    /* Rows lie sqrt(3) / 2 apart. */
    size_t halves = steps_between(2 * column_a + row_a % 2, 2 * column_b + row_b % 2,
                                  2 * shape.columns, shape.torus);
    return (3 * down * down + halves * halves) / 4;
}

size_t ss_map_neighbours(struct ss_map_shape shape, size_t cell,
                         size_t neighbours[SS_MOST_NEIGHBOURS])
{
    /* Of the 3 x 3 cells round it; a map that is narrower than that would repeat some. */
    size_t count = 0;
    for (size_t down = 0; down < SS_MIN(shape.rows, 3); down++)
        for (size_t across = 0; across < SS_MIN(shape.columns, 3); across++) {
            size_t row = (cell / shape.columns + shape.rows - 1 + down) % shape.rows;
            size_t column = (cell % shape.columns + shape.columns - 1 + across) % shape.columns;
            size_t other = row * shape.columns + column;
            if (ss_map_squared_distance(shape, cell, other) == 1)
                neighbours[count++] = other;
        }
    return count;
}
