// Chooses among the copies of a kernel that Highway compiles, one for each instruction set.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>

#include "rastile/simd.hpp"

namespace rastile::detail {

/// Replaces `automatic`. Throws if this CPU or build lacks `simd`.
Simd resolve_simd(Simd simd);

/// Bit n is set once `Simd(n)` is known to run. Kernels are short enough for a call to `resolve_simd` to show.
inline constinit std::atomic<unsigned> known_simd = 0;
inline std::size_t kernel_index(Simd simd) {
    const bool is_known = (known_simd.load(std::memory_order_relaxed) >> static_cast<int>(simd) & 1) != 0;
    return static_cast<std::size_t>(is_known ? simd : resolve_simd(simd));
}

}  // namespace rastile::detail

/// The copy of `kernel` for `simd`. For use in `rastile::detail`, after <hwy/highway.h>.
#ifdef __EMSCRIPTEN__
#define RASTILE_KERNEL(simd, kernel) (static_cast<void>(simd), &HWY_STATIC_DISPATCH(kernel))
#else
#define RASTILE_KERNEL(simd, kernel)                                                                                 \
    (std::array<decltype(HWY_CHOOSE_FALLBACK(kernel)), 6>{nullptr, HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_AVX2(kernel), \
                                                          HWY_CHOOSE_SSE4(kernel), RASTILE_CHOOSE_NEON(kernel),      \
                                                          HWY_CHOOSE_FALLBACK(kernel)}[kernel_index(simd)])
#endif
