#include "model/fbx/polygons.hpp"

#include <cstring>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "model/triangulate.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::fbx {
namespace {

struct Corner {
    std::uint32_t number, polygon, control_point;
};

/// An attribute, with the rule that says which of its values a corner has.
class Layer {
public:
    Layer() = default;
    Layer(const Element& element, std::string_view values, std::string_view indices, std::size_t width)
        : element_(element), values_name_(values), indices_name_(indices), width_(width) {}

    /// Afterwards, a layer that cannot be used is empty, and has a `fault`.
    void unpack() {
        if (!element_[values_name_]) return;
        const std::string_view mapping = element_["MappingInformationType"].text();
        mapping_ = mapping == "ByPolygonVertex"                                   ? &Corner::number
                   : mapping == "ByPolygon"                                       ? &Corner::polygon
                   : mapping.starts_with("ByVert") || mapping == "ByControlPoint" ? &Corner::control_point
                                                                                  : nullptr;
        if (mapping_ == nullptr && mapping != "AllSame") {
            if (mapping != "NoMappingInformation")
                fault = element_.describe(fmt::format("its mapping '{}' is not read", printable(mapping)));
            return;
        }
        values_ = element_[values_name_].array<float>();
        if (element_["ReferenceInformationType"].text() != "Direct")
            indices_ = element_[indices_name_].array<std::int32_t>();
        count_ = values_.size() / width_;
    }

    explicit operator bool() const { return count_ > 0; }

    /// An index of −1 is how exporters say that a corner has none.
    template <class Vector>
    Vector at(const Corner& corner, const Vector& otherwise) {
        std::size_t place = mapping_ != nullptr ? corner.*mapping_ : 0;
        if (!indices_.empty()) place = place < indices_.size() ? static_cast<std::uint32_t>(indices_[place]) : count_;
        if (place >= count_) {
            if (count_ > 0 && place != no_index && !fault)
                fault = element_.describe(fmt::format("it has no value for a corner of polygon {}", corner.polygon));
            return otherwise;
        }
        Vector value;
        std::memcpy(&value, &values_[place * width_], sizeof(value));
        return value;
    }

    std::optional<Warning> fault;

private:
    Element element_;
    std::string_view values_name_, indices_name_;
    std::size_t width_ = 1, count_ = 0;
    std::uint32_t Corner::*mapping_ = nullptr;
    Buffer<float> values_;
    Buffer<std::int32_t> indices_;
};

class PolygonReader {
public:
    PolygonReader(const Element& mesh, const PolygonWishes& wishes, Polygons& result)
        : mesh_(mesh), wishes_(wishes), result_(result), geometry_(result.geometry) {}

    void read() {
        unpack();
        result_.control_point_count = points_.size() / 3;
        WorldBox box;
        for (std::uint32_t point = 0; point < result_.control_point_count; ++point) {
            if (is_finite(position_of(point))) box.add(position_of(point));
        }
        result_.origin = origin_for(box);
        first_vertices_.assign(result_.control_point_count, no_index);
        geometry_.triangles.reserve(indices_.size() / 3);
        for (std::uint32_t first = 0, last = 0, polygon = 0; last < indices_.size(); ++last) {
            // A polygon's last index is stored as its complement.
            if (indices_[last] < 0 || last + 1 == indices_.size())
                add_polygon(polygon++, std::exchange(first, last + 1), last + 1);
        }
        report_faults();
        if (std::ranges::all_of(geometry_.colors, [](const glm::vec3& color) { return color == glm::vec3(0); }) ||
            std::ranges::all_of(geometry_.colors, [](const glm::vec3& color) { return color == glm::vec3(1); }))
            geometry_.colors = {};
        if (wishes_.always_normals && !normals_) smooth_normals();
    }

private:
    void unpack() {
        normals_ = {mesh_["LayerElementNormal"], "Normals", "NormalsIndex", 3};
        if (wishes_.colors) colors_ = {mesh_["LayerElementColor"], "Colors", "ColorIndex", 4};
        if (wishes_.material_count > 1) materials_ = {mesh_["LayerElementMaterial"], "Materials", "", 1};
        const std::vector<Element> sets = mesh_.children("LayerElementUV");
        std::vector<Layer*> layers{&normals_, &colors_, &materials_};
        for (std::size_t set = 0; set < std::min(sets.size(), uvs_.size()); ++set) {
            if (wishes_.uv_sets[set]) layers.push_back(&(uvs_[set] = {sets[set], "UV", "UVIndex", 2}));
        }
        // The normals alone are most of a file.
        parallel_invoke([&] { normals_.unpack(); },
                        [&] {
                            points_ = mesh_["Vertices"].array<double>();
                            indices_ = mesh_["PolygonVertexIndex"].array<std::int32_t>();
                            for (Layer* layer : std::span(layers).subspan(1)) layer->unpack();
                        });
    }

    void report_faults() {
        for (const Layer* layer : {&normals_, &colors_, &materials_, &uvs_[0], &uvs_[1], &uvs_[2], &uvs_[3]}) {
            if (layer->fault) result_.warnings.emplace_back(*layer->fault).kind = "invalid-attribute";
        }
        const auto stray = std::ranges::find_if(result_.control_points,
                                                [&](std::uint32_t point) { return !is_finite(position_of(point)); });
        if (stray == result_.control_points.end()) return;
        const std::string message = fmt::format("vertex {} is not finite, so its polygons are skipped", *stray);
        result_.warnings.emplace_back(mesh_["Vertices"].describe(message)).kind = "non-finite-vertex";
    }

    glm::dvec3 position_of(std::size_t point) const {
        return {points_[3 * point], points_[3 * point + 1], points_[3 * point + 2]};
    }

    void add_polygon(std::uint32_t polygon, std::uint32_t begin, std::uint32_t end) {
        const std::uint32_t count = end - begin;
        if (count > limits::polygon_corners)
            mesh_["PolygonVertexIndex"].fail(
                fmt::format("a polygon is past the limit of {} corners", limits::polygon_corners));
        if (count < 3) return;
        vertices_.clear();
        Corner corner{begin, polygon, 0};
        for (; corner.number < end; ++corner.number) {
            const std::int32_t stored = indices_[corner.number];
            corner.control_point = stored < 0 ? ~stored : stored;
            if (corner.control_point >= result_.control_point_count)
                mesh_["PolygonVertexIndex"].fail(fmt::format("polygon {} uses vertex {}, but there are {}", polygon,
                                                             corner.control_point, result_.control_point_count));
            vertices_.push_back(vertex_for(corner));
        }
        count == 3 ? geometry_.triangles.push_back({vertices_[0], vertices_[1], vertices_[2]}) : add_pieces();
        if (!geometry_.diagonals.empty()) geometry_.diagonals.resize(geometry_.triangles.size());
        if (wishes_.material_count == 1) return;
        --corner.number;
        const float material = materials_.at(corner, 0.0F);
        const bool is_known = material >= 0 && material < static_cast<float>(wishes_.material_count);
        geometry_.material_indices[0].resize(geometry_.triangles.size(),
                                             is_known ? static_cast<std::uint32_t>(material) : 0);
    }

    void add_pieces() {
        outline_.clear(), pieces_.clear();
        for (const std::uint32_t vertex : vertices_) outline_.push_back(position_of(result_.control_points[vertex]));
        triangulate(outline_, pieces_);
        geometry_.diagonals.resize(geometry_.triangles.size());
        for (const glm::uvec3& piece : pieces_) {
            geometry_.triangles.emplace_back(vertices_[piece.x], vertices_[piece.y], vertices_[piece.z]);
            unsigned diagonals = 0;
            for (int k = 0; k < 3; ++k)
                diagonals |= (piece[(k + 1) % 3] + 1) % vertices_.size() != piece[(k + 2) % 3] ? 1U << k : 0;
            geometry_.diagonals.push_back(static_cast<std::uint8_t>(diagonals));
        }
    }

    std::uint32_t vertex_for(const Corner& corner) {
        // The tip of a cone can have any number of different corners.
        constexpr int most_compared = 16;
        const glm::vec3 normal = normals_.at(corner, glm::vec3(0)), color = colors_.at(corner, glm::vec3(1));
        std::array<glm::vec2, 4> uv{};
        for (std::size_t set = 0; set < uvs_.size(); ++set) {
            if (uvs_[set]) uv[set] = uvs_[set].at(corner, glm::vec2(0));
        }
        const auto is_same = [&](std::uint32_t vertex) {
            for (std::size_t set = 0; set < uvs_.size(); ++set) {
                if (uvs_[set] && geometry_.uvs[set][vertex] != uv[set]) return false;
            }
            return (!normals_ || geometry_.shape.normals[vertex] == normal) &&
                   (!colors_ || geometry_.colors[vertex] == color);
        };
        std::uint32_t& first = first_vertices_[corner.control_point];
        for (std::uint32_t vertex = first, compared = 0; vertex != no_index && compared < most_compared; ++compared) {
            if (is_same(vertex)) return vertex;
            vertex = next_vertices_[vertex];
        }
        next_vertices_.push_back(std::exchange(first, static_cast<std::uint32_t>(next_vertices_.size())));
        result_.control_points.push_back(corner.control_point);
        geometry_.shape.positions.emplace_back(position_of(corner.control_point) - result_.origin);
        if (normals_) geometry_.shape.normals.push_back(normal);
        if (colors_) geometry_.colors.push_back(color);
        for (std::size_t set = 0; set < uvs_.size(); ++set) {
            if (uvs_[set]) geometry_.uvs[set].push_back(uv[set]);
        }
        return first;
    }

    void smooth_normals() {
        std::vector<glm::dvec3> sums(result_.control_point_count, glm::dvec3(0));
        for (const glm::uvec3& triangle : geometry_.triangles) {
            const auto point = [&](int k) { return result_.control_points[triangle[k]]; };
            const glm::dvec3 first = position_of(point(0));
            const glm::dvec3 across = glm::cross(position_of(point(1)) - first, position_of(point(2)) - first);
            for (int k = 0; k < 3; ++k) sums[point(k)] += across;
        }
        for (const std::uint32_t point : result_.control_points)
            geometry_.shape.normals.emplace_back(unit_or_zero(sums[point]));
    }

    const Element& mesh_;
    const PolygonWishes& wishes_;
    Polygons& result_;
    Geometry& geometry_;
    Buffer<double> points_;
    Buffer<std::int32_t> indices_;
    Layer normals_, colors_, materials_;
    std::array<Layer, 4> uvs_;
    std::vector<std::uint32_t> first_vertices_, next_vertices_;  // a list for each control point
    // Of one polygon.
    std::vector<std::uint32_t> vertices_;
    std::vector<glm::dvec3> outline_;
    std::vector<glm::uvec3> pieces_;
};

}  // namespace

std::vector<std::string_view> uv_set_names(const Object& mesh) {
    std::vector<std::string_view> names;
    for (const Element& set : mesh.element.children("LayerElementUV")) names.push_back(set["Name"].text());
    return names;
}

Polygons::Polygons(const Object& mesh, const PolygonWishes& wishes) {
    PolygonReader(mesh.element, wishes, *this).read();
}

}  // namespace rastile::detail::fbx
