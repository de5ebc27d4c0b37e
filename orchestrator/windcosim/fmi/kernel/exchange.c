/* One tick of a model-exchange FMU: classical Runge-Kutta, with time, state and step events.
   reference/exchange.py does the same through FMPy. */
#include <string.h>

#include "group.h"

enum { MOST_EVENT_ITERATIONS = 1000, MOST_LOCATED_EVENTS = 100, BISECTIONS = 36 };
enum { MOST_STEPS = 100000 }; /* in one tick */
#define SHORTEST_STEP 1e-8 /* of a tick */
#define NEGLIGIBLE 1e-150  /* a decaying state would end among the subnormals, which are slow */

/* The group's scratch vectors: five slopes, a trial state, then trial event indicators. */
enum { TRIAL = 5, WORK_VECTORS };
static inline double *work(const Group *group, int vector) {
    return group->work + vector * group->states;
}

static inline bool set_time(Instance *instance, double time) {
    return succeeded(instance, instance->fmi->set_time(instance->component, time), "SetTime");
}

/* FMUs need not take empty vectors. */
static inline bool exchange_vector(Instance *instance, Vector call, double *values, int64_t count,
                                   const char *name) {
    return !count || succeeded(instance, call(instance->component, values, count), name);
}

static inline bool set_states(const Group *group, Instance *instance, double *states) {
    return exchange_vector(instance, instance->fmi->set_states, states, group->states,
                           "SetContinuousStates");
}

static inline bool get_slope(const Group *group, Instance *instance, int stage) {
    return exchange_vector(instance, instance->fmi->get_derivatives, work(group, stage),
                           group->states, "GetDerivatives");
}

static inline bool get_indicators(const Group *group, Instance *instance, double *indicators) {
    return exchange_vector(instance, instance->fmi->get_indicators, indicators, group->indicators,
                           "GetEventIndicators");
}

static inline bool next_stage(const Group *group, Instance *instance, int stage, double length) {
    double *restrict trial = work(group, TRIAL);
    const double *slope = work(group, stage - 1), *states = instance->states;
    for (int64_t i = 0, n = group->states; i < n; i++) trial[i] = states[i] + length * slope[i];
    return set_states(group, instance, trial) && get_slope(group, instance, stage);
}

/* Leaves the FMU and the trial state at `end`. The first slope must be known. */
static bool runge_kutta(const Group *group, Instance *instance, double end) {
    double length = end - instance->time, half = length / 2, sixth = length / 6;
    if (!(set_time(instance, instance->time + half) && next_stage(group, instance, 1, half) &&
          next_stage(group, instance, 2, half) && set_time(instance, end) &&
          next_stage(group, instance, 3, length)))
        return false;
    double *restrict trial = work(group, TRIAL);
    const double *a = work(group, 0), *b = work(group, 1), *c = work(group, 2), *d = work(group, 3);
    for (int64_t i = 0, n = group->states; i < n; i++) {
        double state = instance->states[i] + sixth * (a[i] + 2 * (b[i] + c[i]) + d[i]);
        trial[i] = fabs(state) < NEGLIGIBLE ? 0 : state;
    }
    return set_states(group, instance, trial);
}

/* The distance from the embedded third-order solution, as a multiple of what is tolerated. */
static double step_error(const Group *group, const Instance *instance, double length) {
    const double *fourth = work(group, 3), *last = work(group, 4), *trial = work(group, TRIAL);
    double worst = 0;
    for (int64_t i = 0; i < group->states; i++) {
        double scale = group->tolerance * (instance->nominals[i] + fabs(trial[i]));
        double error = fabs(length / 6 * (fourth[i] - last[i])) / scale;
        if (isnan(error)) return INFINITY;
        worst = fmax(worst, error);
    }
    return worst;
}

/* Steps as far towards `*end` as the tolerance allows, and lowers `*end` to where that is. */
static bool controlled_step(const Group *group, Instance *instance, double *end) {
    for (bool discarded = false;;) {
        bool cut_short = instance->time + 1.01 * instance->trial_step >= *end;
        double reached = cut_short ? *end : instance->time + instance->trial_step;
        double length = reached - instance->time, error = INFINITY;
        if (runge_kutta(group, instance, reached) && get_slope(group, instance, 4))
            error = step_error(group, instance, length);
        else if (instance->status != DISCARD)
            return false;
        discarded |= instance->status == DISCARD;
        instance->status = OK;
        double next = length * fmin(5, fmax(0.2, 0.9 / sqrt(sqrt(fmax(error, 1e-10)))));
        if (error <= 1) {
            instance->trial_step = cut_short ? fmax(next, instance->trial_step) : next;
            *end = reached;
            if (discarded) report_recovery(group, instance);
            return true;
        }
        if (next < SHORTEST_STEP * group->tick || instance->time + next == instance->time)
            return fail(instance, STUCK, "GetDerivatives");
        instance->trial_step = next;
    }
}

static bool find_crossing(const Group *group, Instance *instance, bool *crossed) {
    double *now = work(group, WORK_VECTORS);
    *crossed = false;
    if (!get_indicators(group, instance, now)) return false;
    for (int64_t i = 0; i < group->indicators; i++)
        *crossed |= (now[i] > 0) != (instance->indicators[i] > 0);
    return true;
}

/* Lowers `*end` to just after the first crossing, and leaves the FMU there. */
static bool locate_crossing(const Group *group, Instance *instance, double *end) {
    double before = instance->time;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = before + (*end - before) / 2;
        bool crossed;
        if (!runge_kutta(group, instance, middle) || !find_crossing(group, instance, &crossed))
            return false;
        *(crossed ? end : &before) = middle;
    }
    return runge_kutta(group, instance, *end);
}

static bool update_discrete_states(const Group *group, Instance *instance, bool *again) {
    Function call = instance->fmi->update_discrete_states;
    bool ended = false, timed = false;
    double when = 0;
    int status;
    if (group->version == 2) {
        struct {
            int again, ended, nominals_changed, states_changed, timed;
            double when;
        } info = {0};
        status = ((int (*)(void *, void *))call)(instance->component, &info);
        *again = info.again, ended = info.ended, timed = info.timed, when = info.when;
    } else {
        typedef int (*Call)(void *, bool *, bool *, bool *, bool *, bool *, double *);
        bool nominals_changed, states_changed;
        *again = false;
        status = ((Call)call)(instance->component, again, &ended, &nominals_changed,
                              &states_changed, &timed, &when);
    }
    instance->next_event = timed && when > instance->time ? when : INFINITY;
    return succeeded(instance, status, "UpdateDiscreteStates") &&
           (!ended || fail(instance, ENDED, "UpdateDiscreteStates"));
}

static void read_nominals(const Group *group, Instance *instance) {
    Vector get = instance->fmi->get_nominals;
    bool known = get && get(instance->component, instance->nominals, group->states) == OK;
    for (int64_t i = 0; i < group->states; i++)
        if (!known || !(instance->nominals[i] > 0)) instance->nominals[i] = 1;
}

/* From event mode, which initialisation also ends in, back to continuous time. */
static bool leave_event_mode(const Group *group, Instance *instance) {
    const Functions *fmi = instance->fmi;
    bool again = true;
    for (int i = 0; again; i++) {
        if (i == MOST_EVENT_ITERATIONS) return fail(instance, STUCK, "UpdateDiscreteStates");
        if (!update_discrete_states(group, instance, &again)) return false;
    }
    if (!succeeded(instance, fmi->enter_continuous_mode(instance->component),
                   "EnterContinuousTimeMode"))
        return false;
    if (group->tolerance > 0) read_nominals(group, instance);
    return exchange_vector(instance, fmi->get_states, instance->states, group->states,
                           "GetContinuousStates") &&
           get_indicators(group, instance, instance->indicators);
}

static bool enter_event_mode(Instance *instance) {
    return succeeded(instance, instance->fmi->enter_event_mode(instance->component),
                     "EnterEventMode");
}

static bool handle_event(const Group *group, Instance *instance) {
    return enter_event_mode(instance) && leave_event_mode(group, instance);
}

static bool complete_step(const Group *group, Instance *instance, bool *event) {
    Function call = instance->fmi->completed_step;
    int status, wanted = 0, ended = 0;
    if (group->version == 2) {
        typedef int (*Call)(void *, int, int *, int *);
        status = ((Call)call)(instance->component, 1, &wanted, &ended);
    } else {
        bool flags[2] = {false, false};
        status = ((int (*)(void *, bool, bool *, bool *))call)(instance->component, true, &flags[0],
                                                               &flags[1]);
        wanted = flags[0], ended = flags[1];
    }
    *event |= wanted != 0;
    return succeeded(instance, status, "CompletedIntegratorStep") &&
           (!ended || fail(instance, ENDED, "CompletedIntegratorStep"));
}

static bool integrate(const Group *group, Instance *instance, double tick_end) {
    /* A time event that rounding puts beside the end of a tick belongs to that tick. */
    double slack = 1e-9 * group->tick + 1e-15 * fabs(tick_end);
    int located = 0;
    for (int steps = 0; instance->time < tick_end - slack; steps++) {
        if (steps == MOST_STEPS) return fail(instance, STUCK, "GetDerivatives");
        double end = instance->next_event <= tick_end + slack ? instance->next_event : tick_end;
        bool event = false;
        if (!get_slope(group, instance, 0)) return false;
        if (!(group->tolerance > 0 ? controlled_step(group, instance, &end)
                                   : runge_kutta(group, instance, end)))
            return false;
        if (group->indicators && !find_crossing(group, instance, &event)) return false;
        /* A chattering model would never reach the end: its later events wait for their step's. */
        if (event && located++ < MOST_LOCATED_EVENTS && !locate_crossing(group, instance, &end))
            return false;
        instance->time = end;
        memcpy(instance->states, work(group, TRIAL), group->states * sizeof(double));
        event |= end >= instance->next_event;
        if (group->needs_completed_step && !complete_step(group, instance, &event)) return false;
        if (event && !handle_event(group, instance)) return false;
    }
    return true;
}

/* OpenModelica's FMUs give stale outputs after derivatives or indicators, until time is set. */
static inline bool refresh_outputs(const Group *group, Instance *instance) {
    return !(group->indicators || group->tolerance > 0) || set_time(instance, instance->time);
}
