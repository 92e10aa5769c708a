#define LANES 4
#include "kernel/simd_loops.h"
