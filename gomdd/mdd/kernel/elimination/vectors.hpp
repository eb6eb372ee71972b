// Four numbers at a time, with wider registers where the processor has them. Each lane does the
// same multiplications and additions either way, so the results are the same.
#pragma once
#include <array>
#include <cstring>
#if defined(__GNUC__) && defined(__x86_64__)
#include <cpuid.h>
#endif

#include "../guard.hpp"

namespace gomdd::elimination {

#ifdef __GNUC__
#define GOMDD_INLINE __attribute__((always_inline))
using Lanes = double __attribute__((vector_size(32)));
// Clang lowers the alignment only if the attribute stands on the name.
using Quad __attribute__((aligned(8), may_alias)) = Lanes;
static_assert(alignof(Quad) == alignof(double), "quads lie anywhere in a table");
#else
#define GOMDD_INLINE
struct Quad {
    std::array<double, 4> lanes;

    double operator[](size_t at) const { return lanes[at]; }
    Quad operator*(const Quad& by) const {
        return {lanes[0] * by[0], lanes[1] * by[1], lanes[2] * by[2], lanes[3] * by[3]};
    }
    Quad operator*(double by) const { return *this * Quad{by, by, by, by}; }
    void operator+=(const Quad& more) {
        for (size_t at = 0; at < 4; ++at) lanes[at] += more[at];
    }
};
#endif

GOMDD_INLINE inline Quad* quads(double* numbers) { return reinterpret_cast<Quad*>(numbers); }
GOMDD_INLINE inline const Quad* quads(const double* numbers) {
    return reinterpret_cast<const Quad*>(numbers);
}

#if defined(__GNUC__) && defined(__x86_64__)
inline bool has_avx() {
    static const bool found = [] {
        unsigned a = 0, b = 0, c = 0, d = 0;
        if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_AVX) || !(c & bit_OSXSAVE)) return false;
        asm("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
        return (a & 6) == 6;  // the system saves the wide registers
    }();
    return found;
}

template <class Loop>
__attribute__((target("avx"))) void with_avx(const Loop& loop) {
    loop();
}

// `loop`, and all that it calls, must be GOMDD_INLINE, so as to be compiled for both processors.
template <class Loop>
void vectorised(const Loop& loop) {
    if (has_avx()) return with_avx(loop);
    loop();
}
#else
template <class Loop>
void vectorised(const Loop& loop) {
    loop();
}
#endif

}  // namespace gomdd::elimination
