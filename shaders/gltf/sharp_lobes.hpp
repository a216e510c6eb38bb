#pragma once

#include "light/context.hpp"

namespace rastile::detail {

/// Up to this roughness, one ray finds all that a lobe shows. Beyond it, probes take over by degrees.
inline constexpr float sharpest_blurred = 0.07F;

/// An index of 0 stands for one without bound.
inline float usable_ior(const Material& material) { return material.ior == 0 ? 1000 : within(material.ior, 1, 1000); }

/// KHR_materials_dispersion: how far the indices for red and blue lie from that for green.
inline float dispersion_of(const Material& material) {
    // The whole spread is (ior − 1) over the Abbe number, which is 20 over the dispersion.
    constexpr float half_spread = 0.5F / 20, most_dispersion = 40;
    return (usable_ior(material) - 1) * half_spread * within(material.transmission.dispersion, 0, most_dispersion);
}

/// The share of its roughness that blurs what a surface lets through. An index near 1 bends nothing, however rough.
inline float blurring_at(float ior) { return within(2 * ior - 2, 0, 1); }
inline float blurring_of(const LinearMaterial& material) {
    return material.bounds_volume() ? 1 : blurring_at(usable_ior(*material.source));
}

/// How wide a lobe is behind a surface, over its width in a reflection.
inline float blur_through(const LinearMaterial& material) {
    return material.bounds_volume() ? (1 - 1 / usable_ior(*material.source)) / 2 : 1;
}

/// What the material model leaves for rays to find, in a traced frame.
struct SharpLobes {
    struct Mirror {
        Varying3 weight, direction;
        Varying roughness;
    };
    Mirror base, coat;
    Varying3 passed;  ///< The weight of what lies behind.
    bool has_coat = false, transmits = false;

    // What it has found of the background, through rough glass. See `Gathered`.
    Varying3 shown;
    Varying clear;
};

/// `shade_gltf`, up to linear light in the batch's colours.
void light_gltf(const ShadingContext& context, FragmentBatch& batch, SharpLobes& lobes);
/// The rest of it, once the rays' light is in those colours and the background's in `lobes`.
void develop_traced(const ShadingContext& context, FragmentBatch& batch, const SharpLobes& lobes);

}  // namespace rastile::detail
