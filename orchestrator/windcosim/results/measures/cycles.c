/* Rainflow counting (ASTM E1049-85, 5.4.4) of many series that arrive in blocks. */
#include <math.h>
#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

enum { CHUNK = 256 };

static inline double damage_of(double range, double exponent) {
    const double square = range * range, fourth = square * square;
    return exponent == 4 ? fourth : exponent == 10 ? fourth * fourth * square : pow(range, exponent);
}

/* Puts a point on the stack of open reversals, and returns the damage of the cycles it closes.
   The top is provisional: it moves on while the series keeps its direction. */
static inline double push(double *stack, int64_t *depth, double point, double exponent) {
    int64_t n = *depth;
    double damage = 0;
    if (n > 0 && point == stack[n - 1]) return 0;
    if (n > 1 && (point > stack[n - 1]) == (stack[n - 1] > stack[n - 2])) n--;
    while (n >= 2) {
        double range = fabs(stack[n - 1] - stack[n - 2]);
        if (fabs(point - stack[n - 1]) < range) break;
        if (n == 2) { /* the range holds the starting point: half a cycle */
            damage += 0.5 * damage_of(range, exponent);
            stack[0] = stack[1];
            n = 1;
        } else {
            damage += damage_of(range, exponent);
            n -= 2;
        }
    }
    stack[n] = point;
    *depth = n + 1;
    return damage;
}

/* values[sample * stride + series]; each row of `stacks` has room for `samples` more points. */
EXPORT void count_cycles(const double *values, int64_t samples, int64_t stride, int64_t series,
                         double exponent, double *stacks, int64_t room, int64_t *depths,
                         double *damage) {
    double turns[CHUNK + 1];
    for (int64_t s = 0; s < series; s++) {
        if (isnan(values[s])) continue; /* a turbine without this signal */
        for (int64_t first = 0; first < samples; first += CHUNK) {
            int64_t end = first + CHUNK < samples ? first + CHUNK : samples;
            /* Drop the points inside a strict rise or fall, without a branch to mispredict. */
            double last = turns[0] = values[first * stride + s], slope = 0;
            int count = 0;
            for (int64_t k = first + 1; k < end; k++) {
                double next = values[k * stride + s], next_slope = next - last;
                count += !(slope * next_slope > 0);
                turns[count] = last = next;
                slope = next_slope;
            }
            for (int k = 0; k <= count; k++)
                damage[s] += push(stacks + s * room, depths + s, turns[k], exponent);
        }
    }
}
