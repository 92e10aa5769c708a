#define LANES 8
#include "neurons/lif_loops.h"
