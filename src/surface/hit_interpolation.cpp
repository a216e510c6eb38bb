// The points that rays meet lie on scattered triangles, so each lane fetches its own. The width of a point's beam
// stands in for the steps to the next pixels.
#include "surface/interpolation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/hit_interpolation.cpp"
#include <hwy/foreach_target.h>

#include "surface/attributes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

HWY_INLINE Float3 unit_or(const Float3& vector, const Float3& fallback) {
    const Float square = dot(vector, vector);
    return select((square > 1e-30F) & (square < 1e30F), vector * (1.0F / sqrt(square)), fallback);
}

/// A vector of points, of which the last repeats to its end.
class PointLanes {
public:
    HWY_INLINE PointLanes(std::span<const SightedPoint> points, int first) {
        for (int lane = 0; lane < lanes; ++lane)
            points_[lane] = &points[std::min<std::size_t>(first + lane, points.size() - 1)];
        const Quad quad = member(offsetof(SurfacePoint, weights));
        weights = {as_float(quad.a), as_float(quad.b)};
    }

    /// The 16 bytes from there on.
    HWY_INLINE Quad member(std::size_t offset) const {
        return load_quads(points_, static_cast<std::ptrdiff_t>(offset / 4));
    }

    /// What `unpack` makes of the 16 bytes from `word` on, of each corner's `MeshVertex` or `ExtraVertex`.
    template <class Record, class Unpack>
    HWY_INLINE auto attribute(int word, const Unpack& unpack) const {
        const auto at = [&](int corner) __attribute__((always_inline)) HWY_ATTR {
            LanePointers<const MeshVertex> records;
            HWY_UNROLL(16)
            for (int lane = 0; lane < lanes; ++lane) {
                const RayTriangle& triangle = points_[lane]->point.triangle;
                const std::ptrdiff_t vertex = corners::vertex(triangle.corners, corner);
                records[lane] = triangle.vertices + (std::is_same_v<Record, ExtraVertex> ? -1 - vertex : vertex);
            }
            return unpack(load_quads(records, word));
        };
        Attribute<decltype(at(0))> spread;
        spread.set(at(0), at(1), at(2));
        return spread;
    }

    Weights weights;

private:
    LanePointers<const SightedPoint> points_;
};

/// The triangles in the rays' space, scaled by a power of two so that their products neither overflow nor vanish.
struct PlacedLanes {
    HWY_INLINE PlacedLanes(const PointLanes& points, const RayInstance& instance) {
        const Attribute<Float3> own = points.attribute<MeshVertex>(0, unpack_position);
        edge1 = transform(instance.to_rays.axes, own.to1), edge2 = transform(instance.to_rays.axes, own.to2);
        const Float longest =
            within(max(max(largest(edge1), largest(edge1 * -1.0F)), max(largest(edge2), largest(edge2 * -1.0F))),
                   1e-30F, 1e30F);
        scale = as_float(0x7F000000 - (as_bits(longest) & 0x7F800000));
        edge1 = edge1 * scale, edge2 = edge2 * scale;
        normal = cross(edge1, edge2);
        twice_area = sqrt(dot(normal, normal));
        normal = normal * zero_unless(twice_area > 0.0F, 1.0F / twice_area);
    }

    /// The change of a point's weights across its beam, and along it.
    HWY_INLINE std::array<Weights, 2> beam_steps(const Float3& view, Float width) const {
        constexpr float most_stretch = 16;
        const Float3 across = unit_or(cross(normal, view), unit_or(edge1, {1.0F, 0.0F, 0.0F}));
        const Float cosine =
            select(dot(view, view) > 0.0F, at_least(abs(dot(normal, view)), 1 / most_stretch), Float(1.0F));
        const Float3 along = cross(normal, across) * (1.0F / cosine);
        const Float step = zero_unless(twice_area > 0.0F, width * scale / twice_area);
        const Float3 gradient1 = cross(edge2, normal) * step, gradient2 = cross(normal, edge1) * step;
        return {Weights{dot(gradient1, across), dot(gradient2, across)},
                Weights{dot(gradient1, along), dot(gradient2, along)}};
    }

    Float3 edge1, edge2, normal;
    Float scale, twice_area;
};

/// U and V, as x and y.
HWY_INLINE Attribute<Float3> uvs_of(const PointLanes& points, int set) {
    if (set == 0)
        return points.attribute<MeshVertex>(offsetof(MeshVertex, uv) / 4, [](const Quad& half) HWY_ATTR {
            return as_vector({half.a, half.b, 0, 0});
        });
    return points.attribute<ExtraVertex>(2 * set - 2, [](const Quad& half) HWY_ATTR {
        return as_vector({half.c, half.d, 0, 0});
    });
}

HWY_INLINE void store_uv(const PointLanes& points, const std::array<Weights, 2>& steps, int set, TextureCoordinates& uv,
                         int i) {
    const Attribute<Float3> uvs = uvs_of(points, set);
    const Float3 here = uvs.at(points.weights), across = uvs.change(steps[0]), along = uvs.change(steps[1]);
    store(here.x, uv.u, i), store(across.x, uv.du_dx, i), store(along.x, uv.du_dy, i);
    store(here.y, uv.v, i), store(across.y, uv.dv_dx, i), store(along.y, uv.dv_dy, i);
}

HWY_INLINE Float curvature_of(const Attribute<Float3>& normals, const Weights& weights,
                              const std::array<Weights, 2>& steps) {
    const Float3 normal = normals.at(weights) * (1.0F / at_least(dot(normals.base, normals.base), 1.0F));
    const Float3 across = cross(normal, normals.change(steps[0])), along = cross(normal, normals.change(steps[1]));
    return dot(across, across) + dot(along, along);
}

HWY_INLINE void store_tangents(const PointLanes& points, const PlacedLanes& placed, const DrawnInstance& instance,
                               int set, float facing, FragmentBatch& batch, int i) {
    const Float3 none(Float(0.0F));
    if (!batch.has_tangents) {
        const Attribute<Float3> uvs = uvs_of(points, set);
        const Float sign = select(uvs.to1.x * uvs.to2.y < uvs.to2.x * uvs.to1.y, Float(-facing), Float(facing));
        store(unit_or(placed.edge1 * uvs.to2.y - placed.edge2 * uvs.to1.y, none) * sign, batch.tangent, i);
        store(unit_or(placed.edge2 * uvs.to1.x - placed.edge1 * uvs.to2.x, none) * sign, batch.bitangent, i);
        return;
    }
    const auto direction = [](const Quad& half) HWY_ATTR { return unpack_direction(half.a, half.b); };
    const auto handedness = [](const Quad& half) HWY_ATTR { return to_float(shift_right<16>(half.b)); };
    const Float3 tangent =
        unit_or(transform(instance.edge_matrix, points.attribute<ExtraVertex>(0, direction).at(points.weights)), none);
    const Mask is_left_handed =
        (points.attribute<ExtraVertex>(0, handedness).base < 0.0F) ^ uniform_mask(instance.mirrors);
    store(tangent * facing, batch.tangent, i);
    store(cross(load(batch.normal, i), tangent) * select(is_left_handed, Float(-1.0F), Float(1.0F)), batch.bitangent,
          i);
}

}  // namespace

void interpolate_hits(const ViewContext& context, std::span<const SightedPoint> all, const Needs& needs,
                      FragmentBatch& batch) {
    const DrawnInstance& instance = context.draws->place(all[0].point.instance);
    const RayInstance& placement = context.ray_scene->instances[all[0].point.instance];
    const float facing = all[0].point.is_back ? -1 : 1;
    for (int i = 0; i < padded_count(all.size()); i += lanes) {
        const PointLanes points(all, i);
        const Quad beam = points.member(offsetof(SightedPoint, view));
        Attribute<Float3> normals{Float3(0.0F), Float3(0.0F), Float3(0.0F)};
        if (needs.normal || needs.curvature)
            normals = points.attribute<MeshVertex>(offsetof(MeshVertex, uv) / 4, unpack_normal);
        if (needs.normal) {
            const Float3 face_normal = as_vector(points.member(offsetof(SurfacePoint, face_normal)));
            store(as_vector(points.member(offsetof(SurfacePoint, position))) - context.eye_among_rays, batch.position,
                  i);
            store(as_vector(beam), batch.view, i);
            store(unit_or(transform(instance.normal_matrix, normals.at(points.weights)) * facing, face_normal),
                  batch.normal, i);
            store(face_normal, batch.face_normal, i);
            store(facing, batch.facing, i);
            store(as_float(beam.d), batch.footprint, i);
            store(as_float(beam.d) / context.rays.pixel_size, batch.distance, i);
        }
        if (needs.vertex_color)
            store(points.attribute<MeshVertex>(0, unpack_color).at(points.weights), batch.base_color.vary(), i);
        if (!needs.uv && !needs.curvature) continue;
        const PlacedLanes placed(points, placement);
        const std::array<Weights, 2> steps = placed.beam_steps(as_vector(beam), as_float(beam.d));
        if (needs.curvature) store(curvature_of(normals, points.weights, steps), batch.curvature, i);
        if (needs.uv) store_uv(points, steps, 0, batch.uv, i);
        for (int set = 1; needs.more_uvs >> (set - 1) != 0; ++set)
            store_uv(points, steps, set, batch.more_uvs[set - 1], i);
        if (needs.tangents) store_tangents(points, placed, instance, needs.tangent_set, facing, batch, i);
    }
}

void interpolate_hit_alpha(std::span<const SightedPoint> all, Varying& alpha) {
    for (int i = 0; i < padded_count(all.size()); i += lanes) {
        const PointLanes points(all, i);
        store(saturate(points.attribute<MeshVertex>(offsetof(MeshVertex, uv) / 4, unpack_alpha).at(points.weights)),
              alpha, i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void interpolate(const ViewContext& context, std::span<const SightedPoint> points, const Needs& needs,
                 FragmentBatch& batch) {
    RASTILE_KERNEL(context.simd, interpolate_hits)(context, points, needs, batch);
}

void interpolate_alpha(const ViewContext& context, std::span<const SightedPoint> points, Varying& alpha) {
    RASTILE_KERNEL(context.simd, interpolate_hit_alpha)(points, alpha);
}

}  // namespace rastile::detail
#endif
