/* FMI 2.0 for model exchange and co-simulation, around the generated model.h.
 * Instances share only constants, so each may run on its own thread. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"
#include "scalar.h"

#include "instance.h"

static fmi2Status fail(Instance *m, const char *message) {
    if (m->logger) m->logger(m->environment, m->name, fmi2Error, "logStatusError", "%s", message);
    return fmi2Error;
}

static void refresh(Values *now, int needs) {
    if (now->stale & START) {
        initialize(now->v);
        prepare(now->v);
    }
    if (now->stale & needs & OUTPUTS) outputs(now->v, NULL);
    if (now->stale & needs & LOCALS) locals(now->v);
    now->stale &= ~(needs | START);
}

static fmi2Status verify(Instance *m) {
    double failed;
    check(m->now.v, &failed);
    return failed ? fail(m, messages[(int)failed]) : fmi2OK;
}

/* Life cycle */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2Reset(fmi2Component c) {
    Values *now = &((Instance *)c)->now;
    memcpy(now->v, start_values, sizeof now->v);
    now->started = 0;
    changed(now);
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    Instance *m = name ? malloc(sizeof *m + strlen(name) + 1) : NULL;
    if (!m) return NULL;
    strcpy(m->name, name);
    m->logger = callbacks ? callbacks->logger : NULL;
    m->environment = callbacks ? callbacks->componentEnvironment : NULL;
    if (!guid || strcmp(guid, GUID)) {
        fail(m, "The GUID is not that of this binary.");
        free(m);
        return NULL;
    }
    fmi2Reset(m);
    return m;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    Values *now = &((Instance *)c)->now;
    now->v[0] = time;
    changed(now);
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    return fmi2SetTime(c, start);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    Instance *m = c;
    double failed;
    refresh(&m->now, 0);
    m->now.started = 1;
    check_start(m->now.v, &failed);
    if (failed) return fail(m, messages[(int)failed]);
    if (!(m->now.v[MAX_STEP_SLOT] > 0)) return fail(m, "maxStep must be positive.");
    if (!states_are_finite(m->now.v)) return fail(m, "An initial state is not finite.");
    return verify(m);
}

/* Variables */

static inline const Variable *find(fmi2ValueReference reference, enum Type type) {
    return reference < VARIABLES && variables[reference].type == type ? variables + reference : NULL;
}

static inline int settable(const Variable *variable, int started) {
    return variable && (variable->access == INPUT || variable->access == (started ? STATE : PARAMETER));
}

#define ACCESSORS(Name, TYPE)                                                                      \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2ValueReference references[], size_t count, \
                             fmi2##Name values[]) {                                                \
        Values *now = &((Instance *)c)->now;                                                       \
        for (size_t i = 0; i < count; i++) {                                                       \
            const Variable *variable = find(references[i], TYPE);                                  \
            if (!variable) return fail(c, "No " #Name " has this value reference.");               \
            if (now->stale & (variable->needs | START)) refresh(now, variable->needs);             \
            values[i] = (fmi2##Name)now->v[variable->slot];                                        \
        }                                                                                          \
        return fmi2OK;                                                                             \
    }                                                                                              \
    fmi2Status fmi2Set##Name(fmi2Component c, const fmi2ValueReference references[], size_t count, \
                             const fmi2##Name values[]) {                                          \
        Values *now = &((Instance *)c)->now;                                                       \
        changed(now);                                                                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            const Variable *variable = find(references[i], TYPE);                                  \
            if (!settable(variable, now->started))                                                 \
                return fail(c, "No " #Name " that can be set now has this value reference.");      \
            now->v[variable->slot] = TYPE == BOOLEAN ? values[i] != 0 : values[i];                 \
        }                                                                                          \
        return fmi2OK;                                                                             \
    }

ACCESSORS(Real, REAL)
ACCESSORS(Integer, INTEGER)
ACCESSORS(Boolean, BOOLEAN)

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference r[], size_t n, fmi2String s[]) {
    return n ? fail(c, "There are no String variables.") : fmi2OK;
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference r[], size_t n,
                         const fmi2String s[]) {
    return fmi2GetString(c, r, n, NULL);
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    if (!*saved && !(*saved = malloc(sizeof(Values)))) return fail(c, "Out of memory.");
    *(Values *)*saved = ((Instance *)c)->now;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    ((Instance *)c)->now = *(Values *)saved;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    free(*saved);
    *saved = NULL;
    return fmi2OK;
}

/* Model exchange */

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t count) {
    Values *now = &((Instance *)c)->now;
    if (count != STATES) return fail(c, "The number of states is wrong.");
    for (int i = 0; i < STATES; i++) now->v[1 + i] = x[i];
    changed(now);
    return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t count) {
    Values *now = &((Instance *)c)->now;
    if (count != STATES) return fail(c, "The number of states is wrong.");
    if (now->stale & START) refresh(now, 0);
    for (int i = 0; i < STATES; i++) x[i] = now->v[1 + i];
    return fmi2OK;
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real dx[], size_t count) {
    Values *now = &((Instance *)c)->now;
    if (count != STATES) return fail(c, "The number of states is wrong.");
    if (now->stale & START) refresh(now, 0);
    derivatives(now->v, now->v[0], now->v + 1, dx);
    return fmi2OK;
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t count) {
    for (size_t i = 0; i < count; i++) nominals[i] = 1;
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    memset(info, 0, sizeof *info);
    return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback,
                                       fmi2Boolean *event, fmi2Boolean *terminate) {
    *event = *terminate = fmi2False;
    return verify(c);
}

/* Co-simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
    Values *now = &((Instance *)c)->now;
    const Integer count = substeps(now->v, step);
    if (!now->started) return fail(c, "The instance is not initialised.");
    if (!count) return fail(c, "The step is not positive, or far too long.");
    advance(now->v, time, step, count);
    changed(now);
    if (!states_are_finite(now->v))
        return fail(c, "A state is no longer finite. Is maxStep too long?");
    return verify(c);
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    *value = ((Instance *)c)->now.v[0];
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = fmi2False;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

/* What needs no work, and what modelDescription.xml does not offer */

#define ANSWER(status, function, ...) \
    fmi2Status function(__VA_ARGS__) { return status; }
#define ABSENT(function, ...) ANSWER(fail(c, #function " is not offered."), function, __VA_ARGS__)

ANSWER(fmi2OK, fmi2SetDebugLogging, fmi2Component c, fmi2Boolean on, size_t n, const fmi2String s[])
ANSWER(fmi2OK, fmi2EnterInitializationMode, fmi2Component c)
ANSWER(fmi2OK, fmi2EnterEventMode, fmi2Component c)
ANSWER(fmi2OK, fmi2EnterContinuousTimeMode, fmi2Component c)
ANSWER(fmi2OK, fmi2GetEventIndicators, fmi2Component c, fmi2Real indicators[], size_t n)
ANSWER(fmi2OK, fmi2Terminate, fmi2Component c)
ANSWER(fmi2Discard, fmi2GetStatus, fmi2Component c, const fmi2StatusKind kind, fmi2Status *value)
ANSWER(fmi2Discard, fmi2GetIntegerStatus, fmi2Component c, const fmi2StatusKind k, fmi2Integer *i)
ANSWER(fmi2Discard, fmi2GetStringStatus, fmi2Component c, const fmi2StatusKind k, fmi2String *s)
ABSENT(fmi2CancelStep, fmi2Component c)
ABSENT(fmi2SerializedFMUstateSize, fmi2Component c, fmi2FMUstate saved, size_t *size)
ABSENT(fmi2SerializeFMUstate, fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[], size_t size)
ABSENT(fmi2DeSerializeFMUstate, fmi2Component c, const fmi2Byte b[], size_t n, fmi2FMUstate *saved)
ABSENT(fmi2GetDirectionalDerivative, fmi2Component c, const fmi2ValueReference unknown[], size_t m,
       const fmi2ValueReference known[], size_t n, const fmi2Real seed[], fmi2Real result[])
ABSENT(fmi2SetRealInputDerivatives, fmi2Component c, const fmi2ValueReference r[], size_t n,
       const fmi2Integer order[], const fmi2Real values[])
ABSENT(fmi2GetRealOutputDerivatives, fmi2Component c, const fmi2ValueReference r[], size_t n,
       const fmi2Integer order[], fmi2Real values[])

/* This file alone makes a whole FMU. The batch step needs narrow.c and wide.c beside it. */
#ifdef WITH_BATCH_STEP
#include "batch.c"
#endif
