#include "model/gltf/tangents.hpp"

#include "mesh/welder.hpp"
#include "rastile/mesh.hpp"

namespace rastile::detail::gltf {
namespace {

/// For each vertex, the first that has the same position, normal and UV.
std::vector<std::uint32_t> first_equal_vertices(std::span<const glm::vec3> positions,
                                                std::span<const glm::vec3> normals, std::span<const glm::vec2> uvs) {
    constexpr int most_compared = 64;  // at the centre of a huge fan
    std::vector<std::uint32_t> place(positions.size()), first(positions.size());
    Welder(positions.size()).add(positions, place.data());
    std::vector<std::uint32_t> latest(positions.size(), no_index), earlier(positions.size(), no_index);
    for (std::uint32_t vertex = 0; vertex < positions.size(); ++vertex) {
        std::uint32_t other = latest[place[vertex]];
        for (int compared = 0; other != no_index && (normals[other] != normals[vertex] || uvs[other] != uvs[vertex]);
             ++compared)
            other = compared < most_compared ? earlier[other] : no_index;
        first[vertex] = other != no_index ? other : vertex;
        if (other == no_index) earlier[vertex] = std::exchange(latest[place[vertex]], vertex);
    }
    return first;
}

}  // namespace

GeneratedTangents generate_tangents(std::span<const glm::vec3> positions, std::span<const glm::vec3> normals,
                                    std::span<const glm::vec2> uvs, std::span<std::uint32_t> corners) {
    const std::vector<std::uint32_t> first = first_equal_vertices(positions, normals, uvs);
    // For faces whose texture is as it was drawn, and for those where it is mirrored.
    std::vector<std::array<glm::vec3, 2>> sums(positions.size(), {glm::vec3(0), glm::vec3(0)});
    std::vector<std::int8_t> face_sides(corners.size() / 3, -1);
    for (std::size_t face = 0; face < face_sides.size(); ++face) {
        const std::span<const std::uint32_t> vertex = corners.subspan(3 * face, 3);
        const glm::dvec2 uv1 = uvs[vertex[1]] - uvs[vertex[0]], uv2 = uvs[vertex[2]] - uvs[vertex[0]];
        const double area = uv1.x * uv2.y - uv1.y * uv2.x;
        if (!(std::abs(area) > 0)) continue;
        const auto edge = [&](int from, int to) {
            return glm::dvec3(positions[vertex[to % 3]] - positions[vertex[from]]);
        };
        const glm::dvec3 tangent = (edge(0, 1) * uv2.y - edge(0, 2) * uv1.y) * (area < 0 ? -1.0 : 1.0);
        face_sides[face] = area < 0 ? 1 : 0;
        for (int k = 0; k < 3; ++k) {
            const glm::dvec3 normal = unit_or_zero(normals[vertex[k]]);
            const auto flat = [&](const glm::dvec3& vector) {
                return unit_or_zero(vector - normal * glm::dot(vector, normal));
            };
            const double angle = arc_cosine(glm::dot(flat(edge(k, k + 1)), flat(edge(k, k + 2))));
            sums[first[vertex[k]]][face_sides[face]] += flat(tangent) * angle;
        }
    }

    GeneratedTangents result{.tangents = std::vector<glm::vec4>(positions.size(), glm::vec4(0)), .copies = {}};
    std::vector<std::uint32_t> copy_of(positions.size(), no_index);
    for (std::size_t corner = 0; corner < 3 * face_sides.size(); ++corner) {
        const std::int8_t side = face_sides[corner / 3];
        if (side < 0) continue;
        const std::uint32_t vertex = corners[corner];
        const glm::vec4 tangent(unit_or_zero(sums[first[vertex]][side]), side == 1 ? -1 : 1);
        if (result.tangents[vertex].w == 0) result.tangents[vertex] = tangent;
        if (result.tangents[vertex].w == tangent.w) continue;
        if (copy_of[vertex] == no_index) {
            copy_of[vertex] = static_cast<std::uint32_t>(result.tangents.size());
            result.tangents.push_back(tangent);
            result.copies.push_back(vertex);
        }
        corners[corner] = copy_of[vertex];
    }
    return result;
}

}  // namespace rastile::detail::gltf
