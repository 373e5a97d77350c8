/* Butterfly passes over a scratch of Rows, in place. */
#include "butterflies.h"

#define L1_ROWS (Index)(16384 / sizeof(Row)) /* half of a first-level cache */

/* The inverse transform is the forward one with real and imaginary parts exchanged. */
INLINE Row swap_if(int inverse, Row x) { return inverse ? (Row){x.im, x.re} : x; }

/* butterflies._odd as a loop, for the primes too large to unroll. Root t is roots[t * step]. */
static TARGET void odd_butterfly(Row *x, Index n, const Complex *roots, Index step) {
    Row sums[MAX_RADIX / 2 + 1], differences[MAX_RADIX / 2 + 1], first = x[0], total = first;
    for (Index j = 1; j <= n / 2; j++) {
        sums[j] = (Row){x[j].re + x[n - j].re, x[j].im + x[n - j].im};
        differences[j] = (Row){x[j].re - x[n - j].re, x[j].im - x[n - j].im};
        total = (Row){total.re + sums[j].re, total.im + sums[j].im};
    }
    x[0] = total;
    for (Index k = 1; k <= n / 2; k++) {
        Row c = first, s = {{0}, {0}};
        for (Index j = 1, t = 0; j <= n / 2; j++) {
            t += k - (t + k >= n ? n : 0);
            Complex w = roots[t * step];
            c = (Row){c.re + sums[j].re * w.re, c.im + sums[j].im * w.re};
            s = (Row){s.re + differences[j].re * w.im, s.im + differences[j].im * w.im};
        }
        x[k] = (Row){c.re - s.im, c.im + s.re};
        x[n - k] = (Row){c.re + s.im, c.im - s.re};
    }
}

/* One butterfly on rows `gap` apart. Twiddle i is roots[i * turn]: after it when decimating in
 * frequency, before it when decimating in time. */
#define BUTTERFLY(radix, size, transform, inverse)                                               \
    {                                                                                            \
        Row x[size];                                                                             \
        UNROLL for (Index i = 0; i < radix; i++) x[i] = swap_if(inverse, at[i * gap]);           \
        if (inverse && turn)                                                                     \
            UNROLL for (Index i = 1; i < radix; i++) x[i] = times(x[i], spread(roots[i * turn])); \
        transform;                                                                               \
        if (!inverse && turn)                                                                    \
            UNROLL for (Index i = 1; i < radix; i++) x[i] = times(x[i], spread(roots[i * turn])); \
        UNROLL for (Index i = 0; i < radix; i++) at[i * gap] = swap_if(inverse, x[i]);           \
    }

#define PASS(radix, size, transform, inverse)                                                    \
    for (Row *block = rows; block < rows + count; block += radix * gap)                          \
        for (Index j = 0, turn = 0; j < gap; j++, turn += step) {                                \
            Row *at = block + j;                                                                 \
            BUTTERFLY(radix, size, transform, inverse)                                           \
        }

/* One pass over `count` rows, in blocks of `span`. */
static TARGET void pass(const Step *s, Index radix, Row *rows, Index count, Index span) {
    const Complex *roots = (const Complex *)s->data;
    const Index gap = span / radix, step = s->length / span;
#define EITHER_WAY(radix, size, transform)                                                       \
    if (s->inverse) { PASS(radix, size, transform, 1) } else { PASS(radix, size, transform, 0) }
#define CASE(radix) case radix: EITHER_WAY(radix, radix, butterfly##radix(x)) break;
    switch (radix) {
        EACH_UNROLLED(CASE)
        default: EITHER_WAY(radix, MAX_RADIX, odd_butterfly(x, radix, roots, step * gap))
    }
}

/* The passes from `stage` on. Depth first, so that all but the widest run in first-level cache. */
static TARGET void passes(const Step *s, Index stage, Row *rows, Index count, Index span) {
    if (stage == s->count) return;
    const Index radix = s->slots[stage], part = count > L1_ROWS ? span / radix : count;
    if (!s->inverse) pass(s, radix, rows, count, span);
    for (Index at = 0; at < count; at += part) passes(s, stage + 1, rows + at, part, span / radix);
    if (s->inverse) pass(s, radix, rows, count, span);
}
