/* An instance and its step in co-simulation, in the numbers of scalar.h or of vector.h. */
#include "fmi2FunctionTypes.h"
#include "trigonometry.h"

enum Type { REAL, INTEGER, BOOLEAN };
enum Access { CALCULATED, PARAMETER, INPUT, STATE };
/* What must be computed again before it is read. */
enum Stale { OUTPUTS = 1, LOCALS = 2, START = 4 };
typedef struct {
    unsigned slot;
    unsigned char type, needs, access;
} Variable;

/* A loop that does not end gives NaN. */
#define LONGEST_LOOP 10000000L

#include "model.h"

typedef struct {
    int stale, started;
    double v[SLOTS]; /* time, then the states */
} Values;

typedef struct {
    Values now;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    char name[];
} Instance;

static void changed(Values *now) { now->stale = OUTPUTS | LOCALS | (now->started ? 0 : START); }

static Mask states_are_finite(const Real *v) {
    Mask finite = mask(1);
    for (int i = 1; i <= STATES; i++) finite &= (Mask)(magnitude(v[i]) < HUGE_VAL);
    return finite;
}

/* How many Runge-Kutta steps cover `step`; 0 if it is not positive, or far too long. */
static Integer substeps(const Real *v, double step) {
    const Real exact = step / v[MAX_STEP_SLOT];
    const Mask possible = (Mask)(exact > 0) & (Mask)(exact < 1e12);
    return pick(possible, 1 + to_integer(exact * (1 - 1e-9)), integer(0));
}

static void runge_kutta(Real *v, Real time, Real h, Mask active) {
    Real *x = v + 1, trial[STATES + 1], a[STATES + 1], b[STATES + 1], c[STATES + 1], d[STATES + 1];
    const Real half = h / 2, sixth = h / 6;
    derivatives(v, time, x, a);
    for (int i = 0; i < STATES; i++) trial[i] = x[i] + half * a[i];
    derivatives(v, time + half, trial, b);
    for (int i = 0; i < STATES; i++) trial[i] = x[i] + half * b[i];
    derivatives(v, time + half, trial, c);
    for (int i = 0; i < STATES; i++) trial[i] = x[i] + h * c[i];
    derivatives(v, time + h, trial, d);
    for (int i = 0; i < STATES; i++)
        x[i] = pick(active, x[i] + sixth * (a[i] + 2 * b[i] + 2 * c[i] + d[i]), x[i]);
}

static void advance(Real *v, double time, double step, Integer count) {
    const Real h = step / to_real(count);
    for (long long i = 0; any((Mask)(i < count)); i++)
        runge_kutta(v, time + (double)i * h, h, (Mask)(i < count));
    /* A state that decays to zero would stay among the denormal numbers, which are slow. */
    for (int i = 1; i <= STATES; i++) v[i] = pick((Mask)(magnitude(v[i]) < 1e-150), real(0), v[i]);
    v[0] = real(time + step);
}
