#define LANES 2
#include "neurons/lif_loops.h"
