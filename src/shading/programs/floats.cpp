#include "shading/programs/floats.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/programs/floats.cpp"
#include <hwy/foreach_target.h>

#include "shading/programs/floats-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE Float raised(Float base, Float exponent) {
    constexpr float least_power = -120, greatest_power = 126;
    const Float power = within(log2(within(base, 1e-37F, 1e37F)) * exponent, least_power, greatest_power);
    return zero_unless(((base > 0.0F) | (exponent == 0.0F)) & (power > least_power), exp2(power));
}

}  // namespace

/// Defines a kernel, in whose `formula` a and b are the arguments' next vectors.
#define RASTILE_FLOATS_KERNEL(name, Result, First, Second, formula) \
    Result name(const First& first, const Second& second) {         \
        Result result;                                              \
        HWY_UNROLL(4)                                               \
        for (std::size_t i = 0; i < Floats::size; i += lanes) {     \
            [[maybe_unused]] const auto a = load(first, i);         \
            [[maybe_unused]] const auto b = load(second, i);        \
            store(formula, result, i);                              \
        }                                                           \
        return result;                                              \
    }
RASTILE_FLOATS_KERNEL(floats_sum, Floats, Floats, Floats, a + b)
RASTILE_FLOATS_KERNEL(floats_difference, Floats, Floats, Floats, a - b)
RASTILE_FLOATS_KERNEL(floats_product, Floats, Floats, Floats, (a * b))
RASTILE_FLOATS_KERNEL(floats_quotient, Floats, Floats, Floats, a / b)
RASTILE_FLOATS_KERNEL(floats_min, Floats, Floats, Floats, select(a < b, a, b))
RASTILE_FLOATS_KERNEL(floats_max, Floats, Floats, Floats, at_least(a, b))
RASTILE_FLOATS_KERNEL(floats_step, Floats, Floats, Floats, zero_unless(~(b < a), Float(1.0F)))
RASTILE_FLOATS_KERNEL(floats_pow, Floats, Floats, Floats, raised(a, b))
RASTILE_FLOATS_KERNEL(floats_abs, Floats, Floats, Floats, abs(a))
RASTILE_FLOATS_KERNEL(floats_floor, Floats, Floats, Floats, floor(a))
RASTILE_FLOATS_KERNEL(floats_sqrt, Floats, Floats, Floats, sqrt(a))
RASTILE_FLOATS_KERNEL(vectors_sum, Floats3, Floats3, Floats3, a + b)
RASTILE_FLOATS_KERNEL(vectors_difference, Floats3, Floats3, Floats3, a - b)
RASTILE_FLOATS_KERNEL(vectors_product, Floats3, Floats3, Floats3, (a * b))
RASTILE_FLOATS_KERNEL(vectors_scaled, Floats3, Floats3, Floats, (a * b))
RASTILE_FLOATS_KERNEL(vectors_dot, Floats, Floats3, Floats3, dot(a, b))
RASTILE_FLOATS_KERNEL(vectors_normalized, Floats3, Floats3, Floats3, normalize(a))
#undef RASTILE_FLOATS_KERNEL

void fill_floats(float value, Floats& floats) {
    for (std::size_t i = 0; i < Floats::size; i += lanes) store(value, floats, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile {
namespace detail {
namespace {
constinit thread_local Simd floats_simd = Simd::automatic;
}

void compute_floats_with(Simd simd) { floats_simd = simd; }

}  // namespace detail

namespace batch_math {

using namespace detail;

Floats::Floats(float value) { RASTILE_KERNEL(floats_simd, fill_floats)(value, *this); }

Floats operator+(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_sum)(a, b); }
Floats operator-(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_difference)(a, b); }
Floats operator*(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_product)(a, b); }
Floats operator/(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_quotient)(a, b); }
Floats min(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_min)(a, b); }
Floats max(const Floats& a, const Floats& b) { return RASTILE_KERNEL(floats_simd, floats_max)(a, b); }
Floats step(const Floats& edge, const Floats& a) { return RASTILE_KERNEL(floats_simd, floats_step)(edge, a); }
Floats pow(const Floats& base, const Floats& exponent) {
    return RASTILE_KERNEL(floats_simd, floats_pow)(base, exponent);
}
Floats abs(const Floats& a) { return RASTILE_KERNEL(floats_simd, floats_abs)(a, a); }
Floats floor(const Floats& a) { return RASTILE_KERNEL(floats_simd, floats_floor)(a, a); }
Floats sqrt(const Floats& a) { return RASTILE_KERNEL(floats_simd, floats_sqrt)(a, a); }

Floats3 operator+(const Floats3& a, const Floats3& b) { return RASTILE_KERNEL(floats_simd, vectors_sum)(a, b); }
Floats3 operator-(const Floats3& a, const Floats3& b) { return RASTILE_KERNEL(floats_simd, vectors_difference)(a, b); }
Floats3 operator*(const Floats3& a, const Floats3& b) { return RASTILE_KERNEL(floats_simd, vectors_product)(a, b); }
Floats3 operator*(const Floats3& a, const Floats& factor) {
    return RASTILE_KERNEL(floats_simd, vectors_scaled)(a, factor);
}
Floats dot(const Floats3& a, const Floats3& b) { return RASTILE_KERNEL(floats_simd, vectors_dot)(a, b); }
Floats3 normalize(const Floats3& a) { return RASTILE_KERNEL(floats_simd, vectors_normalized)(a, a); }

}  // namespace batch_math
}  // namespace rastile
#endif
