#define LANES 4
#include "neurons/lif_loops.h"
