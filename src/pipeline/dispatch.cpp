#include "pipeline/dispatch.hpp"

#include <hwy/targets.h>

#include <bit>

#include "scene/fail.hpp"

namespace rastile {
namespace {

/// Bit n is set if `Simd(n)` can run.
unsigned supported_mask() {
    static const unsigned mask = [] {
        const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
        const auto bit = [](Simd simd, bool present) { return present ? 1U << static_cast<int>(simd) : 0; };
        return bit(Simd::avx512, usable & HWY_AVX3) | bit(Simd::avx2, usable & HWY_AVX2) |
               bit(Simd::sse4, usable & HWY_SSE4) | bit(Simd::neon, usable & HWY_NEON) | bit(Simd::scalar, true);
    }();
    return mask;
}

}  // namespace

std::vector<Simd> supported_simd() {
    std::vector<Simd> supported;
    for (unsigned rest = supported_mask(); rest != 0; rest &= rest - 1)
        supported.push_back(static_cast<Simd>(std::countr_zero(rest)));
    return supported;
}

std::string_view to_string(Simd simd) {
    constexpr std::array names{"auto", "avx512", "avx2", "sse4", "neon", "scalar"};
    return names.at(static_cast<std::size_t>(simd));
}

Simd detail::resolve_simd(Simd simd) {
    const unsigned mask = supported_mask();
    if (simd == Simd::automatic) return static_cast<Simd>(std::countr_zero(mask));
    if (mask >> static_cast<int>(simd) & 1) return simd;
    fail("this CPU cannot run simd {}; the fastest it has is {}", to_string(simd), to_string(supported_simd().front()));
}

}  // namespace rastile
