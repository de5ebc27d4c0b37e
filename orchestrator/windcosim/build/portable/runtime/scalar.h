/* The operations that model.h is written in, on one instance. vector.h has the same on several. */
#include <math.h>

#define LANES 1
#define INLINE static inline
typedef double Real;
typedef long long Integer;
typedef int Mask; /* a Boolean: 1 or 0 */

#define real(number) ((Real)(number))
#define integer(number) ((Integer)(number))
#define mask(truth) (truth)
#define to_real(whole) ((Real)(whole))
#define truncated(x) ((Integer)(x))
#define to_count(truth) ((Integer)(truth))
#define opposite(truth) (!(truth))
#define any(truth) (truth)
#define pick(truth, a, b) ((truth) ? (a) : (b))
#define lesser(a, b) ((a) < (b) ? (a) : (b))
#define greater(a, b) ((a) > (b) ? (a) : (b))
#define magnitude fabs
#define root sqrt
#define round_down floor
#define within(subscript, size) ((unsigned long long)(subscript) - 1 < (size))
#define table_entry(table, offset, further) (table)[(offset) + (further)]
#define array_entry table_entry

/* The usual case avoids the call to floor. */
static inline Integer to_integer(Real x) {
    if (x >= 0 && x < 9e18) return (Integer)x;
    return x < 0 && x > -9e18 ? (Integer)floor(x) : 0;
}

/* Volatile, or the compiler would make 1/x of pow(x, -1) here and not in the lanes. */
static inline Real call(double (*volatile function)(double), Real x) { return function(x); }
static inline Real call2(double (*volatile function)(double, double), Real x, Real y) {
    return function(x, y);
}
