/* The FMI 3 face of foreign.c. */
#include "fmi3Functions.h"

static void say(Model *m, int status, const char *format, double number) {
    char message[200];
    snprintf(message, sizeof message, format, number);
    if (m->logging || status > WARNING) ((fmi3LogMessageCallback)m->logger)(m->environment, status, "", message);
}

static Model *create_3(bool exchange, const char *token, const char *path, bool logging, void *environment, fmi3LogMessageCallback log) {
    Model *m = strcmp(token, "{foreign}") ? NULL : create(exchange, path);
    if (m) m->logger = (void *)log, m->environment = environment, m->logging = logging;
    return m;
}

fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t n, const fmi3String names[])
    EACH(((Model *)c)->logging |= on && !strcmp(names[i], "logStatusWarning"))

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String path,
        fmi3Boolean visible, fmi3Boolean logging, fmi3InstanceEnvironment environment,
        fmi3LogMessageCallback log) {
    return create_3(true, token, path, logging, environment, log);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String path,
        fmi3Boolean visible, fmi3Boolean logging, fmi3Boolean events, fmi3Boolean early,
        const fmi3ValueReference wanted[], size_t n, fmi3InstanceEnvironment environment,
        fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback update) {
    return events || early || n ? NULL : create_3(false, token, path, logging, environment, log);
}

/* The value reference 100 n + r is an array of the n variables from r on. */
#define EACH_VALUE(action)                                                                         \
    {                                                                                              \
        int status = OK;                                                                           \
        size_t k = 0;                                                                              \
        for (size_t i = 0; i < n; i++)                                                             \
            for (unsigned at = r[i] % 100, end = at + (r[i] < 100 ? 1 : r[i] / 100); at < end; at++, k++) \
                if (k < count && !status) action;                                                  \
        return k == count ? status : ERROR;                                                        \
    }
#define ACCESS(Name, discrete)                                                                     \
    fmi3Status fmi3Get##Name(fmi3Instance c, const fmi3ValueReference r[], size_t n, fmi3##Name v[], size_t count) \
        EACH_VALUE(v[k] = (fmi3##Name)get(c, at))                                                  \
    fmi3Status fmi3Set##Name(fmi3Instance c, const fmi3ValueReference r[], size_t n, const fmi3##Name v[], size_t count) \
        EACH_VALUE(status = set(c, at, v[k], discrete))
ACCESS(Float64, false) ACCESS(Float32, false) ACCESS(Boolean, true)
ACCESS(Int8, true) ACCESS(Int16, true) ACCESS(Int32, true) ACCESS(Int64, true)
ACCESS(UInt8, true) ACCESS(UInt16, true) ACCESS(UInt32, true) ACCESS(UInt64, true)
fmi3Status fmi3SetString(fmi3Instance c, const fmi3ValueReference r[], size_t n, const fmi3String v[], size_t count)
    EACH(status = set(c, r[i], strlen(v[i]), true))

void fmi3FreeInstance(fmi3Instance c) { destroy(c); }
fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean a, fmi3Float64 b, fmi3Float64 start, fmi3Boolean d, fmi3Float64 e) {
    return begin(c, start) ? fmi3Error : change_mode(c, INSTANTIATED, INITIALISING);
}
fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return end_initialisation(c); }
#ifndef SPARSE
fmi3Status fmi3Terminate(fmi3Instance c) { return fmi3OK; }
#endif
fmi3Status fmi3EnterEventMode(fmi3Instance c) { return change_mode(c, CONTINUOUS, EVENT); }
fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance c) { return change_mode(c, EVENT, CONTINUOUS); }
fmi3Status fmi3SetTime(fmi3Instance c, fmi3Float64 time) { return set_time(c, time); }
fmi3Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 x[], size_t n) { return set_states(c, x); }
fmi3Status fmi3GetContinuousStates(fmi3Instance c, fmi3Float64 x[], size_t n) { return get_states(c, x); }
#ifndef SPARSE
fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance c, fmi3Float64 x[], size_t n) { return nominals(x); }
#endif
fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance c, fmi3Float64 x[], size_t n) { return derivatives(c, x); }
fmi3Status fmi3GetEventIndicators(fmi3Instance c, fmi3Float64 z[], size_t n) { return indicators(c, z); }

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean *again, fmi3Boolean *ended,
        fmi3Boolean *new_nominals, fmi3Boolean *new_states, fmi3Boolean *timed, fmi3Float64 *next) {
    *next = update(c, again);
    *ended = *new_nominals = false, *new_states = true, *timed = !isnan(*next);
    return change_mode(c, EVENT, EVENT);
}

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean final, fmi3Boolean *event, fmi3Boolean *ended) {
    Model *m = c;
    int status = misbehave(m, m->time - 1e-6);
    m->v[STEPS]++, *event = false, *ended = m->ended;
    return status;
}

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 length, fmi3Boolean final,
        fmi3Boolean *event, fmi3Boolean *ended, fmi3Boolean *early, fmi3Float64 *reached) {
    int status = do_step(c, time, length);
    *event = *early = false, *ended = ((Model *)c)->ended, *reached = ((Model *)c)->time;
    return status;
}

/* Some exporters advertise these and get them wrong, so an importer must do without. */
fmi3Status fmi3Reset(fmi3Instance c) { abort(); }
fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) { abort(); }
fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) { abort(); }
