/* Where the cells of a map lie, and which are neighbours. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Cells are numbered row by row, and neighbours lie 1 apart. On a hexagonal grid the odd rows are
 * shifted half a cell to the right, so a hexagonal torus needs an even number of rows, or one. */
struct ss_map_shape {
    size_t rows, columns;
    bool torus, hexagonal;
};

/* A whole number on either grid: 1, 2, 4, 5... on a square one, and 1, 3, 4, 7... on hexagons. */
size_t ss_map_squared_distance(struct ss_map_shape shape, size_t a, size_t b);

enum { SS_MOST_NEIGHBOURS = 6 };

/* Lists each cell that shares a side with this one, once, and returns how many there are. */
size_t ss_map_neighbours(struct ss_map_shape shape, size_t cell,
                         size_t neighbours[SS_MOST_NEIGHBOURS]);
