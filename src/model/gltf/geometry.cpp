#include "model/gltf/geometry.hpp"

#include <numeric>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "model/gltf/tangents.hpp"
#include "model/splats.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::gltf {
namespace {

constexpr Detail any_attribute{"invalid-attribute", "the attribute is ignored"};

enum Mode : std::size_t { points, lines, line_loop, line_strip, triangles, triangle_strip, triangle_fan };

/// Lists the corners of each line or triangle in full.
std::vector<std::uint32_t> unroll(std::vector<std::uint32_t> indices, std::size_t mode) {
    if (mode == points || mode == lines || mode == triangles) {
        indices.resize(indices.size() - indices.size() % (mode == triangles ? 3 : mode == lines ? 2 : 1));
        return indices;
    }
    if (mode == line_loop && indices.size() > 1) indices.push_back(indices.front());
    std::vector<std::uint32_t> corners;
    for (std::size_t i = 0; i + (mode < triangles ? 1 : 2) < indices.size(); ++i) {
        if (mode < triangles) corners.insert(corners.end(), {indices[i], indices[i + 1]});
        if (mode == triangle_strip)
            corners.insert(corners.end(), {indices[i], indices[i + 1 + i % 2], indices[i + 2 - i % 2]});
        if (mode == triangle_fan) corners.insert(corners.end(), {indices[i + 1], indices[i + 2], indices[0]});
    }
    return corners;
}

/// The map whose UVs decide a material's tangents, if it needs any.
const TextureMap* tangent_map_of(const Material& material) {
    if (material.normal_map.texture) return &material.normal_map;
    if (material.clearcoat.normal_map.texture) return &material.clearcoat.normal_map;
    return material.anisotropy.factor > 0 ? &material.anisotropy.map : nullptr;
}

/// Appends one primitive to a mesh.
class PrimitiveReader {
public:
    PrimitiveReader(Buffers& buffers, const JsonNode& primitive, Geometry& mesh)
        : buffers_(buffers), primitive_(primitive), attributes_(primitive.at("attributes")), mesh_(mesh) {
        const std::optional<JsonNode> compression = buffers.document.extension(primitive, "KHR_draco_mesh_compression");
        if (compression &&
            (RASTILE_HAS_DRACO != 0 || buffers.document.requires_extension("KHR_draco_mesh_compression")))
            draco_ = decode_draco(buffers, primitive, *compression);
    }

    void read(const AttributeNeeds& needs, std::uint32_t material_index, bool reads_colors) {
        const std::optional<Accessor> positions = essential("POSITION", 3, 3);
        if (!positions) return;
        vertex_count_ = positions->count;
        std::size_t mode = triangles;
        const auto read_mode = [&] { mode = primitive_.whole_number("mode", triangles, triangle_fan); };
        if (!draco_ && !buffers_.document.tolerate({"invalid-value", "the primitive is left out"}, read_mode)) return;
        corners_ = unroll(read_indices(*positions), mode);
        const std::optional<Accessor> normals = attribute("NORMAL", 3, 3);
        const bool is_flat = !normals && mode >= triangles;
        choose_vertices(is_flat);

        append(mesh_.shape.positions, positions, glm::vec3(0));
        append(mesh_.shape.normals, normals, glm::vec3(0));
        if (is_flat) {
            mesh_.flat_runs.emplace_back(first_, first_ + sources_.size());
            flatten_normals(mesh_.shape, first_, first_ + sources_.size());
        }
        mesh_.points_have_normals |= mode == points && normals;
        if (mode >= triangles && needs.tangent_map) read_tangents(*needs.tangent_map, is_flat);
        read_uvs(needs.uv_sets);
        if (reads_colors) read_colors();
        read_influences();
        read_targets();
        append_primitives(mode, material_index);
    }

private:
    /// The mesh can be drawn without it.
    std::optional<Accessor> attribute(const std::string& name, int least, int most) const {
        std::optional<Accessor> accessor;
        buffers_.document.tolerate(any_attribute, [&] { accessor = essential(name, least, most); });
        return accessor;
    }

    std::optional<Accessor> uv_attribute(std::size_t set) const {
        std::optional<Accessor> uvs = attribute(fmt::format("TEXCOORD_{}", set), 2, 4);
        if (uvs && uvs->components > 2)
            buffers_.document.tolerate({any_attribute.kind, "the first two are used"},
                                       [&] { uvs->node.fail("UVs have two components"); });
        return uvs;
    }

    std::optional<Accessor> essential(const std::string& name, int least, int most) const {
        const std::optional<JsonNode> reference = attributes_.find(name);
        if (!reference) return std::nullopt;
        return checked(*reference,
                       {buffers_, *reference, least, most,
                        draco_ && draco_->attributes.contains(name) ? draco_->attributes.at(name) : SharedBytes()});
    }

    Accessor checked(const JsonNode& reference, Accessor accessor) const {
        if (accessor.count < vertex_count_)
            reference.fail(
                fmt::format("it has {} elements, but the primitive has {} vertices", accessor.count, vertex_count_));
        return accessor;
    }

    std::vector<std::uint32_t> read_indices(const Accessor& positions) const {
        const std::optional<JsonNode> reference = primitive_.find("indices");
        const std::optional<Accessor> given =
            reference && !draco_ ? std::optional<Accessor>({buffers_, *reference, 1, 1}) : std::nullopt;
        positions.check_dataless_count();
        if (given) given->check_dataless_count();
        if (given && !given->holds_indices()) given->node.fail("indices must be unsigned integers");
        std::vector<std::uint32_t> indices =
            draco_ ? draco_->indices : std::vector<std::uint32_t>(given ? given->count : vertex_count_);
        for (std::size_t i = 0; i < indices.size(); ++i) {
            if (!draco_) indices[i] = given ? given->integer(i) : i;
            if (indices[i] >= vertex_count_)
                reference.value_or(primitive_)
                    .fail(
                        fmt::format("index {} is {}, but the primitive has {} vertices", i, indices[i], vertex_count_));
        }
        return indices;
    }

    /// Fills in `sources_`, and makes the corners refer to that.
    void choose_vertices(bool one_for_each_corner) {
        if (one_for_each_corner) {
            sources_ = corners_;
            std::iota(corners_.begin(), corners_.end(), 0);
        } else if (corners_.size() < vertex_count_) {
            // Some exporters give every primitive the vertices of the whole model.
            sources_ = corners_;
            std::ranges::sort(sources_);
            sources_.erase(std::unique(sources_.begin(), sources_.end()), sources_.end());
            for (std::uint32_t& corner : corners_)
                corner = std::ranges::lower_bound(sources_, corner) - sources_.begin();
        } else {
            sources_.resize(vertex_count_);
            std::iota(sources_.begin(), sources_.end(), 0);
        }
        if (first_ + sources_.size() > limits::mesh_primitives)
            primitive_.fail(fmt::format("the mesh is past the limit of {} vertices", limits::mesh_primitives));
    }

    /// Vertices that earlier primitives gave no such value get `otherwise`.
    template <class T>
    void append(std::vector<T>& values, const std::optional<Accessor>& accessor, const T& otherwise) const {
        if (!accessor) return;
        if (first_ == 0) values.reserve(sources_.size());
        values.resize(first_, otherwise);
        for (const std::uint32_t source : sources_) values.emplace_back(accessor->vector(source));
    }

    static glm::vec2 upward(const glm::vec2& uv) { return {uv.x, 1 - uv.y}; }

    void read_tangents(const AttributeNeeds::TangentMap& map, bool is_flat) {
        if (const std::optional<Accessor> given = is_flat ? std::nullopt : attribute("TANGENT", 4, 4))
            return append(mesh_.shape.tangents, given, glm::vec4(0));
        const std::optional<Accessor> given_uvs = uv_attribute(map.uv_set);
        if (!given_uvs) return;
        const glm::vec2 turn(cos_degrees(map.rotation), sin_degrees(map.rotation));
        std::vector<glm::vec2> uvs;
        for (const std::uint32_t source : sources_) {
            const glm::vec2 uv = upward(given_uvs->vector(source)) * map.scale;
            uvs.emplace_back(uv.x * turn.x - uv.y * turn.y, uv.x * turn.y + uv.y * turn.x);
        }
        Shape& shape = mesh_.shape;
        const GeneratedTangents generated = generate_tangents(std::span(shape.positions).subspan(first_),
                                                              std::span(shape.normals).subspan(first_), uvs, corners_);
        for (const std::uint32_t vertex : generated.copies) {
            sources_.push_back(sources_[vertex]);
            shape.positions.push_back(shape.positions[first_ + vertex]);
            shape.normals.push_back(shape.normals[first_ + vertex]);
        }
        shape.tangents.resize(first_, glm::vec4(0));
        shape.tangents.insert(shape.tangents.end(), generated.tangents.begin(), generated.tangents.end());
    }

    void read_uvs(const std::array<bool, 4>& is_used) {
        for (std::size_t set = 0; set < is_used.size(); ++set) {
            std::vector<glm::vec2>& uvs = mesh_.uvs[set];
            if (is_used[set]) append(uvs, uv_attribute(set), glm::vec2(0));
            for (std::size_t i = first_; i < uvs.size(); ++i) uvs[i] = upward(uvs[i]);
        }
    }

    void read_colors() {
        const std::optional<Accessor> colors = attribute("COLOR_0", 3, 4);
        if (const auto splats = colors ? std::nullopt : attribute("KHR_gaussian_splatting:SH_DEGREE_0_COEF_0", 3, 3)) {
            append(mesh_.colors, splats, glm::vec3(1));
            for (glm::vec3& color : std::span(mesh_.colors).subspan(first_)) color = srgb_to_linear(splat_color(color));
        }
        append(mesh_.colors, colors, glm::vec3(1));
        if (!colors || colors->components < 4) return;
        mesh_.alphas.resize(first_, 1);
        for (const std::uint32_t source : sources_) mesh_.alphas.push_back(colors->vector(source).a);
    }

    void read_influences() {
        for (std::size_t set = 0;; ++set) {
            const auto joints = attribute(fmt::format("JOINTS_{}", set), 4, 4),
                       weights = attribute(fmt::format("WEIGHTS_{}", set), 4, 4);
            if (!joints || !weights) return;
            if (!joints->holds_indices()) {
                buffers_.document.tolerate(any_attribute,
                                           [&] { joints->node.fail("joints must be unsigned integers"); });
                return;
            }
            check_growth(set);
            if (set == mesh_.influences.size()) mesh_.influences.emplace_back();
            mesh_.influences[set].resize(first_);
            for (const std::uint32_t source : sources_) {
                Influence& influence =
                    mesh_.influences[set].emplace_back(Influence{.weights = weights->vector(source)});
                for (int k = 0; k < 4; ++k) {
                    // A joint of no weight may be any number.
                    influence.joints[k] = influence.weights[k] != 0 ? joints->integer(source, k) : 0;
                    mesh_.joints_needed = std::max<std::size_t>(mesh_.joints_needed, influence.joints[k] + 1);
                }
            }
        }
    }

    void read_targets() {
        const std::vector<JsonNode> targets = buffers_.document.items(primitive_, "targets");
        check_growth(targets.size());
        mesh_.targets.resize(std::max(mesh_.targets.size(), targets.size()));
        for (std::size_t i = 0; i < targets.size(); ++i) {
            const auto change = [&](const std::string& name) {
                std::optional<Accessor> accessor;
                buffers_.document.tolerate(any_attribute, [&] {
                    if (const auto reference = targets[i].find(name))
                        accessor = checked(*reference, {buffers_, *reference, 3, 3});
                });
                return accessor;
            };
            append(mesh_.targets[i].positions, change("POSITION"), glm::vec3(0));
            append(mesh_.targets[i].normals, change("NORMAL"), glm::vec3(0));
            if (attributes_.find("TANGENT")) append(mesh_.targets[i].tangents, change("TANGENT"), glm::vec4(0));
        }
    }

    void check_growth(std::size_t arrays) const {
        if (arrays * (first_ + sources_.size()) > limits::mesh_primitives)
            primitive_.fail(
                fmt::format("its targets or joints are past the limit of {} vertices", limits::mesh_primitives));
    }

    void append_primitives(std::size_t mode, std::uint32_t material_index) {
        const auto base = static_cast<std::uint32_t>(first_);
        const std::size_t size = mode >= triangles ? 3 : mode == points ? 1 : 2;
        if (size == 3 && base == 0) mesh_.triangles.reserve(corners_.size() / size);
        for (const std::uint32_t* corner = corners_.data(); corner != corners_.data() + corners_.size();
             corner += size) {
            if (size == 3) mesh_.triangles.push_back(glm::uvec3(corner[0], corner[1], corner[2]) + base);
            if (size == 2) mesh_.lines.push_back(glm::uvec2(corner[0], corner[1]) + base);
            if (size == 1) mesh_.points.push_back(corner[0] + base);
        }
        std::vector<std::uint32_t>& indices = mesh_.material_indices.at(3 - size);
        indices.insert(indices.end(), corners_.size() / size, material_index);
    }

    Buffers& buffers_;
    const JsonNode& primitive_;
    const JsonNode attributes_;
    Geometry& mesh_;
    const std::size_t first_ = mesh_.shape.positions.size();
    std::optional<DracoPrimitive> draco_;
    std::size_t vertex_count_ = 0;
    std::vector<std::uint32_t> sources_;  // for each vertex that is appended, its element in the accessors
    std::vector<std::uint32_t> corners_;
};

}  // namespace

AttributeNeeds::AttributeNeeds(const Material& material) {
    for_each_map(material, [&](const TextureMap& map) { uv_sets.at(map.uv_set) = true; });
    if (const TextureMap* map = tangent_map_of(material)) tangent_map = {map->uv_set, map->scale, map->rotation};
}

void add_primitive(Buffers& buffers, const JsonNode& primitive, const AttributeNeeds& needs,
                   std::uint32_t material_index, bool reads_colors, Geometry& geometry) {
    PrimitiveReader(buffers, primitive, geometry).read(needs, material_index, reads_colors);
}

}  // namespace rastile::detail::gltf
