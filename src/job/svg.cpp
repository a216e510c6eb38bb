#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "pipeline/batch_kernels.hpp"
#include "rastile/write.hpp"
#include "render/branch_bounds.hpp"

namespace rastile {

using namespace detail;

namespace {

/// Two ends, in thousandths of a pixel, the lesser first. Edges that faces share then compare equal.
using Segment = std::array<std::array<long long, 2>, 2>;

class EdgeTracer {
public:
    /// `shown` is the part of `viewport` that lies in the image.
    EdgeTracer(const Viewport& viewport, const Viewport& shown, Cull cull)
        : shown_(shown),
          cull_(cull),
          scale_(viewport.width / shown.width, viewport.height / shown.height),
          shift_((2 * (viewport.x - shown.x) + viewport.width) / shown.width - 1,
                 1 - (2 * (viewport.y - shown.y) + viewport.height) / shown.height) {}

    void trace(const ViewedTree& instance, const Cluster& cluster) {
        load_positions(Simd::automatic, {cluster.vertices, cluster.vertex_count}, batch_);
        instance.to_clip.apply(batch_);
        for (const std::uint32_t word : std::span(cluster.corners, cluster.primitive_count)) {
            const std::array<glm::vec4, 3> p{corner(word, 0), corner(word, 1), corner(word, 2)};
            if (primitive_of(cluster.part) != Primitive::triangle) {
                add(p[0], p[1]);
            } else if (!is_culled(p, instance.mirrored)) {
                for (int k = 0; k < 3; ++k) {
                    if (!corners::faces_diagonal(word, k)) add(p[(k + 1) % 3], p[(k + 2) % 3]);
                }
            }
        }
    }

    std::vector<Segment> segments;

private:
    /// In a clip space whose view is just the part shown.
    glm::vec4 corner(std::uint32_t word, int index) const {
        const glm::dvec4 p = batch_[corners::vertex(word, index)];
        return {glm::dvec2(p) * scale_ + shift_ * p.w, p.z, p.w};
    }

    /// The determinant of x, y and w gives the winding even where a corner is behind the eye.
    bool is_culled(const std::array<glm::vec4, 3>& p, bool mirrored) const {
        const auto xyw = [&](int k) { return glm::dvec3(p[k].x, p[k].y, p[k].w); };
        const bool is_back = (glm::dot(xyw(0), glm::cross(xyw(1), xyw(2))) < 0) != mirrored;
        return cull_ == (is_back ? Cull::back : Cull::front);
    }

    void add(const glm::vec4& from, const glm::vec4& to) {
        const Clipper::Polygon line = Clipper().clip_line(from, to);
        if (line.count == 0) return;
        Segment& segment = segments.emplace_back();
        for (int end = 0; end < 2; ++end) {
            const glm::dvec3 screen = shown_.apply(PerspectiveDivide::apply(line.vertices[end].clip_position));
            segment[end] = {std::llround(screen.x * 1000), std::llround(screen.y * 1000)};
        }
        std::ranges::sort(segment);
    }

    ViewportTransform shown_;
    Cull cull_;
    glm::dvec2 scale_, shift_;
    VertexBatch batch_;
};

std::vector<Segment> visible_edges(const Scene& scene, const Camera& camera, const RenderOptions& options) {
    DrawList draws;
    draws.prepare(scene, options);
    const glm::dvec2 image(options.width, options.height);
    const Viewport viewport = options.viewport.value_or(Viewport{0, 0, image.x, image.y});
    const Pipeline pipeline(with_fitted_planes(camera, draws.box), viewport);
    const glm::dvec2 corner(viewport.x, viewport.y), first = glm::max(corner, 0.0);
    const glm::dvec2 size = glm::min(corner + glm::dvec2(viewport.width, viewport.height), image) - first;
    if (size.x <= 0 || size.y <= 0) return {};

    EdgeTracer tracer(viewport, {first.x, first.y, size.x, size.y}, options.cull);
    for (std::uint32_t index = 0; index < draws.instances.size(); ++index) {
        if (!draws.instances[index].visible) continue;
        const DrawnInstance& instance = draws.place(index);
        const ViewedTree viewed(draws, index, pipeline);
        for (const Cluster& cluster : instance.mesh->clusters) tracer.trace(viewed, cluster);
    }
    std::ranges::sort(tracer.segments);
    tracer.segments.erase(std::unique(tracer.segments.begin(), tracer.segments.end()), tracer.segments.end());
    return std::move(tracer.segments);
}

}  // namespace

std::string encode_svg(const Scene& scene, const Camera& camera, const RenderOptions& options) {
    const StandardFloats floats;
    check_image_size(options.width, options.height, "the image size");
    std::string svg = fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\">\n"
        "<g stroke=\"black\" stroke-width=\"1\" stroke-linecap=\"round\">\n",
        options.width, options.height);
    const auto pixels = [](long long thousandths) { return static_cast<double>(thousandths) / 1000; };
    for (const auto& [from, to] : visible_edges(scene, camera, options)) {
        svg += fmt::format("<line x1=\"{}\" y1=\"{}\" x2=\"{}\" y2=\"{}\"/>\n", pixels(from[0]), pixels(from[1]),
                           pixels(to[0]), pixels(to[1]));
    }
    return svg + "</g>\n</svg>\n";
}

}  // namespace rastile
