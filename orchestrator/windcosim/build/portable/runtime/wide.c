/* The batch step for AVX-512. */
#include "batch.h"

#if HAS_LANES && X86
#define LANES 8
#define TARGET "avx512f,avx512dq"
#define STEP step_wide
#include "lanes.h"
#endif
