#define LANES 2
#include "kernel/simd_loops.h"
