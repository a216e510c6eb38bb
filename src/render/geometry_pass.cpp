#include "render/geometry_pass.hpp"

#include "mesh/coplanar.hpp"
#include "pipeline/batch_kernels.hpp"
#include "pipeline/depth_step.hpp"

namespace rastile::detail {
namespace {

constexpr int most_fan_triangles = 10;
constexpr double line_width = 1.5 * subpixel_steps;

MeshVertex blend(const Cluster& cluster, std::uint32_t word, const glm::vec3& weights) {
    MeshVertex result{};
    glm::vec3 normal(0), color(0);
    float alpha = 0.5F;
    for (int corner = 0; corner < 3; ++corner) {
        const MeshVertex& vertex = cluster.vertices[corners::vertex(word, corner)];
        result.position += vertex.position * weights[corner];
        result.uv += vertex.uv * weights[corner];
        normal += vertex.unpack_normal() * weights[corner];
        color += vertex.unpack_color() * weights[corner];
        alpha += static_cast<float>(vertex.alpha) * weights[corner];
    }
    result.pack_normal(glm::clamp(normal, -1.0F, 1.0F));
    result.pack_color(color);
    result.alpha = static_cast<std::uint16_t>(within(alpha, 0, 0xFFFF));
    return result;
}

ExtraVertex blend_extras(const Cluster& cluster, std::uint32_t word, const glm::vec3& weights) {
    ExtraVertex result{};
    glm::vec4 tangent(0);
    for (int corner = 0; corner < 3; ++corner) {
        const ExtraVertex& extra = ExtraVertex::of(cluster.vertices, corners::vertex(word, corner));
        tangent += extra.unpack_tangent() * weights[corner];
        for (std::size_t set = 0; set < extra.uvs.size(); ++set) result.uvs[set] += extra.uvs[set] * weights[corner];
    }
    result.pack_tangent(glm::clamp(tangent, -1.0F, 1.0F));
    return result;
}

/// Moves faces that share a plane with others away from the eye, by more than snapping and rounding can move them.
void sink(std::span<SetupTriangle> triangles, int layer, bool is_parallel) {
    constexpr float snapping_error = 2, rounding_error = 1e-5F;
    for (SetupTriangle& t : triangles) {
        const glm::vec2 first(t.dx1, t.dy1), second(t.dx2, t.dy2);
        const glm::vec2 slope = glm::abs(second * (t.z1 - t.z0) - first * (t.z2 - t.z0)) * t.inverse_area;
        const float step = (slope.x + slope.y) * snapping_error + (is_parallel ? 1 : t.z0) * rounding_error;
        const int steps = layer - 1 + (t.is_back_facing() ? layer_count - 1 : 0);
        const float drop = std::min(step * static_cast<float>(steps), t.z0);
        for (float* depth : {&t.z0, &t.z1, &t.z2}) *depth -= drop;
    }
}

/// Flags the edge between two points of a triangle as a diagonal, unless both lie on one edge of its polygon.
std::uint32_t edge_flag(std::uint32_t word, const glm::dvec3& from, const glm::dvec3& to) {
    for (int corner = 0; corner < 3; ++corner) {
        if (from[corner] == 0 && to[corner] == 0 && !corners::faces_diagonal(word, corner)) return 0;
    }
    return corners::diagonal_bit;
}

}  // namespace

std::span<const SetupTriangle> GeometryPass::run(const View& view, const ViewedCluster& viewed, const SetupRules& rules,
                                                 TriangleStore& store) {
    const Pipeline& pipeline = view.pipeline;
    const Cluster& cluster = viewed.cluster;
    const Primitive kind = primitive_of(cluster.part);
    const auto to_clip_space = [&] {
        load_positions(simd_, {cluster.vertices, cluster.vertex_count}, batch_);
        viewed.to_clip.apply(batch_, simd_);
    };
    SetupTriangle* const out = store.triangles.reserve(cluster.primitive_count * most_fan_triangles + 1);
    SetupTriangle* end = out;

    // Set-up reads these only after the vertex stages, which is time enough for them to arrive.
    for (int i = 0; i < cluster.primitive_count; i += 16) {
        __builtin_prefetch(cluster.corners + i);
        __builtin_prefetch(cluster.ids + i);
    }
    const auto finished = [&] {
        if (cluster.layer > 0) sink({out, end}, cluster.layer, pipeline.projection.is_parallel());
        return std::span<const SetupTriangle>(out, end);
    };
    if (kind == Primitive::triangle && TriangleSieve::suits(cluster, rules)) {
        if (const std::optional<int> count = set_up_sifted(pipeline, viewed, rules, out)) {
            end += *count;
            return finished();
        }
    }
    to_clip_space();
    if (kind == Primitive::line) {
        for (int i = 0; i < cluster.primitive_count; ++i)
            end += set_up_fan(widen(pipeline, cluster.corners[i]), viewed, i, rules, store, end);
        return {out, end};
    }
    project_batch(pipeline, batch_, screen_);
    if (kind == Primitive::point) return {out, out + set_up_points(view, cluster, rules, out)};
    SetupResult result;
    const TriangleList all{&screen_, cluster.vertices, {cluster.corners, cluster.primitive_count}, cluster.ids};
    set_up_triangles(simd_, all, rules, out, result);
    end += result.kept;

    // The divide worked in place. Clipping is rare enough to earn a second transform rather than a copy every time.
    if (result.needing_clip > 0) to_clip_space();
    for (const int i : std::span(result.to_clip).first(result.needing_clip)) {
        end += set_up_fan(clip_triangle(pipeline, cluster.corners[i]), viewed, i, rules, store, end);
    }
    clipped_count += result.needing_clip;
    return finished();
}

void GeometryPass::project_batch(const Pipeline& pipeline, VertexBatch& batch, ScreenBatch& screen) const {
    pipeline.clipper.classify(batch, simd_);
    PerspectiveDivide::apply(batch, simd_);
    pipeline.viewport.snap(batch, screen, simd_);
}

std::optional<int> GeometryPass::set_up_sifted(const Pipeline& pipeline, const ViewedCluster& viewed,
                                               const SetupRules& rules, SetupTriangle* out) {
    const Cluster& cluster = viewed.cluster;
    const auto kept = sieve_.sift(simd_, cluster, viewed.landing, rules.scissor);
    if (!kept) return std::nullopt;
    if (kept->empty()) return 0;
    const std::size_t count = kept->size();
    const MeshVertex* vertices = cluster.vertices;
    std::array<std::uint32_t, TriangleSieve::most_kept + max_lanes> words, ids;
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint32_t word = words[i] = cluster.corners[(*kept)[i]];
        ids[i] = cluster.ids[(*kept)[i]];
        for (int corner = 0; corner < 3; ++corner) {
            const glm::vec3& position = vertices[corners::vertex(word, corner)].position;
            batch_.x[3 * i + corner] = position.x, batch_.y[3 * i + corner] = position.y,
                             batch_.z[3 * i + corner] = position.z;
        }
    }
    // Whole vectors load faster, and a word of 0 is a triangle with no area.
    std::fill_n(&words[count], max_lanes, 0), std::fill_n(&ids[count], max_lanes, 0);
    const std::size_t padded = (count + max_lanes - 1) / max_lanes * max_lanes;
    batch_.count = static_cast<int>(3 * count);
    viewed.to_clip.apply(batch_, simd_);
    project_batch(pipeline, batch_, polygon_screen_);
    for (std::size_t i = 0; i < count; ++i) {
        for (int corner = 0; corner < 3; ++corner)
            screen_[corners::vertex(words[i], corner)] = polygon_screen_[3 * i + corner];
    }
    SetupResult result;
    set_up_triangles(simd_, {&screen_, vertices, std::span(words).first(padded), ids.data()}, rules, out, result);
    return result.needing_clip == 0 ? std::optional(result.kept) : std::nullopt;
}

/// Clipped vertices take the same divide and snap as all others, so that edges shared with those still match.
GeometryPass::Fan GeometryPass::project(const Pipeline& pipeline, const Clipper::Polygon& polygon) {
    Fan fan{.count = static_cast<int>(polygon.count)};
    polygon_batch_.count = 0;
    for (int i = 0; i < fan.count; ++i) polygon_batch_.push_back(polygon.vertices[i].clip_position);
    PerspectiveDivide::apply(polygon_batch_, simd_);
    pipeline.viewport.snap(polygon_batch_, polygon_screen_, simd_);
    for (int i = 0; i < fan.count; ++i) {
        fan.screen[i] = polygon_screen_[i];
        fan.weights[i] = polygon.vertices[i].weights;
    }
    return fan;
}

GeometryPass::Fan GeometryPass::clip_triangle(const Pipeline& pipeline, std::uint32_t word) {
    Fan fan = project(pipeline,
                      pipeline.clipper.clip_triangle(batch_[corners::vertex(word, 0)], batch_[corners::vertex(word, 1)],
                                                     batch_[corners::vertex(word, 2)]));
    // Fanning from the farthest vertex cuts a face and its reverse alike.
    const auto by_depth = [](const ScreenVertex& vertex) { return std::tuple(vertex.depth, vertex.y, vertex.x); };
    const auto hub =
        std::ranges::min_element(fan.screen.begin(), fan.screen.begin() + fan.count, {}, by_depth) - fan.screen.begin();
    std::rotate(fan.screen.begin(), fan.screen.begin() + hub, fan.screen.begin() + fan.count);
    std::rotate(fan.weights.begin(), fan.weights.begin() + hub, fan.weights.begin() + fan.count);
    return fan;
}

/// A point becomes a square of two triangles, all of whose corners are its one vertex.
int GeometryPass::set_up_points(const View& view, const Cluster& cluster, const SetupRules& rules, SetupTriangle* out) {
    constexpr int points_per_list = batch_capacity / 4;
    const int half = static_cast<int>(view.point_size * half_pixel);
    const DepthStep lift = line_lift(view.pipeline);
    SetupTriangle* next = out;
    for (int first = 0; first < cluster.primitive_count; first += points_per_list) {
        std::array<std::uint32_t, cluster_primitives> words, numbers;
        std::size_t count = 0;
        for (int i = first; i < std::min<int>(first + points_per_list, cluster.primitive_count); ++i) {
            const ScreenVertex& point = screen_[corners::vertex(cluster.corners[i], 0)];
            if (point.outcode != 0) continue;
            const auto base = static_cast<std::uint32_t>(2 * count);
            const float depth = lift.nearer(point.depth);
            for (std::uint32_t k = 0; k < 4; ++k)
                polygon_screen_[base + k] = {point.x + (k == 1 || k == 2 ? half : -half),
                                             point.y + (k < 2 ? half : -half), depth, 0};
            for (std::uint32_t k = 1; k <= 2; ++k) {
                words[count] = corners::pack(base, base + k, base + k + 1);
                numbers[count++] = i;
            }
        }
        SetupResult result;
        const TriangleList squares{.screen = &polygon_screen_,
                                   .vertices = cluster.vertices,
                                   .corners = {words.data(), count},
                                   .primitives = numbers.data()};
        set_up_triangles(simd_, squares, rules, next, result);
        for (SetupTriangle* const end = next + result.kept; next != end; ++next) {
            next->corners = (next->corners & SetupTriangle::flag_bits) | cluster.corners[next->primitive];
            next->primitive = cluster.ids[next->primitive];
        }
    }
    return static_cast<int>(next - out);
}

/// A line becomes a strip of fixed width on the screen.
GeometryPass::Fan GeometryPass::widen(const Pipeline& pipeline, std::uint32_t word) {
    const Fan ends = project(
        pipeline, pipeline.clipper.clip_line(batch_[corners::vertex(word, 0)], batch_[corners::vertex(word, 1)]));
    if (ends.count == 0) return ends;
    const glm::dvec3 run(ends.screen[1].x - ends.screen[0].x, ends.screen[1].y - ends.screen[0].y, 0);
    const glm::ivec2 side = glm::round(glm::dvec2(unit_or_zero({-run.y, run.x, 0})) * (line_width / 2));
    const std::array<glm::ivec2, 4> offsets{side, side, -side, -side};
    const DepthStep lift = line_lift(pipeline);
    Fan quad{.count = 4};
    for (int i = 0; i < 4; ++i) {
        const int end = i == 1 || i == 2 ? 1 : 0;
        const ScreenVertex& vertex = ends.screen[end];
        quad.screen[i] = {vertex.x + offsets[i].x, vertex.y + offsets[i].y, lift.nearer(vertex.depth), 0};
        quad.weights[i] = ends.weights[end];
    }
    return quad;
}

int GeometryPass::set_up_fan(const Fan& fan, const ViewedCluster& viewed, int index, const SetupRules& rules,
                             TriangleStore& store, SetupTriangle* out) {
    if (fan.count < 3) return 0;
    const Cluster& cluster = viewed.cluster;
    const std::uint32_t word = cluster.corners[index];
    std::array<std::uint32_t, most_fan_triangles> words{}, ids{};
    const std::size_t count = fan.count - 2;
    for (std::uint32_t b = 1, c = 2; b <= count; ++b, ++c) {
        const auto& weights = fan.weights;
        words[b - 1] =
            corners::pack(edge_flag(word, weights[b], weights[c]), b | edge_flag(word, weights[c], weights[0]),
                          c | edge_flag(word, weights[0], weights[b]));
    }
    ids.fill(cluster.ids[index]);
    std::copy_n(fan.screen.begin(), fan.count, polygon_screen_.begin());
    const int extras = viewed.has_extras ? fan.count : 0;
    const std::size_t records = extras + SetupTriangle::most_cut_vertices + fan.count;
    MeshVertex* vertices = store.vertices.reserve(records) + extras;
    SetupResult result;
    set_up_triangles(simd_, {&polygon_screen_, vertices, {words.data(), count}, ids.data()}, rules, out, result);
    if (result.kept == 0) return 0;
    for (int i = 0; i < fan.count; ++i) vertices[i] = blend(cluster, word, fan.weights[i]);
    for (int i = 0; i < extras; ++i) ExtraVertex::of(vertices, i) = blend_extras(cluster, word, fan.weights[i]);
    for (int i = 0; i < fan.count; ++i) vertices[SetupTriangle::most_cut_vertices + i].position = fan.weights[i];
    for (SetupTriangle& triangle : std::span(out, result.kept)) triangle.corners |= SetupTriangle::cut_bit;
    store.vertices.keep(records);
    return result.kept;
}

}  // namespace rastile::detail
