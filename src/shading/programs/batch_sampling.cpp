#include "shading/programs/batch_sampling.hpp"

#include "surface/point_sampling.hpp"
#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/programs/batch_sampling.cpp"
#include <hwy/foreach_target.h>

#include "shading/programs/floats-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// The face of a cube that each direction meets, by OpenGL's table.
class CubeFace {
public:
    HWY_INLINE explicit CubeFace(const Float3& direction)
        : is_x_((abs(direction.x) >= abs(direction.y)) & (abs(direction.x) >= abs(direction.z))),
          is_y_(and_not(abs(direction.y) >= abs(direction.z), is_x_)),
          is_negative_(by_axis(direction.x, direction.y, direction.z) < 0.0F) {}

    HWY_INLINE Float number() const { return by_axis(0.0F, 2.0F, 4.0F) + zero_unless(is_negative_, Float(1.0F)); }
    /// To the right of the face's picture, up it, and out through it.
    HWY_INLINE Float3 own_axes(const Float3& vector) const {
        const Float sign = select(is_negative_, Float(-1.0F), Float(1.0F));
        return {by_axis(-vector.z * sign, vector.x, vector.x * sign), by_axis(vector.y, -vector.z * sign, vector.y),
                by_axis(vector.x, vector.y, vector.z) * sign};
    }

private:
    HWY_INLINE Float by_axis(Float x, Float y, Float z) const { return select(is_x_, x, select(is_y_, y, z)); }

    Mask is_x_, is_y_, is_negative_;
};

/// Samples every point. `keep` stores a vector of one channel.
template <class Keep>
HWY_INLINE void sample_into(const ViewContext& context, const Texture& texture, const TextureMap& map,
                            const TextureCoordinates& uv, const Floats* levels, const Keep& keep, Rgbas& out) {
    TexelBatch texels;
    if (texture) {
        const TextureLookup lookup{.texture = texture.internals()->filtered_as(context.keeps_levels),
                                   .placement = map,
                                   .filter = context.filter,
                                   .uv = uv,
                                   .count = Floats::size,
                                   .levels = levels != nullptr ? levels->values.data() : nullptr};
        sample_now(context.simd, lookup, texels);
    }
    for (std::size_t i = 0; i < Floats::size; i += lanes) {
        const Int red_green = texture ? load(&texels.red_green[i]) : -1,
                  blue_alpha = texture ? load(&texels.blue_alpha[i]) : -1;
        keep(to_float(low_half(red_green)) * TexelBatch::to_unit, out.rgb.x, i);
        keep(to_float(high_half(red_green)) * TexelBatch::to_unit, out.rgb.y, i);
        keep(to_float(low_half(blue_alpha)) * TexelBatch::to_unit, out.rgb.z, i);
        keep(to_float(high_half(blue_alpha)) * TexelBatch::to_unit, out.alpha, i);
    }
}

}  // namespace

Rgbas sample_map_batch(const ViewContext& context, const TextureMap& map, const SamplePoints<Floats2>& points) {
    TextureCoordinates uv;
    for (int i = 0; i < static_cast<int>(Floats::size); i += lanes) {
        store(load(points.at.x, i), uv.u, i), store(load(points.at.y, i), uv.v, i);
        if (points.levels != nullptr) continue;
        store(load(points.dx->x, i), uv.du_dx, i), store(load(points.dx->y, i), uv.dv_dx, i);
        store(load(points.dy->x, i), uv.du_dy, i), store(load(points.dy->y, i), uv.dv_dy, i);
    }
    Rgbas result;
    const auto keep_all = [](Float value, Floats& to, std::size_t i) HWY_ATTR { store(value, to, i); };
    sample_into(context, map.texture, map, uv, points.levels, keep_all, result);
    return result;
}

Rgbas sample_cube_batch(const ViewContext& context, const CubeMap& cube, const SamplePoints<Floats3>& points) {
    TextureCoordinates uv;
    Floats faces;
    Rgbas result;
    for (int i = 0; i < static_cast<int>(Floats::size); i += lanes) {
        const CubeFace face(load(points.at, i));
        const Float3 at = face.own_axes(load(points.at, i));
        const Float inverse = 1.0F / at.z, x = at.x * inverse, y = at.y * inverse;
        store(face.number(), faces, i), store(x * 0.5F + 0.5F, uv.u, i), store(y * 0.5F + 0.5F, uv.v, i);
        store(glm::vec3(0), result.rgb, i), store(0.0F, result.alpha, i);
        if (points.levels != nullptr) continue;
        const Float3 across = face.own_axes(load(*points.dx, i)) * (inverse * 0.5F),
                     down = face.own_axes(load(*points.dy, i)) * (inverse * 0.5F);
        store(across.x - x * across.z, uv.du_dx, i), store(across.y - y * across.z, uv.dv_dx, i);
        store(down.x - x * down.z, uv.du_dy, i), store(down.y - y * down.z, uv.dv_dy, i);
    }
    const TextureMap clamped{.clamp = true};
    for (std::size_t face = 0; face < cube.faces.size(); ++face) {
        const Float number = static_cast<float>(face);
        Mask is_met = uniform_mask(false);
        for (std::size_t i = 0; i < Floats::size; i += lanes) is_met = is_met | (load(faces, i) == number);
        const auto keep_own = [&](Float value, Floats& to, std::size_t i)
                                  HWY_ATTR { store(select(load(faces, i) == number, value, load(to, i)), to, i); };
        if (any(is_met)) sample_into(context, cube.faces[face], clamped, uv, points.levels, keep_own, result);
    }
    return result;
}

/// The face's number, and the place on it.
glm::vec3 place_on_cube(const glm::vec3& direction) {
    const CubeFace face(direction);
    const Float3 at = face.own_axes(direction);
    const Float inverse = 1.0F / at.z;
    return {hn::GetLane(face.number().raw), hn::GetLane((at.x * inverse * 0.5F + 0.5F).raw),
            hn::GetLane((at.y * inverse * 0.5F + 0.5F).raw)};
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

Rgbas sample_batch(const ViewContext& context, const TextureMap& map, const SamplePoints<Floats2>& points) {
    return RASTILE_KERNEL(context.simd, sample_map_batch)(context, map, points);
}

Rgbas sample_batch(const ViewContext& context, const CubeMap& cube, const SamplePoints<Floats3>& points) {
    return RASTILE_KERNEL(context.simd, sample_cube_batch)(context, cube, points);
}

glm::vec4 sample_cube(const ViewContext& context, const CubeMap& cube, const glm::vec3& direction, float level) {
    const glm::vec3 place = RASTILE_KERNEL(context.simd, place_on_cube)(direction);
    const Texture& face = cube.faces[static_cast<std::size_t>(place.x)];
    if (!face) return glm::vec4(1);
    return sample_point(context.simd, face.internals()->filtered_as(context.keeps_levels), {.clamp = true},
                        context.filter, {.at = {place.y, place.z}, .level = level});
}

}  // namespace rastile::detail
#endif
