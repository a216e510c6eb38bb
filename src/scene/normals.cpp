#include "scene/normals.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>

#include "base/parallel.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

constexpr float crease_cosine = 0.6427876F;  // 50°

/// For each position, the first one equal to it. Files converted from STL repeat theirs for every face.
std::vector<std::uint32_t> weld(std::span<const glm::vec3> positions) {
    std::vector<std::uint32_t> table(std::bit_ceil(2 * positions.size() + 1), no_index), first(positions.size());
    for (std::uint32_t index = 0; index < positions.size(); ++index) {
        std::uint64_t hash = 0;
        for (int axis = 0; axis < 3; ++axis) {
            hash = (std::rotl(hash, 29) ^ std::bit_cast<std::uint32_t>(positions[index][axis] + 0.0F)) *
                   0x9E3779B97F4A7C15;
        }
        first[index] = index;
        if (!is_finite(positions[index])) continue;
        std::size_t slot = (hash >> 32) & (table.size() - 1);
        while (table[slot] != no_index && positions[table[slot]] != positions[index])
            slot = (slot + 1) & (table.size() - 1);
        if (table[slot] == no_index) table[slot] = index;
        first[index] = table[slot];
    }
    return first;
}

/// The corners (3 × triangle + corner) that meet at each welded position.
struct Adjacency {
    std::vector<std::uint32_t> begin;
    Buffer<std::uint32_t> corners;

    Adjacency(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles)
        : begin(positions.size() + 2), corners(3 * triangles.size()) {
        const std::vector<std::uint32_t> welded = weld(positions);
        const auto vertex_at = [&](std::uint32_t corner) {
            return welded[triangles[corner / 3][static_cast<int>(corner % 3)]];
        };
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

/// Abramowitz and Stegun, formula 4.4.45; good to 7e-5.
double arc_cosine(double cosine) {
    const double x = std::min(std::abs(cosine), 1.0);
    const double angle = std::sqrt(1 - x) * (1.5707288 + x * (-0.2121144 + x * (0.0742610 - 0.0187293 * x)));
    return cosine < 0 ? std::numbers::pi - angle : angle;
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
std::vector<Wedge> merge_alike(std::span<const Wedge> wedges) {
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
glm::vec3 mean_around(const glm::vec3& normal, bool is_grouped, std::span<const Wedge> wedges) {
    glm::vec3 sum(0);
    for (const Wedge& wedge : wedges) {
        const float cosine = glm::dot(normal, wedge.normal);
        if (cosine > (is_grouped ? 0 : crease_cosine)) sum += wedge.normal * wedge.angle;
        if (is_grouped && cosine < -crease_cosine) sum -= wedge.normal * wedge.angle;
    }
    return sum != glm::vec3(0) ? glm::vec3(unit_or_zero(sum)) : normal;
}

/// Writes the normals of the wedges of one smoothing group around one vertex.
void smooth(std::span<const Wedge> wedges, Buffer<glm::vec3>& normals) {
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
    for (const Wedge& wedge : wedges) {
        normals[wedge.corner] =
            group == 0 ? wedge.normal : mean_around(wedge.normal, group > 0, merged.empty() ? wedges : merged);
    }
}

}  // namespace

Buffer<glm::vec3> compute_corner_normals(std::span<const glm::vec3> positions, std::span<const glm::uvec3> triangles,
                                         std::span<const std::int32_t> smoothing_groups) {
    const Adjacency adjacency(positions, triangles);
    Buffer<glm::vec3> normals(3 * triangles.size());
    parallel_ranges(positions.size(), 4096, [&](std::size_t first, std::size_t last) {
        std::vector<Wedge> wedges;
        for (std::size_t vertex = first; vertex < last; ++vertex) {
            wedges.clear();
            for (std::uint32_t i = adjacency.begin[vertex]; i < adjacency.begin[vertex + 1]; ++i) {
                const std::uint32_t corner = adjacency.corners[i];
                const std::int32_t group = smoothing_groups.empty() ? -1 : std::max(smoothing_groups[corner / 3], -1);
                wedges.push_back(make_wedge(positions, triangles[corner / 3], corner, group));
            }
            std::ranges::sort(wedges, {}, [](const Wedge& wedge) { return std::pair(wedge.group, wedge.corner); });
            for (auto begin = wedges.begin(); begin != wedges.end();) {
                const auto end =
                    std::find_if(begin, wedges.end(), [&](const Wedge& wedge) { return wedge.group != begin->group; });
                smooth({begin, end}, normals);
                begin = end;
            }
        }
    });
    return normals;
}

}  // namespace rastile::detail
