/* Sets inputs, steps and reads every instance of a group, through the standard FMI functions
   or the batch step of our own FMUs.
   Samples are arrays of (height, width): a row per signal, wind first, and a column per turbine. */
#include "binding.c"
#include "calls.c"
#include "cosimulation.c"
#include "exchange.c"

/* Instances go through the samples a few at a time: they stay in the cache, and fill whole lines. */
enum { BLOCK = 32 };

static int64_t tick_at(const Group *group, int64_t sample) {
    int64_t scaled = sample * group->ticks;
    return scaled / group->samples - (scaled % group->samples < 0);
}

static inline double clock_at(const Group *group, int64_t tick) {
    return (double)(tick - group->zero_tick) * group->tick;
}

static inline double input_value(const Group *group, const Port *port, const double *sample,
                                 int64_t column) {
    const double *rows = port->row < group->inflow_rows ? group->inflow : group->commands;
    const double *row = port->row == WIND ? sample : rows + port->row * group->width;
    return port->factor == 1 ? row[column] : row[column] / port->factor;
}

/* Sets the first `count` inputs, but for those that are NaN or must wait for an event. */
static inline bool set_inputs(const Group *group, Instance *instance, const double *sample,
                              int64_t column, int64_t count, bool discrete_too) {
    size_t reals = 0;
    for (const Port *port = group->inputs; port < group->inputs + count; port++) {
        double value = input_value(group, port, sample, column);
        if (isnan(value) || (port->discrete && !discrete_too)) continue;
        if (port->type != FLOAT64 || port->length) {
            if (!set_value(group, instance, port, value)) return false;
            continue;
        }
        group->input_references[reals] = port->reference;
        group->values[reals++] = value;
    }
    return !reals || succeeded(instance,
                               transfer(group, instance, instance->fmi->set[FLOAT64],
                                        group->input_references, reals, group->values),
                               "Set");
}

static bool discrete_inputs_change(const Group *group, Instance *instance, const double *sample,
                                   int64_t column, int64_t count) {
    bool change = false;
    for (int64_t i = 0; i < count; i++) {
        if (!group->inputs[i].discrete) continue;
        double value = input_value(group, &group->inputs[i], sample, column);
        if (isnan(value) || value == instance->held_inputs[i]) continue;
        instance->held_inputs[i] = value;
        change = true;
    }
    return change;
}

static bool set_exchange_inputs(const Group *group, Instance *instance, const double *sample,
                                int64_t column, int64_t count) {
    if (discrete_inputs_change(group, instance, sample, column, count))
        return enter_event_mode(instance) &&
               set_inputs(group, instance, sample, column, count, true) &&
               leave_event_mode(group, instance);
    bool crossed = false;
    if (!set_inputs(group, instance, sample, column, count, false)) return false;
    if (group->indicators && !find_crossing(group, instance, &crossed)) return false;
    return !crossed || handle_event(group, instance);
}

static inline bool read_outputs(const Group *group, Instance *instance, double *sample,
                                int64_t column, int64_t finite_rows) {
    double *values = group->values;
    const int64_t count = group->output_count, width = group->width;
    if (group->real_outputs &&
        !succeeded(instance,
                   transfer(group, instance, instance->fmi->get[FLOAT64], group->output_references,
                            group->real_outputs, values),
                   "Get"))
        return false;
    for (int64_t i = group->real_outputs; i < count; i++)
        if (!get_value(group, instance, &group->outputs[i], &values[i])) return false;
    for (int64_t i = 0; i < count; i++) {
        const Port *port = &group->outputs[i];
        double si = values[i] * port->factor + port->offset;
        sample[port->row * width + column] = si;
        if (!(fabs(si) <= port->limit) && port->row < finite_rows) {
            instance->failed_output = i;
            return fail(instance, isfinite(si) ? DIVERGED : NOT_FINITE, "Get");
        }
    }
    return true;
}

static bool apply_settings(const Group *group, Instance *instance, int64_t from, int64_t to) {
    const double *values =
        group->setting_values + (instance - group->instances) * group->setting_count;
    for (int64_t i = from; i < to; i++)
        if (!isnan(values[i]) && !set_value(group, instance, &group->settings[i], values[i]))
            return false;
    return true;
}

static bool initialise(const Group *group, Instance *instance, double *sample, int64_t column) {
    instance->time = clock_at(group, tick_at(group, group->sample));
    instance->trial_step = group->tick;
    if (!(instantiate(group, instance) &&
          apply_settings(group, instance, 0, group->early_settings) &&
          enter_initialisation(group, instance, instance->time) &&
          apply_settings(group, instance, group->early_settings, group->setting_count) &&
          set_inputs(group, instance, sample, column, group->input_count, true) &&
          succeeded(instance, instance->fmi->exit_initialisation(instance->component),
                    "ExitInitializationMode")))
        return false;
    instance->running = true;
    if (group->model_exchange) {
        discrete_inputs_change(group, instance, sample, column, group->input_count);
        if (!leave_event_mode(group, instance) || !set_time(instance, instance->time)) return false;
    }
    /* One that is yet to settle may have no outputs before its first step. */
    int64_t finite_rows = group->sample < 0 ? 0 : group->finite_rows;
    return read_outputs(group, instance, sample, column, finite_rows);
}

static inline bool step(const Group *group, Instance *instance, double *sample, int64_t column,
                        int64_t inputs, int64_t tick, int64_t last_tick) {
    if (group->model_exchange) {
        if (!set_exchange_inputs(group, instance, sample, column, inputs)) return false;
        for (; tick < last_tick; tick++)
            if (!integrate(group, instance, clock_at(group, tick + 1))) return false;
        if (!refresh_outputs(group, instance)) return false;
    } else {
        if (!set_inputs(group, instance, sample, column, inputs, true)) return false;
        for (; tick < last_tick; tick++)
            if (!cosimulate(group, instance, clock_at(group, tick))) return false;
    }
    return read_outputs(group, instance, sample, column, group->finite_rows);
}

static void describe_signals(Group *group, double *samples, const double *inflow) {
    const int64_t width = group->width, stride = group->height * width;
    Signal *signal = group->signals;
    for (const Port *port = group->inputs; port < group->inputs + group->input_count; port++) {
        *signal = (Signal){port->reference, samples, stride, port->factor, 0, 0};
        if (port->row != WIND) {
            bool changes = port->row < group->inflow_rows;
            signal->values = (changes ? inflow : group->commands) + port->row * width;
            signal->stride = changes ? group->inflow_rows * width : 0;
        }
        signal++;
    }
    for (const Port *port = group->outputs; port < group->outputs + group->output_count; port++)
        *signal++ = (Signal){port->reference, samples + port->row * width, stride, port->factor,
                             port->offset, port->row < group->finite_rows ? port->limit : NAN};
}

/* Returns the first member that the batch step has left to the standard calls. */
static int64_t step_in_lanes(Group *group, int64_t first, int64_t last, int64_t count) {
    if (!group->functions->batch_step || last - first < 2) return first;
    void *components[BLOCK];
    for (int64_t member = first; member < last; member++)
        components[member - first] = group->instances[member].component;
    const Batch batch = {components, group->columns + first, last - first,
                         group->signals, group->signals + group->input_count,
                         group->input_count, group->output_count, count, group->ticks,
                         tick_at(group, group->sample) - group->zero_tick, group->tick,
                         group->most_lanes};
    *group->busy_member = first;
    int64_t done = group->functions->batch_step(&batch);
    group->batched += done * count;
    return first + done;
}

static void blame(Group *group, int64_t member) {
    const Instance *instance = &group->instances[member];
    group->fault_member = member;
    group->fault_status = instance->status;
    group->fault_call = instance->call;
    group->fault_output = instance->failed_output;
}

static bool allocate(Group *group) {
    int64_t each = 2 * group->states + group->indicators + group->input_count;
    int64_t values = group->input_count + group->output_count;
    int64_t scratch = WORK_VECTORS * group->states + group->indicators + group->longest_array;
    /* The spare cache line keeps the scratch space of two threads apart. */
    group->memory = calloc(values + scratch + group->size * each + 8, sizeof(double));
    group->instances = calloc(group->size, sizeof(Instance));
    group->functions = calloc(group->library_count, sizeof(Functions));
    group->input_references = calloc(values + 16, sizeof(uint32_t));
    group->signals = calloc(values + 1, sizeof(Signal));
    if (!group->memory || !group->instances || !group->functions || !group->input_references ||
        !group->signals)
        return false;
    group->output_references = group->input_references + group->input_count;
    group->values = group->memory;
    group->work = group->values + values;
    group->array = group->work + scratch - group->longest_array;
    for (int64_t member = 0; member < group->size; member++) {
        Instance *instance = &group->instances[member];
        instance->states = group->work + scratch + member * each;
        instance->nominals = instance->states + group->states;
        instance->indicators = instance->nominals + group->states;
        instance->held_inputs = instance->indicators + group->indicators;
        for (int64_t i = 0; i < group->input_count; i++) instance->held_inputs[i] = NAN;
        instance->group = group;
        instance->fmi = &group->functions[member % group->library_count];
        snprintf(instance->name, sizeof instance->name, "turbine%d", (int)group->columns[member]);
    }
    return true;
}

/* Makes every allocation that the group will need. group_close must follow, even on failure. */
bool group_open(Group *group) {
    group->fault_status = NO_MEMORY;
    if (!allocate(group)) return false;
    group->fault_status = MISSING;
    for (int64_t i = 0; i < group->library_count; i++)
        if ((group->fault_call = bind_functions(group, group->libraries[i], &group->functions[i])))
            return false;
    group->fault_status = OK;
    for (int64_t i = 0; i < group->output_count; i++)
        group->output_references[i] = group->outputs[i].reference;
    return true;
}

/* Instantiates and initialises the members from `first` up to `last`, and reads their outputs. */
bool group_start(Group *group, double *sample, int64_t first, int64_t last) {
    calling_group = group;
    for (int64_t member = first; member < last && !group->fault_status; member++) {
        *group->busy_member = member;
        if (!initialise(group, &group->instances[member], sample, group->columns[member]))
            blame(group, member);
    }
    calling_group = NULL;
    return !group->fault_status;
}

/* Returns how many of the `count` samples are complete: all, or those before the first fault.
   `inflow` is (count, inflow_rows, width), and stands for the first rows of the commands. */
int64_t group_advance(Group *group, double *samples, int64_t count, const double *inflow,
                      int64_t inflow_rows) {
    int64_t wind_inputs = 0;
    while (wind_inputs < group->input_count && group->inputs[wind_inputs].row < inflow_rows)
        wind_inputs++;
    group->inflow_rows = inflow_rows;
    if (group->functions->batch_step) describe_signals(group, samples, inflow);
    calling_group = group;
    for (int64_t block = 0; block < group->size; block += BLOCK) {
        int64_t last = block + BLOCK < group->size ? block + BLOCK : group->size;
        int64_t first = step_in_lanes(group, block, last, count);
        int64_t tick = tick_at(group, group->sample);
        for (int64_t k = 0; k < count && first < last; k++) {
            double *sample = samples + k * group->height * group->width;
            if (inflow) group->inflow = inflow + k * inflow_rows * group->width;
            int64_t last_tick = tick_at(group, group->sample + k + 1);
            int64_t inputs = k ? wind_inputs : group->input_count; /* commands are held */
            for (int64_t member = first; member < last && k < count; member++) {
                *group->busy_member = member;
                if (!step(group, &group->instances[member], sample, group->columns[member], inputs,
                          tick, last_tick)) {
                    blame(group, member);
                    count = k;
                }
            }
            tick = last_tick;
        }
    }
    calling_group = NULL;
    group->sample += count;
    return count;
}

void group_close(Group *group) {
    calling_group = group;
    for (int64_t member = 0; group->instances && member < group->size; member++) {
        Instance *instance = &group->instances[member];
        /* After a fatal status, the standard allows no further call. */
        if (!instance->component || instance->status == FATAL) continue;
        *group->busy_member = member;
        forget_state(instance);
        if (instance->running && !instance->status && instance->fmi->terminate)
            instance->fmi->terminate(instance->component);
        instance->fmi->free_instance(instance->component);
    }
    calling_group = NULL;
    free(group->instances);
    free(group->functions);
    free(group->memory);
    free(group->input_references);
    free(group->signals);
}
