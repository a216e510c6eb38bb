// Attributes are fetched only for visible fragments, straight from the mesh. A vector whose lanes hold the same
// triangles as the vector before it reuses what was fetched, so large triangles pay for that once.
//
// Weights are those on the screen. What is linear there is q (see `ViewRays`), and any attribute times q; dividing the
// one by the other corrects for perspective.
#include "surface/interpolation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/pixel_interpolation.cpp"
#include <hwy/foreach_target.h>

#include "surface/attributes-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// One texture coordinate. Only its change from corner 0 is multiplied by q, which keeps large values precise.
struct Coordinate {
    Float base, to1, to2;
    Float to1_q, to2_q, per_x_q, per_y_q;
};

struct Coordinates {
    Coordinate u, v;
};

/// One triangle for each lane.
struct Triangles {
    Int ids, x0, y0, corner_word;
    Weights per_x, per_y;  ///< The screen-space weights' change for each subpixel step.
    Attribute<Float> depth, q;
    Coordinates uv, second_uv;
    Float q1, q2, q_per_x, q_per_y, handedness;
    Attribute<Float3> normal_q, color_q, tangent_q;
    Float3 edge1, edge2;

    LanePointers<const MeshVertex> first_vertices;  ///< Of their clusters.

    HWY_INLINE void fetch(const Tile& tile, const ViewRays& rays, const std::int32_t* lane_ids) {
        LanePointers<const SetupTriangle> setups;
        HWY_UNROLL(16)
        for (int lane = 0; lane < lanes; ++lane) {
            setups[lane] = tile.triangles[lane_ids[lane]].setup;
            first_vertices[lane] = setups[lane]->vertices;
        }
        const Quad edges = load_quads(setups, SetupTriangle::edges_word),
                   rest = load_quads(setups, SetupTriangle::box_word);
        const Quad z = load_quads(setups, SetupTriangle::depths_word);
        const Float inverse_area = as_float(z.d);
        ids = load(lane_ids), x0 = edges.a, y0 = edges.b,
        corner_word = load_quads(setups, SetupTriangle::source_word).c;
        per_x = {to_float(rest.b) * inverse_area, -to_float(edges.d) * inverse_area};
        per_y = {-to_float(rest.a) * inverse_area, to_float(edges.c) * inverse_area};
        depth.set(as_float(z.a), as_float(z.b), as_float(z.c));
        q1 = as_float(z.b) * rays.q_per_depth + rays.q_base;
        q2 = as_float(z.c) * rays.q_per_depth + rays.q_base;
        q.set(depth.base * rays.q_per_depth + rays.q_base, q1, q2);
        q_per_x = q.change(per_x), q_per_y = q.change(per_y);
    }

    /// The 16 bytes from `word` on, of each corner's `MeshVertex` or `ExtraVertex`.
    template <class Record>
    HWY_INLINE std::array<Quad, 3> fetch_corners(int word) const {
        const auto fetch_corner = [&](Int slot) __attribute__((always_inline)) HWY_ATTR {
            const Int vertex = slot & corners::vertex_mask;
            const auto words = spill(shift_left<3>(std::is_same_v<Record, ExtraVertex> ? -1 - vertex : vertex));
            LanePointers<const std::int32_t> records;
            HWY_UNROLL(16)
            for (int lane = 0; lane < lanes; ++lane)
                records[lane] = reinterpret_cast<const std::int32_t*>(first_vertices[lane]) + words[lane];
            return load_quads(records, word);
        };
        return {fetch_corner(corner_word), fetch_corner(shift_right<corners::bits>(corner_word)),
                fetch_corner(shift_right<2 * corners::bits>(corner_word))};
    }

    HWY_INLINE void fetch_uv_and_normal(bool needs_uv, bool needs_normal) {
        const auto [a, b, c] = fetch_corners<MeshVertex>(offsetof(MeshVertex, uv) / 4);
        if (needs_uv) {
            uv.u = coordinate(as_float(a.a), as_float(b.a), as_float(c.a));
            uv.v = coordinate(as_float(a.b), as_float(b.b), as_float(c.b));
        }
        if (needs_normal)
            normal_q.set(unpack_normal(a) * (q.base * facing()), unpack_normal(b) * (q1 * facing()),
                         unpack_normal(c) * (q2 * facing()));
    }

    /// `set` is from 1 to 3.
    HWY_INLINE Coordinates further_uv(int set) const { return further_uv(fetch_corners<ExtraVertex>(2 * set - 2)); }
    HWY_INLINE Coordinates further_uv(const std::array<Quad, 3>& at) const {
        return {coordinate(as_float(at[0].c), as_float(at[1].c), as_float(at[2].c)),
                coordinate(as_float(at[0].d), as_float(at[1].d), as_float(at[2].d))};
    }

    /// The mesh's own tangents and its second UV set, which lie side by side.
    HWY_INLINE void fetch_extras(const DrawnInstance& instance, bool needs_tangent, bool needs_uv) {
        const std::array<Quad, 3> at = fetch_corners<ExtraVertex>(0);
        if (needs_uv) second_uv = further_uv(at);
        if (!needs_tangent) return;
        tangent_q.set(unpack_direction(at[0].a, at[0].b) * q.base, unpack_direction(at[1].a, at[1].b) * q1,
                      unpack_direction(at[2].a, at[2].b) * q2);
        handedness = select((at[0].b < 0) ^ uniform_mask(instance.mirrors), Float(-1.0F), Float(1.0F));
    }

    HWY_INLINE Coordinate coordinate(Float at0, Float at1, Float at2) const {
        const Attribute<Float> times_q{0.0F, (at1 - at0) * q1, (at2 - at0) * q2};
        return {at0, at1 - at0, at2 - at0, times_q.to1, times_q.to2, times_q.change(per_x), times_q.change(per_y)};
    }

    HWY_INLINE void fetch_position_and_color(const DrawnInstance& instance, bool needs_edges, bool needs_color) {
        const auto [a, b, c] = fetch_corners<MeshVertex>(0);
        if (needs_edges) {
            edge1 = transform(instance.edge_matrix, unpack_position(b) - unpack_position(a));
            edge2 = transform(instance.edge_matrix, unpack_position(c) - unpack_position(a));
        }
        if (!needs_color) return;
        std::array<Float3, 3> at{unpack_color(a), unpack_color(b), unpack_color(c)};
        if (HWY_UNLIKELY(instance.encodes_colors)) {
            for (Float3& color : at) color = {encode_srgb(color.x), encode_srgb(color.y), encode_srgb(color.z)};
        }
        color_q.set(at[0] * q.base, at[1] * q1, at[2] * q2);
    }

    /// The point is in subpixel steps.
    HWY_INLINE Weights screen_weights(Int x, Int y) const {
        const Float dx = to_float(x - x0), dy = to_float(y - y0);
        return {per_x.b1 * dx + per_y.b1 * dy, per_x.b2 * dx + per_y.b2 * dy};
    }

    /// 1/q. Just outside a triangle that reaches the horizon, q could pass zero.
    HWY_INLINE Float w_at(const Weights& at) const { return 1.0F / at_least(q.at(at), q.base * 0.5F); }

    /// The derivatives follow from the quotient rule.
    HWY_INLINE void store_uv(const Coordinates& set, const Weights& at, Float w, TextureCoordinates& out, int i) const {
        const auto& [u, v] = set;
        const Float du = (u.to1_q * at.b1 + u.to2_q * at.b2) * w, dv = (v.to1_q * at.b1 + v.to2_q * at.b2) * w;
        const Float per_pixel = w * float{subpixel_steps};
        store(u.base + du, out.u, i), store(v.base + dv, out.v, i);
        store((u.per_x_q - du * q_per_x) * per_pixel, out.du_dx, i),
            store((v.per_x_q - dv * q_per_x) * per_pixel, out.dv_dx, i);
        store((u.per_y_q - du * q_per_y) * per_pixel, out.du_dy, i),
            store((v.per_y_q - dv * q_per_y) * per_pixel, out.dv_dy, i);
    }

    /// −1 on back faces, and otherwise 1.
    HWY_INLINE Float facing() const { return select(corner_word < 0, Float(-1.0F), Float(1.0F)); }
};

/// With multisampling, a pixel's centre can lie far outside a thin triangle that covers one of its samples.
/// Attributes extrapolated that far would sparkle, so the point is drawn back toward the centroid.
HWY_INLINE Weights limit_extrapolation(const Weights& on_screen) {
    constexpr float third = 1.0F / 3, lowest_allowed = -0.5F;
    const Float lowest = min(min(on_screen.b1, on_screen.b2), 1.0F - on_screen.b1 - on_screen.b2);
    const Mask too_far = lowest < lowest_allowed;
    if (!any(too_far)) return on_screen;
    const Float shrink = (third - lowest_allowed) / (third - lowest);
    return {select(too_far, mix(third, on_screen.b1, shrink), on_screen.b1),
            select(too_far, mix(third, on_screen.b2, shrink), on_screen.b2)};
}

/// A corner's weight, divided by its gradient, is the distance to the opposite edge.
HWY_INLINE Float distance_to_edge(const Triangles& triangles, int corner, Float weight, Float per_x, Float per_y) {
    const Mask is_polygon_edge =
        (triangles.corner_word & static_cast<int>(corners::diagonal_bit << corner * corners::bits)) == 0;
    return select(is_polygon_edge, abs(weight) / (sqrt(per_x * per_x + per_y * per_y) * float{subpixel_steps}),
                  Float(1e6F));
}

HWY_INLINE Float edge_distance(const Triangles& t, const Weights& at) {
    return min(distance_to_edge(t, 0, 1.0F - at.b1 - at.b2, t.per_x.b1 + t.per_x.b2, t.per_y.b1 + t.per_y.b2),
               min(distance_to_edge(t, 1, at.b1, t.per_x.b1, t.per_y.b1),
                   distance_to_edge(t, 2, at.b2, t.per_x.b2, t.per_y.b2)));
}

/// The directions in which u and v grow, at no particular length.
HWY_INLINE void store_tangents(const Triangles& t, const Coordinates& set, FragmentBatch& batch, int i) {
    const auto& [u, v] = set;
    const Float sign = select(u.to1 * v.to2 < u.to2 * v.to1, -t.facing(), t.facing());
    store((t.edge1 * v.to2 - t.edge2 * v.to1) * sign, batch.tangent, i);
    store((t.edge2 * u.to1 - t.edge1 * u.to2) * sign, batch.bitangent, i);
}

/// The centres of the pixels of fragments `i` on.
HWY_INLINE Weights centre_of(const Tile& tile, const FragmentList& fragments, const Triangles& triangles, int i) {
    const Int pixel = load(&fragments.pixel[i]);
    return triangles.screen_weights(shift_left<subpixel_bits>(column_of(pixel) + tile.box.left) + half_pixel,
                                    shift_left<subpixel_bits>(row_of(pixel) + tile.box.top) + half_pixel);
}

/// The squared length of the unit normal's change to the next pixel on the right, plus that to the one below.
HWY_INLINE Float curvature_of(const Triangles& t, const Float3& normal) {
    const Float3 across = cross(normal, t.normal_q.change(t.per_x)), down = cross(normal, t.normal_q.change(t.per_y));
    const Float scale = float{subpixel_steps} / at_least(dot(normal, normal), 1e-15F);
    return (dot(across, across) * scale + dot(down, down) * scale) * scale;
}

void interpolate_attributes(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                            const DrawnInstance& instance, const Needs needs, FragmentBatch& batch) {
    const ViewRays rays = context.rays;
    const bool reads_tangents = needs.tangents && batch.has_tangents, reads_second_uv = (needs.more_uvs & 1) != 0;
    const bool derives_tangents = needs.tangents && !batch.has_tangents && needs.tangent_set < 2;
    const bool multisampled = tile.pattern->count > 1, needs_edges = needs.face_normal || derives_tangents;
    Triangles triangles{};
    for (int i = 0, count = fragments.count; i < count; i += lanes) {
        if (i == 0 || !all(load(&fragments.id[i]) == triangles.ids)) {
            triangles.fetch(tile, rays, &fragments.id[i]);
            if (needs.uv || needs.normal) triangles.fetch_uv_and_normal(needs.uv, needs.normal);
            if (needs_edges || needs.vertex_color)
                triangles.fetch_position_and_color(instance, needs_edges, needs.vertex_color);
            if (reads_tangents || reads_second_uv) triangles.fetch_extras(instance, reads_tangents, reads_second_uv);
        }
        const Weights centre = centre_of(tile, fragments, triangles, i);
        const Weights at = multisampled ? limit_extrapolation(centre) : centre;
        const Float w = triangles.w_at(at);

        // A normal is normalised later, which takes the place of dividing by q.
        if (needs.normal) store(triangles.normal_q.at(at), batch.normal, i);
        if (needs.uv) triangles.store_uv(triangles.uv, at, w, batch.uv, i);
        if (reads_second_uv) triangles.store_uv(triangles.second_uv, at, w, batch.more_uvs[0], i);
        if (needs.vertex_color) store(triangles.color_q.at(at) * w, batch.base_color.vary(), i);
        if (needs.face_normal) store(cross(triangles.edge1, triangles.edge2), batch.face_normal, i);
        if (needs.curvature) store(curvature_of(triangles, triangles.normal_q.at(at)), batch.curvature, i);
        if (needs.facing || reads_tangents) store(triangles.facing(), batch.facing, i);
        if (reads_tangents)
            store(triangles.tangent_q.at(at), batch.tangent, i), store(triangles.handedness, batch.bitangent.x, i);
        if (derives_tangents)
            store_tangents(triangles, needs.tangent_set == 0 ? triangles.uv : triangles.second_uv, batch, i);
        if (needs.edge_distance) store(edge_distance(triangles, centre), batch.edge_distance, i);
        if (needs.position)
            store(rays.is_parallel ? distance_at_depth(rays, triangles.depth.at(at)) : w * rays.near_plane,
                  batch.distance, i);
    }
    for (int i = 0, count = fragments.count; needs.normal && instance.turns_normals && i < count; i += lanes)
        store(transform(instance.normal_matrix, load(batch.normal, i)), batch.normal, i);
}

/// Where the attributes of fragments `i` on are taken.
HWY_INLINE Weights shading_point(const Tile& tile, const FragmentList& fragments, const Triangles& triangles, int i) {
    const Weights centre = centre_of(tile, fragments, triangles, i);
    return tile.pattern->count > 1 ? limit_extrapolation(centre) : centre;
}

/// `set` is 2 or 3.
void interpolate_further_uv(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                            const DrawnInstance& instance, const Needs needs, int set, FragmentBatch& batch) {
    const bool derives_tangents = needs.tangents && !batch.has_tangents && needs.tangent_set == set;
    Triangles triangles{};
    for (int i = 0; i < fragments.count; i += lanes) {
        if (i == 0 || !all(load(&fragments.id[i]) == triangles.ids)) {
            triangles.fetch(tile, context.rays, &fragments.id[i]);
            triangles.uv = triangles.further_uv(set);
            if (derives_tangents)
                triangles.fetch_position_and_color(instance, /*needs_edges=*/true, /*needs_color=*/false);
        }
        const Weights at = shading_point(tile, fragments, triangles, i);
        triangles.store_uv(triangles.uv, at, triangles.w_at(at), batch.more_uvs[set - 1], i);
        if (derives_tangents) store_tangents(triangles, triangles.uv, batch, i);
    }
}

/// The mesh's own, whose handedness waits in the bitangents' x. The batch's normals must be finished.
void finish_tangents(const glm::mat3 to_world, FragmentBatch& batch) {
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        // On a back face, the normal is already reversed, and these two follow it.
        const Float3 tangent = normalize(transform(to_world, load(batch.tangent, i)));
        store(tangent * load(batch.facing, i), batch.tangent, i);
        store(cross(load(batch.normal, i), tangent) * load(batch.bitangent.x, i), batch.bitangent, i);
    }
}

/// In two short passes, whose iterations the CPU can overlap while it waits for square roots and divisions.
void normalize_all(Varying3& vectors, int count, float sign = 1) {
    Varying scale;
    for (int i = 0; i < count; i += lanes) store(at_least(dot(load(vectors, i), load(vectors, i)), 1e-30F), scale, i);
    for (int i = 0; i < count; i += lanes) store(load(vectors, i) * (sign / sqrt(load(scale, i))), vectors, i);
}

/// Position and view direction follow from the pixel and its distance, with no vertex data.
void follow_rays(const ViewRays rays, const Needs needs, FragmentBatch& batch) {
    const Int origin_x = batch.tile_origin.x, origin_y = batch.tile_origin.y;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Int pixel = load(batch.pixel + i);
        const Float3 plane_point = on_image_plane(rays, column_of(pixel) + origin_x, row_of(pixel) + origin_y);
        const Float3 ray = rays.is_parallel ? Float3(rays.forward) : plane_point;
        if (needs.view) store(ray, batch.view, i);
        if (needs.position) store(at_distance(rays, plane_point, load(batch.distance, i)), batch.position, i);
        if (needs.face_normal) {
            // Only the side toward the eye can be seen.
            const Float3 normal = load(batch.face_normal, i);
            const Float scale = inverse_length(normal);
            store(normal * select(dot(normal, ray) > 0.0F, -scale, scale), batch.face_normal, i);
        }
    }
}

}  // namespace

void interpolate(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                 const DrawnInstance& instance, const Needs& needs, FragmentBatch& batch) {
    if (needs.uv || needs.normal || needs.vertex_color || needs.face_normal || needs.edge_distance || needs.position)
        interpolate_attributes(context, tile, fragments, instance, needs, batch);
    if (needs.view || needs.position || needs.face_normal) follow_rays(context.rays, needs, batch);
    if (needs.normal) normalize_all(batch.normal, batch.count);
    if (needs.view) normalize_all(batch.view, batch.count, -1);
    if (needs.tangents && batch.has_tangents) finish_tangents(instance.edge_matrix, batch);
    for (unsigned sets = needs.more_uvs & ~1U; sets != 0; sets &= sets - 1)
        interpolate_further_uv(context, tile, fragments, instance, needs, std::countr_zero(sets) + 1, batch);
}

void interpolate_weights(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                         SourceTriangles& sources) {
    Triangles triangles{};
    for (int i = 0, count = fragments.count; i < count; i += lanes) {
        if (i == 0 || !all(load(&fragments.id[i]) == triangles.ids)) {
            triangles.fetch(tile, context.rays, &fragments.id[i]);
            const auto records = pointers_at(sources.triangles.data(), &sources.of_fragment[i]);
            const Float3 second = as_vector(load_quads(records, offsetof(SourceTriangle, second_weights) / 4)),
                         third = as_vector(load_quads(records, offsetof(SourceTriangle, third_weights) / 4));
            triangles.uv = {triangles.coordinate(second.x, second.y, second.z),
                            triangles.coordinate(third.x, third.y, third.z)};
        }
        const Weights at = shading_point(tile, fragments, triangles, i);
        triangles.store_uv(triangles.uv, at, triangles.w_at(at), sources.weights, i);
    }
}

/// Calls `visit(triangles, weights, i)` for each vector of samples, after `fetch(triangles)` for new triangles.
template <class Fetch, class Visit>
HWY_INLINE void at_samples(const ViewContext& context, const Tile& tile, const SampleList& samples, const Fetch& fetch,
                           const Visit& visit) {
    const Int corner_x = tile.box.left * subpixel_steps, corner_y = tile.box.top * subpixel_steps;
    const SamplePattern& pattern = *tile.pattern;
    Triangles triangles{};
    for (int i = 0, count = samples.count; i < count; i += lanes) {
        if (i == 0 || !all(load(samples.ids + i) == triangles.ids)) {
            triangles.fetch(tile, context.rays, samples.ids + i);
            fetch(triangles);
        }
        const Int offset = load(samples.offsets + i), sample = shift_right<2 * tile_bits>(offset);
        const Int x = corner_x + (pattern.count == 1 ? half_pixel : gather(pattern.x.data(), sample));
        const Int y = corner_y + (pattern.count == 1 ? half_pixel : gather(pattern.y.data(), sample));
        visit(triangles,
              triangles.screen_weights(shift_left<subpixel_bits>(column_of(offset)) + x,
                                       shift_left<subpixel_bits>(row_of(offset)) + y),
              i);
    }
}

void interpolate_uv(const ViewContext& context, const Tile& tile, const SampleList& samples, int set,
                    TextureCoordinates& uv) {
    at_samples(
        context, tile, samples,
        [&](Triangles& triangles) HWY_ATTR {
            if (set == 0) return triangles.fetch_uv_and_normal(true, false);
            triangles.uv = triangles.further_uv(set);
        },
        [&](const Triangles& triangles, const Weights& at, int i)
            HWY_ATTR { triangles.store_uv(triangles.uv, at, triangles.w_at(at), uv, i); });
}

void interpolate_alpha(const ViewContext& context, const Tile& tile, const SampleList& samples, Varying& alpha) {
    at_samples(
        context, tile, samples,
        [](Triangles& triangles) HWY_ATTR {
            const auto [a, b, c] = triangles.fetch_corners<MeshVertex>(offsetof(MeshVertex, uv) / 4);
            triangles.uv.u = triangles.coordinate(unpack_alpha(a), unpack_alpha(b), unpack_alpha(c));
        },
        [&](const Triangles& t, const Weights& at, int i) HWY_ATTR {
            store(saturate(t.uv.u.base + (t.uv.u.to1_q * at.b1 + t.uv.u.to2_q * at.b2) * t.w_at(at)), alpha, i);
        });
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void interpolate(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                 const DrawnInstance& instance, const Needs& needs, FragmentBatch& batch) {
    RASTILE_KERNEL(context.simd, interpolate)(context, tile, fragments, instance, needs, batch);
}

void interpolate_weights(const ViewContext& context, const Tile& tile, const FragmentList& fragments,
                         SourceTriangles& sources) {
    RASTILE_KERNEL(context.simd, interpolate_weights)(context, tile, fragments, sources);
}

void interpolate_uv(const ViewContext& context, const Tile& tile, const SampleList& samples, int set,
                    TextureCoordinates& uv) {
    RASTILE_KERNEL(context.simd, interpolate_uv)(context, tile, samples, set, uv);
}

void interpolate_alpha(const ViewContext& context, const Tile& tile, const SampleList& samples, Varying& alpha) {
    RASTILE_KERNEL(context.simd, interpolate_alpha)(context, tile, samples, alpha);
}

}  // namespace rastile::detail
#endif
