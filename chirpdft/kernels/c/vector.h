/* Vector types and complex arithmetic, for LANES doubles at a time. */
#include <string.h>
#include "kernels.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLL _Pragma("GCC unroll 16")

typedef double Vec __attribute__((vector_size(8 * LANES)));
typedef int64_t Ints __attribute__((vector_size(8 * LANES)));
typedef uint64_t Bits __attribute__((vector_size(8 * LANES)));
typedef struct { Vec re, im; } Row; /* one slot: a complex value from each of LANES columns */

#if LANES == 8
#define EACH_LANE(F) F(0), F(1), F(2), F(3), F(4), F(5), F(6), F(7)
#elif LANES == 4
#define EACH_LANE(F) F(0), F(1), F(2), F(3)
#else
#define EACH_LANE(F) F(0), F(1)
#endif

/* Lane l of the result is element F(l) of a followed by b. */
#ifdef __clang__
#define SHUFFLE(a, b, F) __builtin_shufflevector(a, b, EACH_LANE(F))
#else
#define SHUFFLE(a, b, F) __builtin_shuffle(a, b, (Ints){EACH_LANE(F)})
#endif
#define SAME(l) (l)
#define EVENS(l) (2 * (l))
#define ODDS(l) (2 * (l) + 1)
#define ZIP_LOW(l) ((l) / 2 + (l) % 2 * LANES)
#define ZIP_HIGH(l) (ZIP_LOW(l) + LANES / 2)
#define BACKWARDS(l) (LANES - 1 - (l))

INLINE Vec splat(double x) { return x - (Vec){0}; }
INLINE Vec get(const void *from) { Vec v; memcpy(&v, from, sizeof v); return v; }
INLINE void put(void *to, Vec v) { memcpy(to, &v, sizeof v); }
INLINE Vec choose(Ints mask, Vec a, Vec b) { return (Vec)((mask & (Ints)a) | (~mask & (Ints)b)); }
INLINE Row spread(Complex z) { return (Row){splat(z.re), splat(z.im)}; }

INLINE Row times(Row a, Row b) {
    return (Row){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE Row backwards(Row x) {
    return (Row){SHUFFLE(x.re, x.re, BACKWARDS), SHUFFLE(x.im, x.im, BACKWARDS)};
}

/* Between a Row and LANES complex numbers side by side in memory. */
INLINE Row unzip(const void *from) {
    Vec a = get(from), b = get((const char *)from + sizeof(Vec));
    return (Row){SHUFFLE(a, b, EVENS), SHUFFLE(a, b, ODDS)};
}

INLINE void zip(void *to, Row x) {
    put(to, SHUFFLE(x.re, x.im, ZIP_LOW));
    put((char *)to + sizeof(Vec), SHUFFLE(x.re, x.im, ZIP_HIGH));
}

/* log2(LANES) perfect shuffles transpose a square. */
INLINE void transpose(Vec *v) {
    UNROLL for (int round = 1; round < LANES; round *= 2) {
        Vec was[LANES];
        UNROLL for (int i = 0; i < LANES; i++) was[i] = v[i];
        UNROLL for (int i = 0; i < LANES / 2; i++) {
            v[i] = SHUFFLE(was[2 * i], was[2 * i + 1], EVENS);
            v[i + LANES / 2] = SHUFFLE(was[2 * i], was[2 * i + 1], ODDS);
        }
    }
}

/* exp(-2πi·(constant + linear·j + square·j²)) for the LANES values of j from `j` on. The nearest
 * quarter turn comes off in integers; within π/4, Taylor's series is exact to the last bit. */
INLINE Row phasors(Angle constant, Angle linear, Angle square, Index j) {
    const Bits lane = {EACH_LANE(SAME)};
    Angle slope = linear + square * (uint64_t)j;
    Bits turn = (uint64_t)((constant + slope * (uint64_t)j) >> 64)
              + lane * (uint64_t)((slope + square * (uint64_t)j) >> 64)
              + lane * lane * (uint64_t)(square >> 64);
    Bits quarters = (turn + (1ull << 61)) >> 62;
    Vec x = __builtin_convertvector((Ints)(turn - (quarters << 62)), Vec) * 0x1.921fb54442d18p-62;
    Vec xx = x * x, sine = {0}, cosine = {0};
    double factorial = 355687428096000; /* 17! */
    UNROLL for (int k = 17; k > 1; k -= 2) {
        sine = 1 / factorial - xx * sine;
        cosine = k / factorial - xx * cosine;
        factorial /= k * (k - 1);
    }
    sine = x - x * xx * sine;
    cosine = 1 - xx * cosine;
    Ints odd = -(Ints)(quarters & 1);
    return (Row){(Vec)((Bits)choose(odd, sine, cosine) ^ ((quarters + 1) >> 1 << 63)),
                 (Vec)((Bits)choose(odd, cosine, sine) ^ ((quarters + 2) >> 1 << 63))};
}
