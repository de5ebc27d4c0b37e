/* The one function beyond FMI: it advances several instances at once, as this processor allows. */
#include "batch.h"

#if HAS_LANES
#if X86
#include <cpuid.h>

static int find_lanes(void) {
    enum { YMM_SAVED = 0x06, ZMM_SAVED = 0xe6 };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return 1;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 1;
    if (!(b & bit_AVX2) || (saved & YMM_SAVED) != YMM_SAVED) return 1;
    return b & bit_AVX512F && b & bit_AVX512DQ && (saved & ZMM_SAVED) == ZMM_SAVED ? 8 : 4;
}
#else
static int find_lanes(void) { return 2; }
#endif

static const double *read_instance(void *instance) {
    refresh(&((Instance *)instance)->now, OUTPUTS | LOCALS);
    return ((Instance *)instance)->now.v;
}

/* Returns how many instances, from the first, it has taken through all the samples. The others
 * are as they were, so that the standard calls can step them, and say what is wrong if one fails. */
FMI2_Export int64_t windcosimBatchStep1(const Batch *batch) {
    static int found; /* asking takes microseconds in a virtual machine */
    int lanes = __atomic_load_n(&found, __ATOMIC_RELAXED);
    if (!lanes) __atomic_store_n(&found, lanes = find_lanes(), __ATOMIC_RELAXED);
    if (batch->most_lanes < lanes) lanes = (int)batch->most_lanes;
#if X86
    if (lanes >= 8) return step_wide(batch, read_instance);
#endif
    return lanes >= (X86 ? 4 : 2) ? step_narrow(batch, read_instance) : 0;
}
#endif
