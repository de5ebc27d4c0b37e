/* A co-simulation FMU with the first value references of foreign.c, and the habits of real FMUs.

   power' = (min(3000 v^3, setpoint, 5 MW) - power) / 2 s, from 2 MW. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIND, SETPOINT, POWER, CT, SPEED, CLOCK = 10, VARIABLES = 20 };
typedef struct {
    double v[VARIABLES], own_power, held, *power;
} Model;

#ifdef CORE
double core_power;
#else
extern double core_power;

static double target(const Model *m) {
    return fmin(fmin(3000 * pow(m->v[WIND], 3), 5e6), m->v[SETPOINT]);
}

void *fmi2Instantiate(const char *name) {
    Model *m = calloc(1, sizeof *m);
    m->power = &m->own_power;
#ifdef STATE_IN_CORE
    m->power = &core_power;
#endif
#ifdef LOCKS_ITS_FOLDER
    FILE *lock = fopen("lock", "wx");
    if (!lock) return NULL;
    fclose(lock);
#endif
    sscanf(name, "turbine%lf", &m->v[SPEED]);
    m->v[SETPOINT] = 5e6, m->v[CT] = 0.5, *m->power = m->held = 2e6;
    return m;
}

int fmi2DoStep(Model *m, double time, double length) {
    m->v[CLOCK] = time + length;
#ifdef STILL_BEFORE_ZERO
    if (time < 0) return 0;
#endif
#ifdef WAITS_UNTIL
    if (time < WAITS_UNTIL) return 0;
#endif
#ifdef RIPPLES
    m->v[SPEED] = sin(time);
#endif
#ifdef BASE_STEP
    length = BASE_STEP;
#endif
#ifdef SAMPLED_FROM_ZERO
    if (time >= 0)
#endif
        m->held = target(m);
    *m->power -= (m->held - *m->power) * expm1(-length / 2);
    return 0;
}

int fmi2GetReal(Model *m, const unsigned *references, size_t n, double *values) {
    m->v[POWER] = *m->power;
    while (n--) values[n] = m->v[references[n]];
    return 0;
}

int fmi2SetReal(Model *m, const unsigned *references, size_t n, const double *values) {
    while (n--) m->v[references[n]] = values[n];
    return 0;
}

/* The text names a file that must exist. */
int fmi2SetString(Model *m, const unsigned *references, size_t n, const char **values) {
    FILE *file = fopen(values[0], "r");
    return file ? fclose(file) : 3;
}

void fmi2FreeInstance(Model *m) { free(m); }
int fmi2SetDebugLogging(void) { return 0; }
int fmi2SetupExperiment(void) { return 0; }
int fmi2EnterInitializationMode(void) { return 0; }
int fmi2ExitInitializationMode(void) { return 0; }
int fmi2Terminate(void) { return 0; }
#endif
