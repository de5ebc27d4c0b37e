/* A test FMU for FMI 2 and 3, co-simulation and model exchange, written against the standard's
   headers. It refuses calls that the standard forbids. foreign_fmus.py sets the macros.

   power' = (min(k v^3, setpoint, 5 MW) - power) / tau, from 0: it does not trim itself.
   With EVENTS, from time 0, a ball bounces (state events) and a counter ticks (time events). */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WIND, SETPOINT, POWER, CT, SPEED, TAU, FAULT_TIME, FAULT_KIND, ENABLED, LABEL, CLOCK, HEIGHT,
       TICKS, STEPS, GAIN, RESOURCE, WINDY, BIAS, MAX_STEP, LABEL_LENGTH, VARIABLES };
enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { CRASH = 5, HANG, NOT_A_NUMBER, END, EXIT, CHATTY_HANG };
enum { INSTANTIATED, INITIALISING, EVENT, CONTINUOUS, STEPPING };
enum { STATES = 3 };

typedef struct {
    double v[VARIABLES], x[STATES], time;
    bool exchange, outdated, ended, flying, spoilt, logging, discarded;
    int mode;
    void *environment, *logger;
} Model;

static void say(Model *m, int status, const char *format, double number);

#ifdef GLOBAL_STATE
static Model the_model;
#endif
static int instances;

#ifdef LIKE_OMC
/* As in OpenModelica's runtime: each instance makes a thread key and forgets the last one, and
   messages are printed through a pointer. */
#include <pthread.h>
pthread_key_t mmc_thread_data_key;
int omc_useStream[8];
typedef struct { const char *file; int first_line, first_column, last_line, last_column, fixed; } Place;
static void print(int type, int stream, Place place, int indent, char *text, int subline, const int *equations) {
    puts(text), fflush(stdout);
}
void (*messageFunction)(int, int, Place, int, char *, int, const int *) = print;
static void omc_say(int type, char *text) { messageFunction(type, 1, (Place){"T.mo", 1, 2, 3, 4, 0}, 0, text, 0, NULL); }
#endif

static Model *create(bool exchange, const char *resources) {
#ifdef LIKE_OMC
    if (pthread_key_create(&mmc_thread_data_key, NULL)) return NULL;
    omc_say(1, "CVODE is ready");
#endif
#ifdef ONLY_ONCE
    if (instances) return NULL;
#endif
#ifdef ONLY_ONCE_ANYWHERE
    if (getenv("FOREIGN_FMU_TAKEN")) return NULL;
    setenv("FOREIGN_FMU_TAKEN", "1", 1);
#endif
    instances++;
#ifdef GLOBAL_STATE
    Model *m = &the_model;
#else
    Model *m = calloc(1, sizeof *m);
#endif
    m->exchange = exchange;
    m->mode = INSTANTIATED;
    m->v[WIND] = 8, m->v[SETPOINT] = 5e6 / POWER_UNIT, m->v[TAU] = 2, m->v[FAULT_TIME] = 1e9;
    m->v[ENABLED] = 1, m->x[1] = 1;
    char path[4096];
    snprintf(path, sizeof path, "%s/number.txt", resources);
    FILE *file = fopen(path, "r");
    if (file && fscanf(file, "%lf", &m->v[RESOURCE])) fclose(file);
    return m;
}

static void destroy(Model *m) {
    instances--;
#ifndef GLOBAL_STATE
    free(m);
#endif
}

static double target(const Model *m) {
#ifdef STARTS_UP_AT
    if (m->time < STARTS_UP_AT) return 0;
#endif
#ifdef HALVES_WHEN
    if (HALVES_WHEN) return 1500 * pow(m->v[WIND], 3);
#endif
    double available = fmin(3000 * pow(m->v[WIND], 3), 5e6);
    return m->v[ENABLED] * fmin(available, m->v[SETPOINT] * POWER_UNIT) + m->v[BIAS];
}

static void evaluate(Model *m) {
    m->v[POWER] = m->spoilt ? NAN : m->x[0] / POWER_UNIT;
    m->v[CT] = 0.8 * m->x[0] / (3000 * pow(m->v[WIND], 3) + 1);
#ifdef NO_FIRST_OUTPUT
    if (!m->v[STEPS]) m->v[CT] = NAN;
#endif
    m->v[SPEED] = (0.7 + 1e-7 * m->x[0]) / SPEED_UNIT;
#ifdef RESTLESS
    m->v[SPEED] += RESTLESS;
#endif
    m->v[CLOCK] = m->time, m->v[HEIGHT] = m->x[1], m->v[GAIN] = 1 / m->v[TAU];
    m->v[LABEL_LENGTH] = m->v[LABEL];
#ifdef SHOWS_LOGGING
    m->v[HEIGHT] = m->logging;
#endif
    m->outdated = false;
}

/* As in OpenModelica's FMUs, derivatives mark the model up to date without its outputs. */
static void evaluated_in_part(Model *m) {
#ifdef STALE_OUTPUTS
    m->outdated = false;
#endif
}

static int refuse(Model *m, const char *why) {
    say(m, ERROR, why, 0);
    return ERROR;
}

static int misbehave(Model *m, double time) {
#ifdef LIKE_OMC
    if (pthread_setspecific(mmc_thread_data_key, m)) return refuse(m, "its thread key is gone");
    if (time >= m->v[FAULT_TIME]) return omc_say(3, "the oil is too hot"), ERROR;
#endif
#ifdef FAILS_BY_COUNT
    time = 0.1 * m->v[STEPS];
#endif
#ifdef FAILS_ABOVE
    time = m->v[WIND] > FAILS_ABOVE ? INFINITY : time;
#endif
    if (time < m->v[FAULT_TIME] - 1e-9) return OK;
    switch ((int)m->v[FAULT_KIND]) {
    case CRASH: abort();
    case HANG: for (;;) sleep(1);
    case CHATTY_HANG: for (;;) say(m, WARNING, "still here", usleep(1000));
    case EXIT: exit(3);
    case NOT_A_NUMBER: m->spoilt = m->outdated = true; return OK;
    case END: m->ended = true; return OK;
    }
    say(m, (int)m->v[FAULT_KIND], "gearbox oil at %g degrees", 95);
    return (int)m->v[FAULT_KIND];
}

static int set(Model *m, unsigned reference, double value, bool discrete) {
    bool input = reference == WIND || reference == SETPOINT || reference == BIAS;
    if (input ? m->mode == INSTANTIATED : m->mode > INITIALISING) return refuse(m, "cannot be set now");
    if (discrete && m->mode == CONTINUOUS) return refuse(m, "a discrete input needs an event");
    m->v[reference] = value;
    m->outdated = true;
    return OK;
}

static double get(Model *m, unsigned reference) {
    if (m->outdated) evaluate(m);
    return m->v[reference];
}

static int begin(Model *m, double time) {
#ifdef STARTS_AT_ZERO
    if (time != 0) return refuse(m, "the start time must be 0");
#endif
    m->time = time;
    return OK;
}

static int end_initialisation(Model *m) {
#ifdef TRIMS
    m->x[0] = target(m);
#endif
    m->mode = m->exchange ? EVENT : STEPPING;
    m->outdated = true;
    return m->v[FAULT_TIME] < -1e6 ? misbehave(m, 0) : OK;
}

static int do_step(Model *m, double time, double length) {
    if (m->mode != STEPPING || fabs(time - m->time) > 1e-9) return refuse(m, "a step from the wrong time");
    if (m->discarded) return refuse(m, "a step after a discarded one");
#ifdef VALID_UP_TO
    if (m->v[WIND] > VALID_UP_TO) return refuse(m, "the wind is out of range");
#endif
#ifdef FIXED_STEP
    if (length != FIXED_STEP) return refuse(m, "not the fixed step");
#endif
#ifdef DISCARDS_ABOVE
    if (length > DISCARDS_ABOVE) {
        say(m, DISCARD, VERSION == 2 ? "#r2# jumps in %g s (rule ##1)" : "#2# jumps in %g s (rule ##1)", length);
        if (VERSION == 2) m->x[0] = -1e6; /* it is left half-way */
        return DISCARD;
    }
#endif
    int status = misbehave(m, time);
    if (status > WARNING) return status;
#ifdef NO_LAG
    m->x[0] = target(m);
#elif defined EULER
    m->x[0] += (target(m) - m->x[0]) * length / m->v[TAU];
#else
    m->x[0] -= (target(m) - m->x[0]) * expm1(-length / m->v[TAU]);
#endif
    m->time = time + length, m->v[STEPS]++, m->outdated = true;
    return status;
}

static int derivatives(Model *m, double *slope) {
    slope[0] = (target(m) - m->x[0]) / m->v[TAU];
    slope[1] = m->x[2];
    slope[2] = m->flying ? -2 : 0;
    evaluated_in_part(m);
    return OK;
}

static int indicators(Model *m, double *z) {
    z[0] = m->x[2] > 0 ? 1 : m->x[1];
    z[1] = m->v[WIND] - 10;
    evaluated_in_part(m);
    return OK;
}

/* Returns the next time event, or NaN. A bounce takes effect in a second iteration. */
static double update(Model *m, bool *again) {
    *again = false;
#ifdef EVENTS
    m->v[WINDY] = m->v[WIND] > 10;
    m->flying = m->time >= 0;
    if (m->x[1] < 0) m->x[1] = 0, *again = true;
    else if (m->x[1] == 0 && m->x[2] < 0) m->x[2] *= -0.9;
    if (m->time == 0.25 * m->v[TICKS]) m->v[TICKS]++;
    m->outdated = true;
    return 0.25 * m->v[TICKS];
#else
    return NAN;
#endif
}

static int change_mode(Model *m, int from, int to) {
    if (m->mode != from) return refuse(m, "a call in the wrong mode");
    m->mode = to;
    return OK;
}

static int set_states(Model *m, const double *x) {
    memcpy(m->x, x, sizeof m->x);
    m->outdated = true;
    return change_mode(m, CONTINUOUS, CONTINUOUS);
}

static int set_time(Model *m, double time) { return m->time = time, m->outdated = true, OK; }
static int get_states(Model *m, double *x) { return memcpy(x, m->x, sizeof m->x), OK; }
static int nominals(double *x) { return x[0] = 1e6, x[1] = x[2] = 1, OK; }

#define EACH(action)                                                                               \
    {                                                                                              \
        int status = OK;                                                                           \
        for (size_t i = 0; i < n && !status; i++) action;                                          \
        return status;                                                                             \
    }

#if VERSION == 2
#include "foreign_fmi2.h"
#else
#include "foreign_fmi3.h"
#endif
