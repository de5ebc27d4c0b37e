/* Finds the FMI functions that a group needs in a loaded library. */
#include <stdio.h>
#ifdef _WIN32
/* Declared here, as the Windows headers take names of ours: ERROR, INT8, BOOLEAN and more. */
__declspec(dllimport) void *__stdcall GetProcAddress(void *library, const char *name);
#define find_symbol GetProcAddress
#else
#include <dlfcn.h>
#define find_symbol dlsym
#endif

#include "group.h"

#define ACCESSORS(verb)                                                                            \
    {{verb "Real", [INT32] = verb "Integer", [BOOLEAN] = verb "Boolean", verb "String"},           \
     {verb "Float64", verb "Float32", verb "Int8", verb "UInt8", verb "Int16", verb "UInt16",      \
      verb "Int32", verb "UInt32", verb "Int64", verb "UInt64", verb "Boolean", verb "String"}}
static const char *const GETTERS[2][VALUE_TYPES] = ACCESSORS("Get");
static const char *const SETTERS[2][VALUE_TYPES] = ACCESSORS("Set");

typedef struct {
    const Group *group;
    void *library;
    const char *missing;
} Search;

static void *optional(const Search *search, const char *name) {
    char symbol[512];
    int version = (int)search->group->version;
    snprintf(symbol, sizeof symbol, "fmi%d%s", version, name);
    void *found = (void *)find_symbol(search->library, symbol);
    if (found) return found;
    /* Source code FMUs put their identifier before each name. */
    snprintf(symbol, sizeof symbol, "%s_fmi%d%s", search->group->identifier, version, name);
    return (void *)find_symbol(search->library, symbol);
}

static void *required(Search *search, const char *name) {
    void *found = optional(search, name);
    if (!found && !search->missing) search->missing = name;
    return found;
}

static void bind_ports(Search *search, Functions *fmi, const Port *ports, int64_t count, bool set) {
    bool modern = search->group->version == 3;
    for (const Port *port = ports; port < ports + count; port++) {
        int type = port->type;
        if (set && !fmi->set[type]) fmi->set[type] = required(search, SETTERS[modern][type]);
        /* Setting an element reads its array first. */
        if ((!set || port->length) && !fmi->get[type])
            fmi->get[type] = required(search, GETTERS[modern][type]);
    }
}

static void bind_model_exchange(Search *search, Functions *fmi) {
    const Group *group = search->group;
    bool old = group->version == 2;
    fmi->set_time = required(search, "SetTime");
    fmi->enter_event_mode = required(search, "EnterEventMode");
    fmi->enter_continuous_mode = required(search, "EnterContinuousTimeMode");
    fmi->update_discrete_states =
        required(search, old ? "NewDiscreteStates" : "UpdateDiscreteStates");
    if (group->needs_completed_step)
        fmi->completed_step = required(search, "CompletedIntegratorStep");
    if (group->indicators) fmi->get_indicators = required(search, "GetEventIndicators");
    if (!group->states) return;
    fmi->set_states = required(search, "SetContinuousStates");
    fmi->get_states = required(search, "GetContinuousStates");
    fmi->get_derivatives =
        required(search, old ? "GetDerivatives" : "GetContinuousStateDerivatives");
    fmi->get_nominals = optional(search, "GetNominalsOfContinuousStates");
}

/* Returns the name of a function that the library lacks, or NULL. */
static const char *bind_functions(const Group *group, void *library, Functions *fmi) {
    Search search = {group, library, NULL};
    bool old = group->version == 2;
    const char *kind =
        group->model_exchange ? "InstantiateModelExchange" : "InstantiateCoSimulation";
    fmi->instantiate = required(&search, old ? "Instantiate" : kind);
    fmi->set_logging = optional(&search, "SetDebugLogging");
    if (old) fmi->setup_experiment = required(&search, "SetupExperiment");
    fmi->enter_initialisation = required(&search, "EnterInitializationMode");
    fmi->exit_initialisation = required(&search, "ExitInitializationMode");
    fmi->terminate = optional(&search, "Terminate");
    fmi->free_instance = required(&search, "FreeInstance");
    bind_ports(&search, fmi, group->settings, group->setting_count, true);
    bind_ports(&search, fmi, group->inputs, group->input_count, true);
    bind_ports(&search, fmi, group->outputs, group->output_count, false);
    if (group->model_exchange) {
        bind_model_exchange(&search, fmi);
    } else {
        fmi->do_step = required(&search, "DoStep");
        if (old && group->restores_state && group->variable_step) {
            fmi->get_state = optional(&search, "GetFMUstate");
            fmi->set_state = optional(&search, "SetFMUstate");
            fmi->free_state = optional(&search, "FreeFMUstate");
            if (!fmi->set_state || !fmi->free_state) fmi->get_state = NULL;
        }
        fmi->boolean_status = optional(&search, "GetBooleanStatus");
        /* It takes instances of one library, and a whole number of ticks for each sample. */
        if (group->library_count == 1 && group->samples == 1)
            fmi->batch_step = find_symbol(library, "windcosimBatchStep1");
    }
    return search.missing;
}
