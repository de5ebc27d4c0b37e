/* A group: the instances of one FMU that one thread steps. layout.py mirrors Port and Group. */
#ifndef GROUP_H
#define GROUP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The statuses of FMI 2 and 3, then faults that the kernel finds. faults.py words them. */
enum { OK, WARNING, DISCARD, ERROR, FATAL, PENDING, ENDED, NOT_FINITE, MISSING, STUCK, NO_MEMORY,
       DIVERGED };
enum { RECOVERED = -1 }; /* logged in place of a status, as in messages.py */

/* In the order of VALUE_TYPES in instance_spec.py. */
enum { FLOAT64, FLOAT32, INT8, UINT8, INT16, UINT16, INT32, UINT32, INT64, UINT64, BOOLEAN, STRING,
       VALUE_TYPES };

enum { WIND = -1 }; /* the row of the input that follows the samples and not the commands */

typedef struct {
    uint32_t reference;
    int32_t type;
    int32_t row;
    int32_t discrete; /* model exchange may change it only at an event */
    double factor;    /* SI = factor * value + offset */
    double offset;
    double limit;            /* of an output's size, in SI */
    int64_t element, length; /* within an array; the length of a scalar is 0 */
} Port;

/* The arguments of the portable compiler's batch step, which its runtime/batch.h explains. */
typedef struct {
    int64_t reference;
    const double *values;
    int64_t stride;
    double factor, offset, limit;
} Signal;

typedef struct {
    void *const *instances;
    const int64_t *columns;
    int64_t size;
    const Signal *inputs, *outputs;
    int64_t input_count, output_count, samples, ticks, first_tick;
    double tick;
    int64_t most_lanes;
} Batch;

/* Functions whose arguments differ between FMI 2 and 3 are cast where they are called. */
typedef void (*Function)(void);
typedef int (*Transition)(void *);
typedef int (*Vector)(void *, double *, size_t);
typedef struct {
    Function instantiate, set_logging, setup_experiment, enter_initialisation;
    Transition exit_initialisation, terminate;
    void (*free_instance)(void *);
    Function get[VALUE_TYPES], set[VALUE_TYPES];
    Function do_step, boolean_status;
    int64_t (*batch_step)(const Batch *);
    int (*get_state)(void *, void **), (*set_state)(void *, void *), (*free_state)(void *, void **);
    int (*set_time)(void *, double);
    Vector set_states, get_states, get_nominals, get_derivatives, get_indicators;
    Transition enter_event_mode, enter_continuous_mode;
    Function completed_step, update_discrete_states;
} Functions;

typedef struct Group Group;

typedef struct {
    void *component;
    const Functions *fmi;
    Group *group;
    int status;       /* of its fault, or OK */
    const char *call; /* where that arose */
    int64_t failed_output;
    bool running;
    void *saved_state; /* from the start of its last step, in co-simulation */
    bool cannot_save;
    /* Model exchange only. */
    double time, next_event, trial_step;
    double *states, *nominals, *indicators, *held_inputs;
    /* An FMI 2 instance may keep the addresses of these. */
    struct { void *log, *allocate, *release, *step_finished, *environment; } callbacks;
    char name[32];
} Instance;

struct Group {
    /* The FMU. */
    int64_t version, model_exchange, variable_step, needs_completed_step, states, indicators;
    int64_t restores_state, longest_array;
    const char *identifier, *token, *resources;
    /* A tick is one step of the FMU; `ticks` of them last as long as `samples` samples. */
    double tick, tolerance;
    int64_t ticks, samples;
    /* Settings before `early_settings` precede initialisation. The wind leads the inputs, and
       the `real_outputs`, which are FLOAT64 scalars, lead the outputs. */
    const Port *settings, *inputs, *outputs;
    int64_t setting_count, early_settings, input_count, output_count, real_outputs, finite_rows;
    const double *setting_values; /* (size, setting_count); NaN leaves one alone */
    const char *const *texts;     /* the value of a STRING setting is an index into these */
    /* Its members, and their columns in the caller's arrays. */
    int64_t size, library_count, width, height;
    void *const *libraries; /* one for all, or one each */
    const int64_t *columns;
    const double *commands; /* (roles, width) */
    /* Logging. */
    void (*log)(int64_t member, int status, const char *message);
    int64_t log_all, lowest_status, literal_messages, category_count;
    const char *const *categories;
    /* Progress. The FMU's clock reads 0 at `zero_tick`. */
    int64_t sample, zero_tick;
    volatile int64_t *busy_member;
    int64_t fault_member, fault_status, fault_output;
    const char *fault_call;
    /* Allocated by group_open. */
    Instance *instances;
    Functions *functions;
    double *memory, *values, *work, *array;
    uint32_t *input_references, *output_references;
    /* The present sample's inflow, (inflow_rows, width). */
    const double *inflow;
    int64_t inflow_rows;
    /* The batch step: its inputs and then outputs, and how many instances' samples it has made. */
    Signal *signals;
    int64_t most_lanes, batched;
};

#endif
