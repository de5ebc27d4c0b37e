/* The arguments of the batch step. Stored FMUs rely on them: a change needs a new function name.
 * The kernel's group.h declares them too. */
#include <stdint.h>

#ifndef X86
#ifdef __x86_64__
#define X86 1
#else
#define X86 0
#endif
#endif
/* gcc for Windows does not align its stack for AVX. */
#if X86 && defined(_WIN32) && !defined(__clang__)
#define HAS_LANES 0
#elif defined(__x86_64__) || defined(__aarch64__)
#define HAS_LANES 1
#else
#define HAS_LANES 0
#endif

typedef struct {
    int64_t reference;
    double *values;        /* of the first sample, by column */
    int64_t stride;        /* from one sample to the next; 0 for an input that is held */
    double factor, offset; /* values = factor * variable + offset; inputs have no offset */
    double limit;          /* of an output's size; NaN for none */
} Signal;

/* For each sample: set the inputs that are not NaN, take `ticks` steps, and read the outputs. */
typedef struct {
    void *const *instances;
    const int64_t *columns; /* each instance's, rising */
    int64_t size;
    const Signal *inputs, *outputs;
    int64_t input_count, output_count, samples, ticks;
    int64_t first_tick; /* the first step begins at the time first_tick * tick */
    double tick;
    int64_t most_lanes;
} Batch;

/* Brings the slots of an instance's local variables up to date, and returns all its slots. */
typedef const double *Reader(void *instance);
int64_t step_narrow(const Batch *batch, Reader *read);
int64_t step_wide(const Batch *batch, Reader *read);
