/* The operations of scalar.h on LANES instances at once. Each lane gets the bits that it would
 * get there, whatever the other lanes hold. */
#include <math.h>

typedef double Real __attribute__((vector_size(8 * LANES)));
typedef long long Integer __attribute__((vector_size(8 * LANES)));
typedef unsigned long long Unsigned __attribute__((vector_size(8 * LANES)));
typedef Integer Mask; /* a Boolean: every bit or none */

#define INLINE static inline __attribute__((always_inline))
#if LANES == 2
#define EACH(f) f(0), f(1)
#elif LANES == 4
#define EACH(f) f(0), f(1), f(2), f(3)
#else
#define EACH(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#endif

#define real(number) ((double)(number) - (Real){0})
#define integer(number) ((long long)(number) - (Integer){0})
#define mask(truth) integer(-(truth))
#define to_count(truth) (-(truth))
#define opposite(truth) (~(truth))
#define pick(truth, a, b) ((__typeof__(a))(((truth) & (Mask)(a)) | (~(truth) & (Mask)(b))))
#define magnitude(x) ((Real)((Mask)(x) & 0x7fffffffffffffff))
#define within(subscript, size) ((Mask)((Unsigned)(subscript) - 1 < (size)))

#if X86
/* C has no operator for these instructions, and their header would take long to compile. */
#if LANES == 4
#define REGISTER "x"
#define ROUND "vroundpd"
#define SIGNS(truth) __builtin_ia32_movmskpd256((Real)(truth))
#else
#define REGISTER "v"
#define ROUND "vrndscalepd"
#define SIGNS(truth) __builtin_ia32_cvtq2mask512(truth)
#endif
#define INSTRUCTION(text, ...) \
    Real result; __asm__(text : "=" REGISTER(result) : __VA_ARGS__); return result
INLINE Real lesser(Real a, Real b) { INSTRUCTION("vminpd %2, %1, %0", REGISTER(a), REGISTER(b)); }
INLINE Real greater(Real a, Real b) { INSTRUCTION("vmaxpd %2, %1, %0", REGISTER(a), REGISTER(b)); }
INLINE Real root(Real x) { INSTRUCTION("vsqrtpd %1, %0", REGISTER(x)); }
INLINE Real round_down(Real x) { INSTRUCTION(ROUND " $9, %1, %0", REGISTER(x)); }
INLINE int any(Mask truth) { return SIGNS(truth); }
#else
INLINE Real lesser(Real a, Real b) { return pick((Mask)(a < b), a, b); }
INLINE Real greater(Real a, Real b) { return pick((Mask)(a > b), a, b); }
INLINE Real root(Real x) { return (Real){sqrt(x[0]), sqrt(x[1])}; }
INLINE Real round_down(Real x) { return (Real){floor(x[0]), floor(x[1])}; }
INLINE int any(Mask truth) { return (truth[0] | truth[1]) != 0; }
#endif

#if LANES == 4
/* AVX2 converts no 64-bit integers. Adding 1.5 * 2^52 puts a small one in a double's last bits. */
#define SHIFT real(0x1.8p52)

INLINE Real to_real(Integer whole) {
    const Real high = (Real)(((Unsigned)whole >> 32) ^ 0x4530000080000000) - (0x1p84 + 0x1p63 + 0x1p52);
    return high + (Real)((whole & 0xffffffff) | 0x4330000000000000);
}

static __attribute__((noinline)) Integer large_to_integer(Real x) {
    return __builtin_convertvector(x, Integer);
}

INLINE Integer whole_to_integer(Real x) {
    if (__builtin_expect(any((Mask)(magnitude(x) >= 0x1p51)), 0)) return large_to_integer(x);
    return (Integer)(x + SHIFT) - (Integer)SHIFT;
}

#define truncated(x) ((Integer)(round_down(x) + SHIFT) - (Integer)SHIFT)
#else
#define truncated whole_to_integer
#define to_real(whole) __builtin_convertvector(whole, Real)
#define whole_to_integer(x) __builtin_convertvector(x, Integer)
#endif

INLINE Integer to_integer(Real x) {
    return whole_to_integer((Real)((Mask)(magnitude(x) < 9e18) & (Mask)round_down(x)));
}

INLINE Real table_entry(const double *table, Integer offset, long long further) {
#define SHARED(lane) table[offset[lane] + further]
    return (Real){EACH(SHARED)};
}

INLINE Real array_entry(const Real *array, Integer offset, long long further) {
#define OWN(lane) array[offset[lane] + further][lane]
    return (Real){EACH(OWN)};
}

static __attribute__((noinline)) Real call(double (*volatile function)(double), Real x) {
    for (int lane = 0; lane < LANES; lane++) x[lane] = function(x[lane]);
    return x;
}

static __attribute__((noinline)) Real call2(double (*volatile function)(double, double), Real x,
                                            Real y) {
    for (int lane = 0; lane < LANES; lane++) x[lane] = function(x[lane], y[lane]);
    return x;
}
