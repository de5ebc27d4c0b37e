/* The calls that co-simulation and model exchange share, in both versions of FMI. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "group.h"

/* Some FMUs hand the logger a wrong environment, so the thread's own record comes first. */
static _Thread_local Group *calling_group;

static inline bool succeeded(Instance *instance, int status, const char *call) {
    if (status == OK || status == WARNING) return true;
    instance->status = status > 0 && status <= PENDING ? status : ERROR;
    instance->call = call;
    return false;
}

static bool fail(Instance *instance, int fault, const char *call) {
    instance->status = fault;
    instance->call = call;
    return false;
}

static Instance *speaker(void *environment) {
    return calling_group ? &calling_group->instances[*calling_group->busy_member] : environment;
}

static void log_text(void *environment, int status, const char *category, const char *message) {
    (void)category;
    Instance *instance = speaker(environment);
    if (instance && message && status >= instance->group->lowest_status)
        instance->group->log(instance - instance->group->instances, status, message);
}

/* What it said of a step that it discarded does not explain a later failure. */
static void report_recovery(const Group *group, const Instance *instance) {
    group->log(instance - group->instances, RECOVERED, "");
}

static void log_formatted(void *environment, const char *name, int status, const char *category,
                          const char *format, ...) {
    (void)name;
    Instance *instance = speaker(environment);
    if (!instance || !format || status < instance->group->lowest_status) return;
    char message[4096];
    if (instance->group->literal_messages) {
        snprintf(message, sizeof message, "%s", format);
    } else {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(message, sizeof message, format, arguments);
        va_end(arguments);
    }
    log_text(environment, status, category, message);
}

static void *instantiate_2(const Group *group, Instance *instance) {
    typedef void *(*Call)(const char *, int, const char *, const char *, void *, int, int);
    instance->callbacks.log = (void *)log_formatted;
    instance->callbacks.allocate = (void *)calloc;
    instance->callbacks.release = (void *)free;
    instance->callbacks.environment = instance;
    return ((Call)instance->fmi->instantiate)(instance->name, !group->model_exchange, group->token,
                                              group->resources, &instance->callbacks, 0,
                                              (int)group->log_all);
}

static void *instantiate_3(const Group *group, Instance *instance) {
    typedef void *(*Exchange)(const char *, const char *, const char *, bool, bool, void *, void *);
    typedef void *(*Slave)(const char *, const char *, const char *, bool, bool, bool, bool,
                           const uint32_t *, size_t, void *, void *, void *);
    Function call = instance->fmi->instantiate;
    if (group->model_exchange)
        return ((Exchange)call)(instance->name, group->token, group->resources, false,
                                group->log_all, instance, (void *)log_text);
    return ((Slave)call)(instance->name, group->token, group->resources, false, group->log_all,
                         false, false, NULL, 0, instance, (void *)log_text, NULL);
}

static bool instantiate(const Group *group, Instance *instance) {
    instance->component = (group->version == 2 ? instantiate_2 : instantiate_3)(group, instance);
    if (!instance->component) return fail(instance, ERROR, "Instantiate");
    if (group->category_count && !group->log_all && instance->fmi->set_logging) {
        typedef int (*Call)(void *, int, size_t, const char *const *);
        ((Call)instance->fmi->set_logging)(instance->component, 1, group->category_count,
                                           group->categories);
    }
    return true;
}

static bool enter_initialisation(const Group *group, Instance *instance, double time) {
    typedef int (*Call2)(void *, int, double, double, int, double);
    typedef int (*Call3)(void *, bool, double, double, bool, double);
    const Functions *fmi = instance->fmi;
    void *component = instance->component;
    if (group->version == 3)
        return succeeded(instance,
                         ((Call3)fmi->enter_initialisation)(component, false, 0, time, false, 0),
                         "EnterInitializationMode");
    return succeeded(instance, ((Call2)fmi->setup_experiment)(component, 0, 0, time, 0, 0),
                     "SetupExperiment") &&
           succeeded(instance, ((Transition)fmi->enter_initialisation)(component),
                     "EnterInitializationMode");
}

/* Calls a getter or a setter. */
static inline int transfer(const Group *group, const Instance *instance, Function call,
                           const uint32_t *references, size_t count, void *values) {
    typedef int (*Call2)(void *, const uint32_t *, size_t, void *);
    typedef int (*Call3)(void *, const uint32_t *, size_t, void *, size_t);
    if (group->version == 2) return ((Call2)call)(instance->component, references, count, values);
    return ((Call3)call)(instance->component, references, count, values, count);
}

typedef union {
    double f64; float f32; bool flag; const char *text;
    int8_t i8; int16_t i16; int32_t i32; int64_t i64;
    uint8_t u8; uint16_t u16; uint32_t u32; uint64_t u64;
} Value;

/* FMI 3 moves an array only as a whole, so the other elements are written back as they were. */
static int transfer_element(const Group *group, const Instance *instance, const Port *port,
                            Value *value, bool set) {
    typedef int (*Call)(void *, const uint32_t *, size_t, void *, size_t);
    static const size_t SIZES[VALUE_TYPES] = {8, 4, 1, 1, 2, 2, 4, 4, 8, 8, sizeof(bool)};
    size_t size = SIZES[port->type];
    char *element = (char *)group->array + port->element * size;
    int status = ((Call)instance->fmi->get[port->type])(instance->component, &port->reference, 1,
                                                        group->array, port->length);
    if (status != OK && status != WARNING) return status;
    if (!set) {
        memcpy(value, element, size);
        return status;
    }
    memcpy(element, value, size);
    return ((Call)instance->fmi->set[port->type])(instance->component, &port->reference, 1,
                                                  group->array, port->length);
}

static int transfer_one(const Group *group, const Instance *instance, const Port *port,
                        Value *value, bool set) {
    if (port->length) return transfer_element(group, instance, port, value, set);
    Function call = (set ? instance->fmi->set : instance->fmi->get)[port->type];
    return transfer(group, instance, call, &port->reference, 1, value);
}

static double whole(double number, double lowest, double highest) {
    return fmin(fmax(nearbyint(number), lowest), highest);
}

/* Sets one variable of any type, in its own unit. Integers round and saturate. */
static bool set_value(const Group *group, Instance *instance, const Port *port, double number) {
    Value value = {0};
    switch (port->type) {
    case FLOAT64: value.f64 = number; break;
    case FLOAT32: value.f32 = (float)number; break;
    case INT8: value.i8 = (int8_t)whole(number, INT8_MIN, INT8_MAX); break;
    case UINT8: value.u8 = (uint8_t)whole(number, 0, UINT8_MAX); break;
    case INT16: value.i16 = (int16_t)whole(number, INT16_MIN, INT16_MAX); break;
    case UINT16: value.u16 = (uint16_t)whole(number, 0, UINT16_MAX); break;
    case INT32: value.i32 = (int32_t)whole(number, INT32_MIN, INT32_MAX); break;
    case UINT32: value.u32 = (uint32_t)whole(number, 0, UINT32_MAX); break;
    case INT64: value.i64 = (int64_t)whole(number, -0x1p63, 0x1p63 - 1024); break;
    case UINT64: value.u64 = (uint64_t)whole(number, 0, 0x1p64 - 2048); break;
    case STRING: value.text = group->texts[(size_t)number]; break;
    case BOOLEAN:
        if (group->version == 2) value.i32 = number != 0;
        else value.flag = number != 0;
    }
    return succeeded(instance, transfer_one(group, instance, port, &value, true), "Set");
}

/* Reads one number of any type, in its own unit. */
static bool get_value(const Group *group, Instance *instance, const Port *port, double *number) {
    Value value = {0};
    int status = transfer_one(group, instance, port, &value, false);
    switch (port->type) {
    case FLOAT64: *number = value.f64; break;
    case FLOAT32: *number = value.f32; break;
    case INT8: *number = value.i8; break;
    case UINT8: *number = value.u8; break;
    case INT16: *number = value.i16; break;
    case UINT16: *number = value.u16; break;
    case INT32: *number = value.i32; break;
    case UINT32: *number = value.u32; break;
    case INT64: *number = (double)value.i64; break;
    case UINT64: *number = (double)value.u64; break;
    case BOOLEAN: *number = group->version == 2 ? value.i32 != 0 : value.flag;
    }
    return succeeded(instance, status, "Get");
}
