/* The batch step for AVX2, or for the vectors that every 64-bit ARM processor has. */
#include "batch.h"

#if HAS_LANES
#define LANES (X86 ? 4 : 2)
#define TARGET "avx2"
#define STEP step_narrow
#include "lanes.h"
#endif
