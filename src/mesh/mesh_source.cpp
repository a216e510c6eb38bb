#include "mesh/mesh_source.hpp"

#include <atomic>
#include <mutex>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "mesh/normals.hpp"
#include "rastile/limits.hpp"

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

std::uint32_t packed(const glm::vec3& linear) {
    MeshVertex vertex{};
    vertex.pack_color(linear);
    return vertex.color;
}

/// Most colours began as bytes, and looking those up gives the same result much sooner.
std::uint32_t packed_from_srgb(const glm::vec3& color) {
    struct Byte {
        float value;
        std::uint32_t red_bits;
    };
    static constinit Lazy<std::array<Byte, 256>> once;
    const std::array<Byte, 256>& bytes = once.get([] {
        std::array<Byte, 256> table{};
        for (int byte = 0; byte < 256; ++byte) {
            const float value = static_cast<float>(byte) / 255;
            table[byte] = {value, packed(srgb_to_linear(glm::vec3(value, 0, 0)))};
        }
        return table;
    });
    std::uint32_t bits = 0;
    for (int channel = 0; channel < 3; ++channel) {
        const Byte& nearest = bytes[static_cast<int>(within(color[channel], 0, 1) * 510 + 1) / 2];
        if (nearest.value != color[channel]) return packed(srgb_to_linear(color));
        bits |= nearest.red_bits << 10 * channel;
    }
    return bits;
}

}  // namespace

MeshSource::MeshSource(const MeshData& data, std::size_t material_count, const ClusterOptions& options)
    : has{.colors = !data.colors.empty(),
          .alphas = !data.alphas.empty(),
          .tangents = !data.tangents.empty(),
          .more_uvs = !std::ranges::all_of(data.more_uvs, [](auto uvs) { return uvs.empty(); }),
          .lit_points = data.lights_points && !data.normals.empty() && data.normal_indices.empty()},
      data_(data),
      material_count_(material_count),
      options_(options) {
    is_cloud_ = primitive_count() == data.points.size() &&
                std::ranges::all_of(data.points, [next = 0U](std::uint32_t point) mutable { return point == next++; });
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
        packed_colors_[index] =
            options.colors_are_linear ? packed(data.colors[index]) : packed_from_srgb(data.colors[index]);
    });
    for (std::size_t triangle = 0; triangle < areas_.size(); ++triangle)
        left_out_count += areas_[triangle] == 0 && is_left_out(triangle) ? 1 : 0;
    // Where faces differ in nothing that shows, neither does their fight.
    const bool faces_differ = material_count > 1 || has.colors || !data.uvs.empty() || !data.object_ids.empty();
    if (options.coplanar == Coplanar::all || (options.coplanar == Coplanar::automatic && faces_differ))
        layers_ =
            layer_coplanar_faces({positions, data.triangles, areas_, data.material_indices, box}, options.coplanar);
}

void MeshSource::check_lengths(std::size_t position_count) const {
    if (std::max(primitive_count(), position_count) > limits::mesh_primitives) {
        fail("the mesh is past the limit of {} primitives or vertices", limits::mesh_primitives);
    }
    if (data_.normal_indices.empty()) check_length(data_.normals.size(), position_count, "normals", "positions");
    if (data_.uv_indices.empty()) check_length(data_.uvs.size(), position_count, "UVs", "positions");
    check_length(data_.colors.size(), position_count, "colours", "positions");
    check_length(data_.alphas.size(), position_count, "alphas", "positions");
    check_length(data_.tangents.size(), position_count, "tangents", "positions");
    for (const std::span<const glm::vec2> uvs : data_.more_uvs)
        check_length(uvs.size(), position_count, "further UVs", "positions");
    if (!data_.attributes.empty() && (position_count == 0 || data_.attributes.size() % position_count != 0))
        fail("the mesh's {} attributes make no rows of one length for {} positions", data_.attributes.size(),
             position_count);
    check_length(data_.normal_indices.size(), data_.triangles.size(), "normal indices", "triangles");
    check_length(data_.uv_indices.size(), data_.triangles.size(), "UV indices", "triangles");
    check_length(data_.smoothing_groups.size(), data_.triangles.size(), "smoothing groups", "triangles");
    check_length(data_.diagonals.size(), data_.triangles.size(), "diagonal flags", "triangles");
    check_length(data_.material_indices.size(), primitive_count(), "material indices", "primitives");
    check_length(data_.object_ids.size(), primitive_count(), "object IDs", "primitives");
}

void MeshSource::check_indices(std::size_t position_count) const {
    if (is_cloud_ && data_.points.size() <= position_count && data_.material_indices.empty()) return;
    const bool has_only_positions =
        data_.normal_indices.empty() && data_.uv_indices.empty() && data_.material_indices.empty();
    parallel_for(primitive_count(), items_per_task, [&](std::size_t primitive) {
        const glm::uvec3 indices = position_indices(primitive);
        if (has_only_positions && std::max({indices.x, indices.y, indices.z}) < position_count) return;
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
        constexpr auto most = std::numeric_limits<float>::max();
        return std::abs(point.x) <= most && std::abs(point.y) <= most && std::abs(point.z) <= most;
    };
    WorldBox used;
    std::mutex mutex;
    areas_.resize(data_.triangles.size());
    parallel_ranges(
        primitive_count(), items_per_task, [&](std::size_t begin, std::size_t end) __attribute__((flatten)) {
            WorldBox local;
            for (std::size_t primitive = begin; primitive < end; ++primitive) {
                const glm::uvec3 indices = position_indices(primitive);
                if (primitive >= areas_.size() && indices.x == indices.y) {
                    if (fits_float(given[indices.x])) local.add(glm::dvec3(given[indices.x]));
                    continue;
                }
                const glm::dvec3 a = given[indices.x], b = given[indices.y], c = given[indices.z];
                const bool is_usable =
                    fits_float(given[indices.x]) && fits_float(given[indices.y]) && fits_float(given[indices.z]);
                if (primitive < areas_.size()) {
                    areas_[primitive] = is_usable ? doubled_area(a, b, c) : -1;
                    if (areas_[primitive] == 0 && !options_.keeps_triangles) continue;
                }
                if (is_usable) local.add(a), local.add(b), local.add(c);
            }
            const std::lock_guard lock(mutex);
            used.add(local);
        });
    origin = options_.origin.value_or(origin_for(used));
    if (!used.empty()) box = {used.low - origin, used.high - origin};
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
    std::atomic<bool> any_missing = data_.normals.empty() && !data_.triangles.empty();
    is_reversed_.resize(data_.normals.empty() ? 0 : data_.triangles.size());
    parallel_for(is_reversed_.size(), items_per_task, [&](std::size_t triangle) {
        const glm::uvec3& indices = data_.triangles[triangle];
        const glm::vec3 front =
            glm::cross(positions[indices.y] - positions[indices.x], positions[indices.z] - positions[indices.x]);
        // Normals that merely graze the face, as they do around folds in a scan, are left alone.
        constexpr float opposing_cosine = -0.5F;
        bool all_oppose = !options_.keeps_normals && areas_[triangle] > 0;
        for (int k = 0; k < 3; ++k) {
            const glm::vec3 normal = given_normal(triangle, k);
            if (normal == glm::vec3(0) && !any_missing) any_missing = true;
            all_oppose = all_oppose && glm::dot(normal, front) < 0;
        }
        const auto sum = [&] {
            return given_normal(triangle, 0) + given_normal(triangle, 1) + given_normal(triangle, 2);
        };
        is_reversed_[triangle] =
            all_oppose && glm::dot(sum(), front) < opposing_cosine * glm::length(sum()) * areas_[triangle];
    });
    if (any_missing)
        computed_normals_ = compute_corner_normals(positions, data_.triangles, data_.smoothing_groups,
                                                   options_.is_machined, options_.is_welded);
}

bool MeshSource::is_left_out(std::size_t primitive) const {
    if (primitive >= areas_.size() || areas_[primitive] != 0 || options_.keeps_triangles) return false;
    Box grown = box;
    for (int k = 0; k < 3; ++k) grown.add(positions[data_.triangles[primitive][k]]);
    return grown.low != box.low || grown.high != box.high;
}

std::optional<std::uint32_t> MeshSource::find_stray() const {
    // The bulk is where nine in ten of a sample lie. What is several times as far, and has next to no area, is stray.
    constexpr std::size_t most_samples = 256;
    constexpr float far_factor = 6, most_stray_area = 0.01F;
    std::array<std::vector<float>, 3> samples;
    for (std::vector<float>& values : samples) values.reserve(3 * std::min(areas_.size(), most_samples));
    const auto corner_of = [&](std::size_t triangle, int k) { return positions[data_.triangles[triangle][k]]; };
    for (std::size_t triangle = 0; triangle < areas_.size(); triangle += areas_.size() / most_samples + 1) {
        for (int i = 0; areas_[triangle] > 0 && i < 9; ++i) samples[i % 3].push_back(corner_of(triangle, i / 3)[i % 3]);
    }
    if (samples[0].empty()) return std::nullopt;
    Box bulk;
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<float>& values = samples[axis];
        const auto ranked = [&](std::size_t place) {
            std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(place), values.end());
            return values[place];
        };
        bulk.low[axis] = ranked(values.size() / 10);
        bulk.high[axis] = ranked(values.size() - 1 - values.size() / 10);
    }
    const float far = far_factor * glm::length(bulk.high - bulk.low);
    if (!(glm::length(box.high - box.low) > far)) return std::nullopt;

    double all_area = 0, stray_area = 0;
    std::optional<std::uint32_t> farthest;
    float farthest_distance = 0;
    for (std::uint32_t triangle = 0; triangle < areas_.size(); ++triangle) {
        if (areas_[triangle] <= 0) continue;
        float distance = 0;
        for (int k = 0; k < 3; ++k) distance = std::max(distance, glm::length(corner_of(triangle, k) - bulk.centre()));
        all_area += areas_[triangle];
        if (distance <= far) continue;
        stray_area += areas_[triangle];
        if (distance > farthest_distance) farthest = triangle;
        farthest_distance = std::max(farthest_distance, distance);
    }
    return stray_area < most_stray_area * all_area ? farthest : std::nullopt;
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

[[gnu::flatten]] std::array<MeshSource::Corner, 3> MeshSource::corners(std::size_t primitive) const {
    const glm::uvec3 indices = position_indices(primitive);
    std::array<Corner, 3> result{};
    for (int k = 0; k < 3; ++k) {
        const std::uint32_t position = indices[k];
        if (primitive >= data_.triangles.size()) {
            result[k] = point_corner(position);
            continue;
        }
        const glm::vec3 normal = given_normal(primitive, k);
        result[k] = {position, data_.uv_indices.empty() ? position : data_.uv_indices[primitive][k],
                     normal == glm::vec3(0)         ? computed_normals_[3 * primitive + k]
                     : is_reversed_[primitive] != 0 ? -normal
                                                    : normal};
    }
    return result;
}

ExtraVertex MeshSource::extra(std::uint32_t position) const {
    ExtraVertex extra{};
    if (has.tangents) {
        const glm::vec4& tangent = data_.tangents[position];
        extra.pack_tangent({unit_or_zero(tangent), tangent.w < 0 ? -1 : 1});
    }
    for (std::size_t set = 0; set < extra.uvs.size(); ++set) {
        if (!data_.more_uvs[set].empty() && is_finite(data_.more_uvs[set][position]))
            extra.uvs[set] = data_.more_uvs[set][position];
    }
    return extra;
}

void MeshSource::write_vertex(const Corner& corner, MeshVertex& vertex) const {
    constexpr std::uint32_t white = (1 << 30) - 1;
    const bool has_uv = corner.uv < data_.uvs.size() && is_finite(data_.uvs[corner.uv]);
    vertex.position = positions[corner.position];
    vertex.color = packed_colors_.empty() ? white : packed_colors_[corner.position];
    vertex.uv = has_uv ? data_.uvs[corner.uv] : glm::vec2(0);
    vertex.normal = {};
    vertex.alpha = 0xFFFF;
    if (has.alphas && !(data_.alphas[corner.position] >= 1))
        vertex.alpha = static_cast<std::uint16_t>(std::lround(std::max(0.0F, data_.alphas[corner.position]) * 0xFFFF));
    if (!is_cloud_ || has.lit_points) vertex.pack_normal(corner.normal);
}

}  // namespace rastile::detail
