#if defined(RASTILE_VIEW_RAYS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_VIEW_RAYS_INL
#undef RASTILE_VIEW_RAYS_INL
#else
#define RASTILE_VIEW_RAYS_INL
#endif

#include "raster/tile.hpp"
#include "surface/upright.hpp"
#include "surface/vectors-inl.hpp"
#include "surface/view_rays.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

HWY_INLINE Int column_of(Int offset) { return offset & (tile_size - 1); }
HWY_INLINE Int row_of(Int offset) { return shift_right<tile_bits>(offset) & (tile_size - 1); }

HWY_INLINE Float3 on_image_plane(const ViewRays& rays, Int x, Int y) {
    return Float3(rays.first) + Float3(rays.per_x) * to_float(x) + Float3(rays.per_y) * to_float(y);
}

HWY_INLINE Float3 at_distance(const ViewRays& rays, const Float3& plane_point, Float distance) {
    return rays.is_parallel ? plane_point + Float3(rays.forward) * distance : plane_point * distance;
}

HWY_INLINE Float distance_at_depth(const ViewRays& rays, Float depth) {
    return rays.is_parallel ? mix(rays.far_plane, rays.near_plane, depth)
                            : rays.near_plane / (depth * rays.q_per_depth + rays.q_base);
}

/// The width of a pixel in scene units.
HWY_INLINE Float pixel_size_at(const ViewRays& rays, Float distance) {
    return rays.is_parallel ? Float(rays.pixel_size) : distance * rays.pixel_size;
}

/// How far along the view axis a pixel's ray meets the plane `height` above the eye; 0 unless it comes from above.
HWY_INLINE Float distance_to_floor(const ViewRays& rays, const Float3& plane_point, Upright upright, float height) {
    const Float own_height = upright.is_z ? plane_point.z : plane_point.y;
    const Float rise = rays.is_parallel ? Float(upright(rays.forward).y) : own_height;
    const Float gap = rays.is_parallel ? height - own_height : Float(height);
    return zero_unless((rise < -1e-6F) & (gap < 0.0F), gap / rise);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
