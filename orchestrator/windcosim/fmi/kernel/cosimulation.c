/* One tick of a co-simulation FMU. reference/cosimulation.py does the same through FMPy. */
#include "group.h"

enum { MOST_HALVINGS = 8, TERMINATED = 3 };

static void forget_state(Instance *instance) {
    if (instance->saved_state)
        instance->fmi->free_state(instance->component, &instance->saved_state);
    instance->saved_state = NULL;
}

static void save_state(Instance *instance) {
    /* Not every FMU reuses a state that it is handed, as the standard would have it. */
    forget_state(instance);
    int status = instance->fmi->get_state(instance->component, &instance->saved_state);
    instance->cannot_save = status != OK && status != WARNING;
    if (instance->cannot_save) {
        instance->saved_state = NULL;
        report_recovery(instance->group, instance);
    }
}

static inline bool do_step(const Group *group, Instance *instance, double time, double length) {
    typedef int (*Call2)(void *, double, double, int);
    typedef int (*Call3)(void *, double, double, bool, bool *, bool *, bool *, double *);
    Function call = instance->fmi->do_step;
    if (group->version == 2) {
        if (instance->fmi->get_state && !instance->cannot_save) save_state(instance);
        return succeeded(instance, ((Call2)call)(instance->component, time, length, 1), "DoStep");
    }
    bool event = false, ended = false, early = false;
    double reached;
    int status =
        ((Call3)call)(instance->component, time, length, true, &event, &ended, &early, &reached);
    if (ended && status <= DISCARD) return fail(instance, ENDED, "DoStep");
    return succeeded(instance, status, "DoStep");
}

static bool has_ended(const Instance *instance) {
    typedef int (*Query)(void *, int, int *);
    Query query = (Query)instance->fmi->boolean_status;
    int ended = 0;
    return query && query(instance->component, TERMINATED, &ended) == OK && ended;
}

/* FMI 3 undoes a discarded step itself. FMI 2 allows no further step without a restored state. */
static bool restore_state(const Group *group, Instance *instance) {
    const Functions *fmi = instance->fmi;
    if (group->version == 3) return true;
    if (!instance->saved_state) return false;
    int status = fmi->set_state(instance->component, instance->saved_state);
    if (status == FATAL) instance->status = FATAL;
    return status == OK || status == WARNING;
}

/* Covers a discarded step in two halves, each of which may be halved again. */
static bool repeat_in_halves(const Group *group, Instance *instance, double time, double length,
                             int halvings) {
    if (instance->status != DISCARD) return false;
    if (group->version == 2 && has_ended(instance)) return fail(instance, ENDED, "DoStep");
    if (!group->variable_step || halvings == MOST_HALVINGS || !restore_state(group, instance))
        return false;
    double half = length / 2;
    for (int part = 0; part < 2; part++) {
        double from = time + part * half;
        instance->status = OK;
        if (!do_step(group, instance, from, half) &&
            !repeat_in_halves(group, instance, from, half, halvings + 1))
            return false;
    }
    if (!halvings) report_recovery(group, instance);
    return true;
}

static inline bool cosimulate(const Group *group, Instance *instance, double time) {
    return do_step(group, instance, time, group->tick) ||
           repeat_in_halves(group, instance, time, group->tick, 0);
}
