/* The FMI 2 face of foreign.c. */
#include "fmi2Functions.h"

static void say(Model *m, int status, const char *format, double number) {
    if (m->logging || status > WARNING) ((const fmi2CallbackFunctions *)m->logger)->logger(m->environment, "", status, "", format, number);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String uri,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    char path[4000], *out = path;
    for (const char *in = uri + strlen("file://"); *in; in++) {
        unsigned code = (unsigned char)*in;
        if (code == '%') sscanf(in + 1, "%2x", &code), in += 2;
        *out++ = (char)code;
    }
    *out = 0;
    Model *m = strcmp(guid, "{foreign}") ? NULL : create(type == fmi2ModelExchange, path);
    if (m) m->logger = (void *)callbacks, m->environment = callbacks->componentEnvironment;
    if (m) m->logging = logging;
    return m;
}

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String names[])
    EACH(((Model *)c)->logging |= on && !strcmp(names[i], "logStatusWarning"))

#define ACCESS(Name, Type, discrete)                                                               \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2ValueReference r[], size_t n, Type v[])    \
        EACH(v[i] = (Type)get(c, r[i]))                                                            \
    fmi2Status fmi2Set##Name(fmi2Component c, const fmi2ValueReference r[], size_t n, const Type v[]) \
        EACH(status = set(c, r[i], v[i], discrete))
ACCESS(Real, fmi2Real, false)
ACCESS(Integer, fmi2Integer, true)
ACCESS(Boolean, fmi2Boolean, true)
fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference r[], size_t n, const fmi2String v[])
    EACH(status = set(c, r[i], strlen(v[i]), true))

void fmi2FreeInstance(fmi2Component c) { destroy(c); }
fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean a, fmi2Real b, fmi2Real start, fmi2Boolean d, fmi2Real e) { return begin(c, start); }
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return change_mode(c, INSTANTIATED, INITIALISING); }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return end_initialisation(c); }
#ifndef SPARSE
fmi2Status fmi2Terminate(fmi2Component c) { return fmi2OK; }
#endif
fmi2Status fmi2EnterEventMode(fmi2Component c) { return change_mode(c, CONTINUOUS, EVENT); }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return change_mode(c, EVENT, CONTINUOUS); }
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { return set_time(c, time); }
fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) { return set_states(c, x); }
fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t n) { return get_states(c, x); }
#ifndef SPARSE
fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real x[], size_t n) { return nominals(x); }
#endif
fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real x[], size_t n) { return derivatives(c, x); }
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real z[], size_t n) { return indicators(c, z); }

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    bool again;
    double next = update(c, &again);
    *info = (fmi2EventInfo){again, false, false, true, !isnan(next), next};
    return change_mode(c, EVENT, EVENT);
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean final, fmi2Boolean *event, fmi2Boolean *ended) {
    Model *m = c;
    int status = misbehave(m, m->time - 1e-6);
    m->v[STEPS]++, *event = false, *ended = m->ended;
    return status;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real length, fmi2Boolean final) {
    int status = do_step(c, time, length);
    ((Model *)c)->discarded = status == DISCARD;
    return ((Model *)c)->ended ? fmi2Discard : status;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    *value = ((Model *)c)->time;
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = ((Model *)c)->ended;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

/* Some exporters advertise these and get them wrong, so an importer must do without. */
fmi2Status fmi2Reset(fmi2Component c) { abort(); }
#ifdef RESTORES
static int saved_states; /* an importer that leaks them is stopped */
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    *state = memcpy(malloc(sizeof(Model)), c, sizeof(Model));
    return ++saved_states > instances ? fmi2Error : fmi2OK;
}
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    if (!((Model *)c)->discarded) abort(); /* nothing else calls for a rollback */
    return *(Model *)c = *(Model *)state, fmi2OK;
}
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) { return saved_states--, free(*state), *state = NULL, fmi2OK; }
#else
fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) { abort(); }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) { abort(); }
#endif
