// What a triangle's corners hold, a triangle to a lane.
#if defined(RASTILE_ATTRIBUTES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_ATTRIBUTES_INL
#undef RASTILE_ATTRIBUTES_INL
#else
#define RASTILE_ATTRIBUTES_INL
#endif

#include "mesh/clustered_mesh.hpp"
#include "simd/quads-inl.hpp"
#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Of corners 1 and 2.
struct Weights {
    Float b1, b2;
};

/// A value at corner 0, and its changes to corners 1 and 2.
template <class Value>
struct Attribute {
    Value base, to1, to2;

    HWY_INLINE void set(const Value& at0, const Value& at1, const Value& at2) {
        base = at0, to1 = at1 - at0, to2 = at2 - at0;
    }
    HWY_INLINE Value change(const Weights& weights) const { return to1 * weights.b1 + to2 * weights.b2; }
    HWY_INLINE Value at(const Weights& weights) const { return base + change(weights); }
};

HWY_INLINE Float3 unpack_direction(Int xy, Int z) {
    return {to_float(shift_right<16>(shift_left<16>(xy))), to_float(shift_right<16>(xy)),
            to_float(shift_right<16>(shift_left<16>(z)))};
}

HWY_INLINE Float3 unpack_normal(const Quad& half) { return unpack_direction(half.c, half.d); }

HWY_INLINE Float unpack_alpha(const Quad& half) { return to_float(high_half(half.d)) / 65535.0F; }

HWY_INLINE Float3 unpack_position(const Quad& half) { return {as_float(half.a), as_float(half.b), as_float(half.c)}; }

HWY_INLINE Float3 unpack_color(const Quad& half) {
    const Float3 root =
        Float3(to_float(half.d & 1023), to_float(shift_right<10>(half.d) & 1023), to_float(shift_right<20>(half.d))) *
        (1 / MeshVertex::color_scale);
    return root * root;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
