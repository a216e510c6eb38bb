#include "mesh/normals.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "base/parallel.hpp"
#include "base/portable_math.hpp"
#include "mesh/welder.hpp"

namespace rastile::detail {
namespace {

constexpr float ordinary_crease = 0.6427876F;  // the cosine of 50°
constexpr float machined_crease = 0.8191520F;  // of 35°

/// The corners (3 × triangle + corner) that meet at each welded position.
struct Adjacency {
    Buffer<std::uint32_t> begin;
    Buffer<std::uint32_t> corners;

    Adjacency(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles, bool is_welded)
        : begin(positions.size() + 2, 0), corners(3 * triangles.size()) {
        Buffer<std::uint32_t> welded(is_welded ? 0 : positions.size());
        if (!is_welded) Welder(positions.size()).add(positions, welded.data());
        const auto vertex_at = [&, given = reinterpret_cast<const std::uint32_t*>(triangles.data())](
                                   std::uint32_t corner) { return is_welded ? given[corner] : welded[given[corner]]; };
        for (std::uint32_t corner = 0; corner < corners.size(); ++corner) ++begin[vertex_at(corner) + 2];
        std::partial_sum(begin.begin(), begin.end(), begin.begin());
        for (std::uint32_t corner = 0; corner < corners.size(); ++corner)
            corners[begin[vertex_at(corner) + 1]++] = corner;
    }
};

/// A face, seen from one of its corners.
struct Wedge {
    glm::vec3 normal;
    float angle;
    std::int32_t group;
    std::uint32_t corner;
};

/// A tessellator leaves slivers beside large, flat faces, which must keep their own normal. So the weight is the area.
Wedge make_machined_wedge(std::span<const glm::vec3> positions, const glm::uvec3& triangle, std::uint32_t corner) {
    const glm::dvec3 first = positions[triangle.x];
    const glm::dvec3 across =
        glm::cross(glm::dvec3(positions[triangle.y]) - first, glm::dvec3(positions[triangle.z]) - first);
    const double area = glm::length(across);
    if (!(area > 0)) return {glm::vec3(0), 0, -1, corner};
    return {across * (1 / area), static_cast<float>(std::min(area, 1e30)), -1, corner};
}

Wedge make_wedge(std::span<const glm::vec3> positions, const glm::uvec3& triangle, std::uint32_t corner,
                 std::int32_t group) {
    const auto point = [&](std::uint32_t step) {
        return glm::dvec3(positions[triangle[static_cast<int>((corner + step) % 3)]]);
    };
    const glm::dvec3 next = point(1) - point(0), previous = point(2) - point(0);
    const glm::dvec3 normal = unit_or_zero(glm::cross(next, previous));
    if (normal == glm::dvec3(0)) return {normal, 0, group, corner};
    const double cosine = glm::dot(next, previous) / std::sqrt(glm::dot(next, next) * glm::dot(previous, previous));
    return {normal, static_cast<float>(arc_cosine(cosine)), group, corner};
}

/// Merges wedges that face nearly the same way, of which only so many fit on a sphere.
[[gnu::noinline]] std::vector<Wedge> merge_alike(std::span<const Wedge> wedges) {
    constexpr float alike_cosine = 0.996F;  // 5°
    std::vector<Wedge> merged;
    std::vector<glm::vec3> sums;
    for (const Wedge& wedge : wedges) {
        if (wedge.normal == glm::vec3(0)) continue;
        const auto is_alike = [&](const Wedge& first) { return glm::dot(first.normal, wedge.normal) > alike_cosine; };
        const std::size_t index = std::ranges::find_if(merged, is_alike) - merged.begin();
        if (index == merged.size()) merged.push_back(wedge), sums.emplace_back(0);
        sums[index] += wedge.normal * wedge.angle;
    }
    for (std::size_t i = 0; i < merged.size(); ++i)
        merged[i].normal = unit_or_zero(sums[i]), merged[i].angle = glm::length(sums[i]);
    return merged;
}

/// The mean of the normals that blend with `normal`, weighted by their angles. In a smoothing group, those that
/// nearly oppose it are of faces wound the other way, and count reversed.
glm::vec3 mean_around(const glm::vec3& normal, bool is_grouped, float crease_cosine, std::span<const Wedge> wedges) {
    glm::vec3 sum(0);
    for (const Wedge& wedge : wedges) {
        const float cosine = glm::dot(normal, wedge.normal);
        if (cosine > (is_grouped ? 0 : crease_cosine)) sum += wedge.normal * wedge.angle;
        if (is_grouped && cosine < -crease_cosine) sum -= wedge.normal * wedge.angle;
    }
    return sum != glm::vec3(0) ? glm::vec3(unit_or_zero(sum)) : normal;
}

/// Writes the normals of the wedges of one smoothing group around one vertex.
void smooth(std::span<const Wedge> wedges, float crease_cosine, Buffer<glm::vec3>& normals) {
    const std::int32_t group = wedges.front().group;
    if (group > 0) {
        // Faces that are back to back, or wound the wrong way, cannot share a normal; each keeps to its own side.
        glm::vec3 total(0);
        for (const Wedge& wedge : wedges) total += wedge.normal * wedge.angle;
        const auto agrees = [&](const Wedge& wedge) { return glm::dot(wedge.normal, total) >= 0; };
        if (glm::dot(total, total) > 1e-6F && std::ranges::all_of(wedges, agrees)) {
            const glm::vec3 mean = unit_or_zero(total);
            for (const Wedge& wedge : wedges) normals[wedge.corner] = mean;
            return;
        }
    }
    // Comparing every pair would take quadratic time at the centre of a huge fan.
    constexpr std::size_t most_pairwise = 512;
    const std::vector<Wedge> merged = wedges.size() > most_pairwise ? merge_alike(wedges) : std::vector<Wedge>();
    const auto joins_all = [&](const Wedge& a) {
        return std::all_of(&a, wedges.data() + wedges.size(),
                           [&](const Wedge& b) { return glm::dot(a.normal, b.normal) > crease_cosine; });
    };
    // Away from creases, every corner gets the same mean.
    const bool is_smooth = group < 0 && merged.empty() && std::ranges::all_of(wedges, joins_all);
    for (const Wedge& wedge : wedges) {
        normals[wedge.corner] =
            group == 0 ? wedge.normal
            : is_smooth && &wedge != wedges.data()
                ? normals[wedges.front().corner]
                : mean_around(wedge.normal, group > 0, crease_cosine, merged.empty() ? wedges : merged);
    }
}

}  // namespace

Buffer<glm::vec3> compute_corner_normals(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles,
                                         std::span<const std::int32_t> smoothing_groups, bool is_machined,
                                         bool is_welded) {
    // Finding the neighbours takes one thread, so another meanwhile pays for the fresh pages.
    std::optional<Adjacency> found;
    Buffer<glm::vec3> normals(3 * triangles.size());
    parallel_invoke([&] { found.emplace(positions, triangles, is_welded); },
                    [&] { std::ranges::fill(normals, glm::vec3(0)); });
    const Adjacency& adjacency = found.value();
    parallel_ranges(
        positions.size(), 4096, [&](std::size_t first, std::size_t last) __attribute__((flatten)) {
            Buffer<Wedge> wedges;
            for (std::size_t vertex = first; vertex < last; ++vertex) {
                wedges.clear();
                for (std::uint32_t i = adjacency.begin[vertex]; i < adjacency.begin[vertex + 1]; ++i) {
                    const std::uint32_t corner = adjacency.corners[i];
                    const std::int32_t group =
                        smoothing_groups.empty() ? -1 : std::max(smoothing_groups[corner / 3], -1);
                    wedges.emplace_back() = is_machined ? make_machined_wedge(positions, triangles[corner / 3], corner)
                                                        : make_wedge(positions, triangles[corner / 3], corner, group);
                }
                if (!smoothing_groups.empty())
                    std::ranges::sort(wedges, {},
                                      [](const Wedge& wedge) { return std::pair(wedge.group, wedge.corner); });
                for (auto begin = wedges.begin(); begin != wedges.end();) {
                    const auto end = std::find_if(begin, wedges.end(),
                                                  [&](const Wedge& wedge) { return wedge.group != begin->group; });
                    smooth({begin, end}, is_machined ? machined_crease : ordinary_crease, normals);
                    begin = end;
                }
            }
        });
    return normals;
}

}  // namespace rastile::detail
