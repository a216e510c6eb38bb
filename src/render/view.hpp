#pragma once

#include "light/enclosures.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "rastile/pipeline/tile_rasterizer.hpp"
#include "surface/draw_list.hpp"

namespace rastile::detail {

/// One look at the scene: by the camera, or by a light.
struct View {
    const Pipeline& pipeline;
    PixelRect area;  ///< The part of the viewport to draw, from the viewport's own corner.
    int samples = 1;
    Cull cull = Cull::none;
    float point_size = 2;
    bool sees_every_back = false;            ///< Even that of a single-sided material, as a light must.
    const Enclosures* enclosures = nullptr;  ///< But not the backs of those that are seen through.
    /// Materials that let more than this share of light through are left out.
    float most_transmission = 1;
    float least_opacity = 0.5F;  ///< For `Translucency::solid_if_dense`.
    bool sees_lines = true;

    /// The faces of a part that it leaves out.
    Cull cull_for(std::uint32_t part, const LinearMaterial& material) const {
        if (primitive_of(part) != Primitive::triangle) return Cull::none;
        if (enclosures != nullptr && Enclosures::is_among(enclosures->seen_through, material)) return Cull::back;
        return cull == Cull::none && !material.source->double_sided && !sees_every_back ? Cull::back : cull;
    }
};

/// `camera`, with any plane that it leaves out placed just outside `box`. A parallel camera's own planes
/// move in too, which clips nothing more.
Camera with_fitted_planes(Camera camera, const WorldBox& box);

}  // namespace rastile::detail
