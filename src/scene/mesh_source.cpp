#include "scene/mesh_source.hpp"

#include <atomic>
#include <mutex>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "rastile/limits.hpp"
#include "scene/normals.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t items_per_task = 16384;

void check_length(std::size_t length, std::size_t expected, std::string_view array, std::string_view per) {
    if (length != 0 && length != expected) fail("the mesh has {} {} for {} {}", length, array, expected, per);
}

void check_index(std::uint32_t index, std::size_t count, std::size_t primitive, std::string_view what) {
    if (index >= count)
        fail("primitive {} of the mesh uses {} {}, but there are only {}", primitive, what, index, count);
}

}  // namespace

MeshSource::MeshSource(const MeshData& data, std::size_t material_count)
    : data_(data), material_count_(material_count) {
    std::visit(
        [&](auto given) {
            check_lengths(given.size());
            check_indices(given.size());
            adopt_positions(given);
        },
        data.positions);
    prepare_normals();
    packed_colors_.resize(data.colors.size());
    parallel_for(data.colors.size(), items_per_task, [&](std::size_t index) {
        MeshVertex vertex{};
        vertex.pack_color(srgb_to_linear(data.colors[index]));
        packed_colors_[index] = vertex.color;
    });
}

void MeshSource::check_lengths(std::size_t position_count) const {
    if (std::max(primitive_count(), position_count) > limits::mesh_primitives) {
        fail("the mesh is past the limit of {} primitives or vertices", limits::mesh_primitives);
    }
    if (data_.normal_indices.empty()) check_length(data_.normals.size(), position_count, "normals", "positions");
    if (data_.uv_indices.empty()) check_length(data_.uvs.size(), position_count, "UVs", "positions");
    check_length(data_.colors.size(), position_count, "colours", "positions");
    check_length(data_.normal_indices.size(), data_.triangles.size(), "normal indices", "triangles");
    check_length(data_.uv_indices.size(), data_.triangles.size(), "UV indices", "triangles");
    check_length(data_.smoothing_groups.size(), data_.triangles.size(), "smoothing groups", "triangles");
    check_length(data_.diagonals.size(), data_.triangles.size(), "diagonal flags", "triangles");
    check_length(data_.material_indices.size(), primitive_count(), "material indices", "primitives");
    check_length(data_.object_ids.size(), primitive_count(), "object IDs", "primitives");
}

void MeshSource::check_indices(std::size_t position_count) const {
    parallel_for(primitive_count(), items_per_task, [&](std::size_t primitive) {
        const glm::uvec3 indices = position_indices(primitive);
        for (int k = 0; k < 3; ++k) {
            check_index(indices[k], position_count, primitive, "position");
            if (primitive < data_.normal_indices.size() && data_.normal_indices[primitive][k] != no_index) {
                check_index(data_.normal_indices[primitive][k], data_.normals.size(), primitive, "normal");
            }
            if (primitive < data_.uv_indices.size() && data_.uv_indices[primitive][k] != no_index) {
                check_index(data_.uv_indices[primitive][k], data_.uvs.size(), primitive, "UV");
            }
        }
        if (!data_.material_indices.empty()) {
            check_index(data_.material_indices[primitive], material_count_, primitive, "material");
        }
    });
}

template <class Point>
void MeshSource::adopt_positions(std::span<const Point> given) {
    const auto fits_float = [](const Point& point) {
        return glm::all(glm::lessThanEqual(glm::abs(point), Point(std::numeric_limits<float>::max())));
    };
    WorldBox used;
    std::mutex mutex;
    parallel_ranges(primitive_count(), items_per_task, [&](std::size_t begin, std::size_t end) {
        WorldBox local;
        for (std::size_t primitive = begin; primitive < end; ++primitive) {
            const glm::uvec3 indices = position_indices(primitive);
            if (!fits_float(given[indices.x]) || !fits_float(given[indices.y]) || !fits_float(given[indices.z]))
                continue;
            for (int k = 0; k < 3; ++k) local.add(glm::dvec3(given[indices[k]]));
        }
        const std::lock_guard lock(mutex);
        used.add(local);
    });
    if (!used.empty()) {
        // A model near the origin keeps its exact floats. One far from it, as surveys are, is re-centred.
        if (glm::length(used.centre()) > 8 * glm::length(used.high - used.low)) origin = used.centre();
        box = {used.low - origin, used.high - origin};
    }
    positions.resize(given.size());
    parallel_for(given.size(), items_per_task, [&](std::size_t index) {
        const glm::dvec3 moved = glm::dvec3(given[index]) - origin;
        positions[index] =
            fits_float(given[index]) ? glm::vec3(moved) : glm::vec3(std::numeric_limits<float>::quiet_NaN());
    });
}

void MeshSource::prepare_normals() {
    unit_normals_.resize(data_.normals.size());
    parallel_for(unit_normals_.size(), items_per_task,
                 [&](std::size_t i) { unit_normals_[i] = unit_or_zero(data_.normals[i]); });
    std::atomic<bool> any_missing = false;
    parallel_ranges(data_.triangles.size(), items_per_task, [&](std::size_t begin, std::size_t end) {
        for (std::size_t triangle = begin; triangle < end && !any_missing; ++triangle) {
            for (int k = 0; k < 3; ++k) {
                if (given_normal(triangle, k) == glm::vec3(0)) any_missing = true;
            }
        }
    });
    if (any_missing) computed_normals_ = compute_corner_normals(positions, data_.triangles, data_.smoothing_groups);
}

glm::vec3 MeshSource::given_normal(std::size_t triangle, int corner) const {
    const std::uint32_t index =
        (data_.normal_indices.empty() ? data_.triangles : data_.normal_indices)[triangle][corner];
    return index < unit_normals_.size() ? unit_normals_[index] : glm::vec3(0);
}

std::uint32_t MeshSource::part(std::size_t primitive) const {
    Primitive kind = Primitive::triangle;
    if (primitive >= data_.triangles.size()) {
        kind = primitive < data_.triangles.size() + data_.lines.size() ? Primitive::line : Primitive::point;
    }
    return make_part(data_.material_indices.empty() ? 0 : data_.material_indices[primitive], kind);
}

glm::uvec3 MeshSource::position_indices(std::size_t primitive) const {
    if (primitive < data_.triangles.size()) return data_.triangles[primitive];
    const std::size_t line = primitive - data_.triangles.size();
    if (line < data_.lines.size()) return {data_.lines[line], data_.lines[line].y};
    return glm::uvec3(data_.points[line - data_.lines.size()]);
}

MeshSource::Corner MeshSource::corner(std::size_t primitive, int index) const {
    const std::uint32_t position = position_indices(primitive)[index];
    if (primitive >= data_.triangles.size())
        return {position, data_.uv_indices.empty() ? position : no_index, glm::vec3(0)};
    const glm::vec3 normal = given_normal(primitive, index);
    return {position, data_.uv_indices.empty() ? position : data_.uv_indices[primitive][index],
            normal != glm::vec3(0) ? normal : computed_normals_[3 * primitive + index]};
}

MeshVertex MeshSource::vertex(const Corner& corner) const {
    constexpr std::uint32_t white = (1 << 30) - 1;
    const bool has_uv = corner.uv < data_.uvs.size() && is_finite(data_.uvs[corner.uv]);
    MeshVertex vertex{positions[corner.position],
                      packed_colors_.empty() ? white : packed_colors_[corner.position],
                      has_uv ? data_.uvs[corner.uv] : glm::vec2(0),
                      {}};
    vertex.pack_normal(corner.normal);
    return vertex;
}

}  // namespace rastile::detail
