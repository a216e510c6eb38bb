#include "simd/dispatch.hpp"

#include <hwy/targets.h>

#include <atomic>
#include <bit>

#include "base/fail.hpp"

namespace rastile {
namespace {

/// Highway can tell this too, but loading its shared library calibrates a timer, which adds 6 ms to every start.
std::int64_t targets_of_this_cpu() {
#if HWY_ARCH_X86
    __builtin_cpu_init();
    const bool sse4 =
        __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul");
    const bool avx2 =
        sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512bw");
    return (sse4 ? HWY_SSE4 : 0) | (avx2 ? HWY_AVX2 : 0) | (avx512 ? HWY_AVX3 : 0);
#else
    return HWY_ARCH_ARM_A64 ? RASTILE_NEON : 0;
#endif
}

static_assert(!HWY_ARCH_ARM_A64 || (HWY_TARGETS & RASTILE_NEON) != 0, "this Highway would leave NEON out");

/// Bit n is set if `Simd(n)` can run.
unsigned supported_mask() {
    std::atomic<unsigned>& known = detail::known_simd;
    if (const unsigned mask = known.load(std::memory_order_relaxed)) return mask;
    const std::int64_t usable = targets_of_this_cpu() & HWY_TARGETS;
    const auto bit = [](Simd simd, bool present) { return present ? 1U << static_cast<int>(simd) : 0; };
    return known = bit(Simd::avx512, usable & HWY_AVX3) | bit(Simd::avx2, usable & HWY_AVX2) |
                   bit(Simd::sse4, usable & HWY_SSE4) | bit(Simd::neon, usable & RASTILE_NEON) |
                   bit(Simd::scalar, true);
}

}  // namespace

std::vector<Simd> supported_simd() {
    std::vector<Simd> supported;
    for (unsigned rest = supported_mask(); rest != 0; rest &= rest - 1)
        supported.push_back(static_cast<Simd>(std::countr_zero(rest)));
    return supported;
}

std::string_view to_string(Simd simd) {
    // WebAssembly has one set of kernels, in the place of the fallback.
    constexpr std::array names{"auto", "avx512", "avx2", "sse4", "neon", HWY_ARCH_WASM ? "wasm" : "scalar"};
    return names.at(static_cast<std::size_t>(simd));
}

Simd detail::resolve_simd(Simd simd) {
    const unsigned mask = supported_mask();
    if (simd == Simd::automatic) return static_cast<Simd>(std::countr_zero(mask));
    if (mask >> static_cast<int>(simd) & 1) return simd;
    fail("this CPU cannot run simd {}; the fastest it has is {}", to_string(simd), to_string(supported_simd().front()));
}

}  // namespace rastile
