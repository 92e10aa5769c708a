#define LANES 8
#include "kernel/simd_loops.h"
