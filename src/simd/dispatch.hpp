// Chooses among the copies of a kernel that Highway compiles, one for each instruction set.
#pragma once

#include <array>
#include <cstddef>

#include "rastile/simd.hpp"

namespace rastile::detail {

/// Replaces `automatic`. Throws if this CPU or build lacks `simd`.
Simd resolve_simd(Simd simd);

}  // namespace rastile::detail

/// The copy of `kernel` for `simd`. For use in `rastile::detail`, after <hwy/highway.h>.
#define RASTILE_KERNEL(simd, kernel)                                                        \
    (std::array<decltype(HWY_CHOOSE_FALLBACK(kernel)), 6>{                                  \
        nullptr, HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_SSE4(kernel), \
        RASTILE_CHOOSE_NEON(kernel), HWY_CHOOSE_FALLBACK(kernel)}[static_cast<std::size_t>(resolve_simd(simd))])
