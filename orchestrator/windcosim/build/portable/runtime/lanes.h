/* The batch step in LANES lanes: the function STEP, compiled for the instruction set TARGET. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define PRAGMA(...) _Pragma(#__VA_ARGS__)
#define EXPANDED_PRAGMA(...) PRAGMA(__VA_ARGS__)
#if X86 && defined(__clang__)
EXPANDED_PRAGMA(clang attribute push(__attribute__((target(TARGET))), apply_to = function))
#elif X86
EXPANDED_PRAGMA(GCC target(TARGET))
#endif

#include "vector.h"

#include "instance.h"

/* Up to LANES instances. Spare lanes repeat the last one. */
typedef struct {
    Real v[STEP_SLOTS], before[MOVING_SLOTS];
    Instance *instances[LANES];
    int64_t columns[LANES];
    bool adjacent; /* the columns are, so that one instruction moves a signal */
    char wanted[SLOTS];
} Lanes;

static void take_instances(Lanes *lanes, const Batch *batch, int64_t first) {
    for (int lane = 0; lane < LANES; lane++) {
        const int64_t member = first + lane < batch->size ? first + lane : batch->size - 1;
        lanes->instances[lane] = batch->instances[member];
        lanes->columns[lane] = batch->columns[member];
    }
    lanes->adjacent = first + LANES <= batch->size &&
                      lanes->columns[LANES - 1] - lanes->columns[0] == LANES - 1;
#define SLOTS_OF(lane) lanes->instances[lane]->now.v
    const double *const own[] = {EACH(SLOTS_OF)};
#define SLOT(lane) own[lane][slot]
    for (int slot = 0; slot < STEP_SLOTS; slot++) lanes->v[slot] = (Real){EACH(SLOT)};
    memcpy(lanes->before, lanes->v, sizeof lanes->before);
}

static void update_instances(const Lanes *lanes, const Real *v) {
    for (int lane = 0; lane < LANES; lane++) {
        Values *now = &lanes->instances[lane]->now;
        for (int slot = 0; slot < MOVING_SLOTS; slot++) now->v[slot] = v[slot][lane];
        changed(now);
    }
}

INLINE Real load(const Lanes *lanes, const double *row) {
#define COLUMN(lane) row[lanes->columns[lane]]
    if (!lanes->adjacent) return (Real){EACH(COLUMN)};
    Real x;
    memcpy(&x, row + lanes->columns[0], sizeof x);
    return x;
}

INLINE void store(const Lanes *lanes, double *row, Real x) {
    if (lanes->adjacent) memcpy(row + lanes->columns[0], &x, sizeof x);
    else for (int lane = 0; lane < LANES; lane++) row[lanes->columns[lane]] = x[lane];
}

/* The caller's arrays are larger than the cache, and a step leaves time to fetch from them. */
INLINE void prefetch(const Lanes *lanes, const Signal *signals, int64_t count, int64_t sample) {
    for (const Signal *signal = signals; signal < signals + count; signal++) {
        const double *row = signal->values + sample * signal->stride;
        __builtin_prefetch(row + lanes->columns[LANES - 1]);
        __builtin_prefetch(row + lanes->columns[0]);
    }
}

/* What a variable of this type holds after it is set. Integers round and saturate. */
static Real as_type(Real x, enum Type type) {
    if (type == BOOLEAN) return to_real(to_count((Mask)(x != 0)));
    return lesser(greater(call(nearbyint, x), real(INT32_MIN)), real(INT32_MAX)) + 0.0;
}

static void set_inputs(Lanes *lanes, const Batch *batch, int64_t sample) {
    for (const Signal *in = batch->inputs; in < batch->inputs + batch->input_count; in++) {
        if (sample && !in->stride) continue;
        const Variable *variable = variables + in->reference;
        Real x = load(lanes, in->values + sample * in->stride);
        if (in->factor != 1) x /= in->factor;
        const Mask given = (Mask)(x == x);
        if (variable->type != REAL) x = as_type(x, variable->type);
        lanes->v[variable->slot] = pick(given, x, lanes->v[variable->slot]);
    }
}

/* Returns the lanes with an output beyond its limit, or one that its type cannot hold. */
static Mask get_outputs(Lanes *lanes, const Batch *batch, int64_t sample, Reader *read) {
    Mask failed = mask(0);
    bool updated = false;
    outputs(lanes->v, lanes->wanted);
    for (const Signal *out = batch->outputs; out < batch->outputs + batch->output_count; out++) {
        const Variable *variable = variables + out->reference;
        Real x = real(0);
        if (variable->slot < STEP_SLOTS) {
            x = lanes->v[variable->slot];
        } else { /* the lanes do not compute local variables */
            if (!updated) update_instances(lanes, lanes->v);
            updated = true;
            for (int lane = 0; lane < LANES; lane++)
                x[lane] = read(lanes->instances[lane])[variable->slot];
        }
        if (variable->type != REAL) failed |= (Mask)(x != as_type(x, variable->type));
        x = x * out->factor + out->offset;
        store(lanes, out->values + sample * out->stride, x);
        if (!isnan(out->limit)) failed |= opposite((Mask)(magnitude(x) <= out->limit));
    }
    return failed;
}

static bool step_lanes(Lanes *lanes, const Batch *batch, Reader *read) {
    const Integer count = substeps(lanes->v, batch->tick);
    if (any((Mask)(count == 0))) return false;
    int64_t tick = batch->first_tick;
    for (int64_t sample = 0; sample < batch->samples; sample++) {
        set_inputs(lanes, batch, sample);
        prefetch(lanes, batch->outputs, batch->output_count, sample);
        if (sample + 1 < batch->samples) prefetch(lanes, batch->inputs, batch->input_count, sample + 1);
        for (int64_t i = 0; i < batch->ticks; i++, tick++) {
            Real failed;
            advance(lanes->v, (double)tick * batch->tick, batch->tick, count);
            check(lanes->v, &failed);
            if (any((Mask)(failed != 0) | opposite(states_are_finite(lanes->v)))) return false;
        }
        if (any(get_outputs(lanes, batch, sample, read))) return false;
    }
    return true;
}

static bool is_valid(const Batch *batch) {
    bool valid = true;
    for (int64_t i = 0; i < batch->size; i++) valid &= ((Instance *)batch->instances[i])->now.started;
    for (const Signal *in = batch->inputs; in < batch->inputs + batch->input_count; in++)
        valid &= (uint64_t)in->reference < VARIABLES && variables[in->reference].access == INPUT;
    for (const Signal *out = batch->outputs; out < batch->outputs + batch->output_count; out++)
        valid &= (uint64_t)out->reference < VARIABLES;
    return valid;
}

int64_t STEP(const Batch *batch, Reader *read) {
    /* A model with large tables would not fit on a thread's stack. */
    char *memory = is_valid(batch) ? malloc(sizeof(Lanes) + sizeof(Real)) : NULL;
    if (!memory) return 0;
    Lanes *lanes = (Lanes *)(memory + sizeof(Real) - (uintptr_t)memory % sizeof(Real));
    memset(lanes->wanted, 0, SLOTS);
    for (int64_t i = 0; i < batch->output_count; i++)
        lanes->wanted[variables[batch->outputs[i].reference].slot] = 1;
    int64_t done = 0;
    for (; done < batch->size; done += LANES) {
        take_instances(lanes, batch, done);
        const bool whole = step_lanes(lanes, batch, read);
        update_instances(lanes, whole ? lanes->v : lanes->before);
        if (!whole) break;
    }
    free(memory);
    return done < batch->size ? done : batch->size;
}

#if X86 && defined(__clang__)
#pragma clang attribute pop
#endif
