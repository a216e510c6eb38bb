// What PLY's usual elements mean.
#include <mutex>
#include <numeric>

#include "base/diagnostics.hpp"
#include "model/plain_mesh.hpp"
#include "model/ply/ply_splats.hpp"
#include "model/readers.hpp"
#include "model/splats.hpp"
#include "model/triangulate.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

using PlyMesh = PlainMesh<glm::dvec3>;

constexpr std::size_t slab_points = 1 << 17;

class PlyReader {
public:
    PlyReader(ByteSource& source, const fs::path& path, Loader& loader)
        : file_(source), name_(source.name()), loader_(loader) {
        for (PlyFile::Comment& comment : file_.texture_files) {
            // MeshLab's stand-in for the model's own name.
            if (const std::size_t own = comment.text.find("<this>"); own != std::string::npos)
                comment.text.replace(
                    own, 6, (to_lower(path.extension().string()) == ".gz" ? path.stem() : path).stem().string());
            const auto found = loader.find_texture({path.parent_path()}, {comment.text, name_, comment.line});
            textures_.push_back(found && !loader.finds_files_only ? &loader.textures.request(loader.assets, {*found})
                                                                  : nullptr);
        }
        // Beside a texture, colours are nearly always a coarse copy of it.
        reads_colors_ =
            loader.options.vertex_colors.value_or(std::ranges::count(textures_, nullptr) == std::ssize(textures_));
    }

    Scene read() {
        std::shared_ptr<ClusteredMesh> mesh;
        parallel_invoke([&] { loader_.decode_textures(); }, [&] { mesh = read_elements(); });
        std::vector<Material> materials;
        for (std::size_t i = 0; i < textures_.size(); ++i) {
            const PlyFile::Comment& comment = file_.texture_files[i];
            materials.push_back(
                plain_material(*mesh, loader_, loader_.texture_of(textures_[i], {comment.text, name_, comment.line})));
        }
        if (materials.empty()) materials.push_back(plain_material(*mesh, loader_));
        if (materials[0].color_map.texture && !has_uvs_)
            add_warning(loader_.warnings, {"missing-uvs", "the model has a texture but no texture coordinates", name_});
        mesh->set_materials(std::move(materials));
        return loader_.scene_of(std::move(mesh), name_);
    }

private:
    std::size_t material_count() const { return std::max<std::size_t>(textures_.size(), 1); }

    std::shared_ptr<ClusteredMesh> read_elements() {
        const auto vertices = std::ranges::find(file_.elements, "vertex", &PlyElement::name);
        if (vertices == file_.elements.end()) fail("{}: it has no 'vertex' element", name_);
        vertex_count_ = vertices->count;
        const bool is_cloud = std::ranges::none_of(file_.elements, [](const PlyElement& element) {
            return element.count > 0 &&
                   (element.name == "face" || element.name == "tristrips" || element.name == "edge");
        });
        PlyColor color(*vertices);
        PlySplats splats(*vertices);
        for (const PlyElement& element : file_.elements) {
            if (&element == &*vertices) {
                if (is_cloud && splats && !color.rgb) {
                    note_splats(loader_.notes, name_);
                    if (!loader_.options.up_axis && !loader_.is_in_scene_file)
                        add_warning(
                            loader_.notes,
                            {"y-down",
                             "most splats are captured with Y down; if these hang upside down, give --up-axis -y",
                             name_});
                    return cluster_cloud(element.count,
                                         [&](std::size_t count) { return read_splats(element, count, splats); });
                }
                if (is_cloud) return read_cloud(element, color);
                mesh_ = read_vertices(element, element.count, color);
                scale_colors(mesh_, color);
            } else if (element.name == "chunk" && splats) {
                splats.read_chunks(file_, element);
            } else if (element.name == "face" || element.name == "tristrips") {
                read_faces(element);
            } else {
                read_edges(element);
            }
        }
        const bool vertices_differ =
            std::ranges::adjacent_find(mesh_.colors, std::not_equal_to()) != mesh_.colors.end();
        const bool faces_differ = std::ranges::adjacent_find(face_colors_, std::not_equal_to()) != face_colors_.end();
        face_colors_.resize(face_colors_.empty() ? 0 : mesh_.triangles.size(), glm::vec4(1));
        if (!face_colors_.empty() && (mesh_.colors.empty() || (faces_differ && !vertices_differ)))
            mesh_.color_faces(face_colors_);
        if (!corner_uvs_.empty()) mesh_.uvs = std::move(corner_uvs_);
        mesh_.uv_indices.resize(mesh_.uv_indices.empty() ? 0 : mesh_.triangles.size(), glm::uvec3(no_index));
        mesh_.material_indices.resize(material_count() > 1 ? mesh_.triangles.size() + mesh_.lines.size() : 0, 0);
        has_uvs_ = !mesh_.uvs.empty();
        return cluster_mesh(mesh_.data(), material_count(), loader_.cluster_options());
    }

    PlyMesh read_vertices(const PlyElement& element, std::size_t count, PlyColor& color) {
        PlyMesh mesh;
        const PlyVector<3> position(element, {{{"x"}, {"y"}, {"z"}}});
        const PlyVector<3> normal(element, {{{"nx", "normal_x"}, {"ny", "normal_y"}, {"nz", "normal_z"}}});
        const PlyVector<2> uv(element, {{{"s", "u", "texture_u", "texture_s"}, {"t", "v", "texture_v", "texture_t"}}});
        if (!position) fail("{}: its vertices need the properties x, y and z", name_);
        const bool has_colors = color.rgb && reads_colors_;
        mesh.positions.resize(count);
        mesh.normals.resize(normal ? count : 0);
        mesh.uvs.resize(uv ? count : 0);
        mesh.colors.resize(has_colors ? count : 0);
        mesh.alphas.resize(has_colors && color.alpha ? count : 0);
        for (std::size_t i = 0; i < count; ++i) {
            file_.read(element, record_);
            mesh.positions[i] = position.of(record_);
            if (normal) mesh.normals[i] = normal.of(record_);
            if (uv) mesh.uvs[i] = uv.of(record_);
            if (!has_colors) continue;
            const glm::vec4 rgba = color.of(record_);
            mesh.colors[i] = rgba;
            if (color.alpha) mesh.alphas[i] = rgba.a;
        }
        has_uvs_ = static_cast<bool>(uv);
        return mesh;
    }

    static void scale_colors(PlyMesh& mesh, const PlyColor& color) {
        const glm::vec4 one = color.one();
        if (one == glm::vec4(1)) return;
        for (glm::vec3& rgb : mesh.colors) rgb /= one.r;
        for (float& alpha : mesh.alphas) alpha /= one.a;
    }

    PlyMesh read_splats(const PlyElement& element, std::size_t count, PlySplats& splats) {
        PlyMesh mesh;
        for (std::size_t i = 0; i < count; ++i) {
            file_.read(element, record_);
            const PlySplats::Point point = splats.next(file_, record_);
            mesh.positions.push_back(point.position);
            if (reads_colors_) mesh.colors.push_back(point.color);
        }
        return mesh;
    }

    std::shared_ptr<ClusteredMesh> read_cloud(const PlyElement& element, PlyColor& color) {
        if (!color.has_floats())
            return cluster_cloud(element.count,
                                 [&](std::size_t count) { return read_vertices(element, count, color); });
        // No slab's colours are known before the last is read.
        std::vector<PlyMesh> slabs;
        for (std::size_t first = 0; first <= element.count; first += slab_points)
            slabs.push_back(read_vertices(element, std::min(slab_points, element.count - first), color));
        for (PlyMesh& slab : slabs) scale_colors(slab, color);
        auto next = slabs.begin();
        return cluster_cloud(element.count, [&](std::size_t /*count*/) { return std::move(*next++); });
    }

    /// A cloud is clustered in slabs, so that its file's arrays need not be in memory whole.
    std::shared_ptr<ClusteredMesh> cluster_cloud(std::size_t count, FunctionRef<PlyMesh(std::size_t)> read_slab) const {
        std::vector<std::shared_ptr<ClusteredMesh>> slabs(count / slab_points + 1);
        std::vector<std::uint8_t> is_clear(slabs.size());  // all its alphas are 0, so it was clustered without them
        ClusterOptions options{.coplanar = Coplanar::off};
        std::mutex reading;
        std::size_t slabs_read = 0;
        const auto take_slab = [&](std::size_t /*any*/) {
            std::unique_lock lock(reading);
            const std::size_t number = std::exchange(slabs_read, slabs.size());  // stays so if reading throws
            if (number == slabs.size()) return;
            PlyMesh slab = read_slab(std::min(slab_points, count - number * slab_points));
            slabs_read = number + 1;
            lock.unlock();
            is_clear[number] = std::ranges::count(slab.alphas, 0.0F) == std::ssize(slab.positions);
            slab.points.resize(slab.positions.size());
            std::iota(slab.points.begin(), slab.points.end(), 0);
            slabs[number] = cluster_mesh(slab.data(), material_count(), options);
        };
        // A scan may start with a long run of NaN, which cannot say where the origin is best put.
        do take_slab(0);
        while (slabs_read < slabs.size() && slabs[slabs_read - 1]->clusters.empty());
        options.origin = slabs[0]->origin = slabs[slabs_read - 1]->origin;
        parallel_for(slabs.size() - slabs_read, 1, take_slab);
        const bool uses_alpha = std::ranges::count(is_clear, 0) > 0;
        for (std::size_t number = 0; uses_alpha && number < slabs.size(); ++number) {
            if (is_clear[number] != 0) make_clear(*slabs[number]);
        }
        for (const std::shared_ptr<ClusteredMesh>& slab : std::span(slabs).subspan(1))
            slabs[0]->append(std::move(*slab));
        slabs[0]->fit_boxes();
        return slabs[0];
    }

    static void make_clear(ClusteredMesh& slab) {
        for (ClusteredMesh::Storage& storage : slab.storage) {
            for (MeshVertex& vertex : storage.vertices) vertex.alpha = 0;
        }
        slab.has.alphas = !slab.clusters.empty();
    }

    std::uint32_t vertex_at(double index) const {
        if (!(index >= 0 && index < static_cast<double>(vertex_count_)))
            file_.fail(fmt::format("vertex index {} is out of range: the file has {}", index, vertex_count_));
        return static_cast<std::uint32_t>(index);
    }

    /// Any element but "edge" is read and ignored.
    void read_edges(const PlyElement& element) {
        const PlyVector<2> ends(element, {{{"vertex1", "v1"}, {"vertex2", "v2"}}});
        for (std::size_t i = 0; i < element.count; ++i) {
            file_.read(element, record_);
            if (element.name == "edge" && ends)
                mesh_.lines.emplace_back(vertex_at(ends.of(record_).x), vertex_at(ends.of(record_).y));
        }
    }

    void read_faces(const PlyElement& element) {
        const std::optional<std::size_t> indices = element.find({"vertex_indices", "vertex_index"}, true);
        const std::optional<std::size_t> uvs = element.find({"texcoord"}, true), texture = element.find({"texnumber"});
        PlyColor color(element);
        if (element.count == 0) return;
        if (!indices) fail("{}: its '{}' element needs the list vertex_indices", name_, element.name);
        mesh_.triangles.reserve(element.count);
        for (std::size_t face = 0; face < element.count; ++face) {
            file_.read(element, record_);
            if (record_.has_more)
                add_warning(
                    loader_.notes,
                    {"extra-values",
                     "a face has more values than the header says, so only its corners and UVs are used", name_});
            const std::vector<double>& corners = record_.lists[*indices];
            element.name == "face" ? cut_polygon(corners) : cut_strips(corners);
            const auto first_uv = static_cast<std::uint32_t>(corner_uvs_.size());
            const bool has_uvs = uvs && record_.lists[*uvs].size() == 2 * corners.size();
            for (std::size_t i = 0; has_uvs && i < corners.size(); ++i)
                corner_uvs_.emplace_back(record_.lists[*uvs][2 * i], record_.lists[*uvs][2 * i + 1]);
            for (const glm::uvec3& cut : cuts_) {
                const auto is_diagonal = [&](std::size_t from, std::size_t to) {
                    return element.name == "face" && to != from + 1 && to + corners.size() != from + 1;
                };
                const std::size_t triangle = mesh_.triangles.size();
                mesh_.triangles.emplace_back(vertex_at(corners[cut.x]), vertex_at(corners[cut.y]),
                                             vertex_at(corners[cut.z]));
                mesh_.diagonals.push_back(is_diagonal(cut.y, cut.z) | is_diagonal(cut.z, cut.x) << 1 |
                                          is_diagonal(cut.x, cut.y) << 2);
                if (has_uvs) put(mesh_.uv_indices, triangle, cut + first_uv, glm::uvec3(no_index));
                if (color.rgb && reads_colors_ && !record_.has_more)
                    put(face_colors_, triangle, color.of(record_), color.one());
                const double number = texture ? record_.numbers[*texture] : 0;
                if (number > 0 && number < static_cast<double>(material_count()))
                    put(mesh_.material_indices, triangle, static_cast<std::uint32_t>(number), 0U);
            }
        }
        for (glm::vec4& rgba : face_colors_) rgba /= color.one();
    }

    template <class T>
    static void put(Buffer<T>& values, std::size_t index, const T& value, const T& otherwise) {
        values.resize(index, otherwise);
        values.push_back(value);
    }

    void cut_polygon(const std::vector<double>& corners) {
        cuts_.clear();
        if (corners.size() == 3) return cuts_.push_back({0, 1, 2});
        if (corners.size() < 3)
            return add_warning(loader_.warnings,
                               {"short-element", "a face has under 3 vertices, and is skipped", name_});
        if (corners.size() > limits::polygon_corners)
            file_.fail(fmt::format("a face is past the limit of {} corners", limits::polygon_corners));
        polygon_.clear();
        // Faces that come before the vertices can only be fanned, which a point at infinity brings about.
        for (const double index : corners)
            polygon_.push_back(vertex_at(index) < mesh_.positions.size() ? mesh_.positions[vertex_at(index)]
                                                                         : glm::dvec3(1e300));
        triangulate(polygon_, cuts_);
    }

    /// −1 ends a strip.
    void cut_strips(const std::vector<double>& corners) {
        cuts_.clear();
        for (std::uint32_t i = 0, length = 0; i < corners.size(); ++i) {
            length = corners[i] == -1 || corners[i] == no_index ? 0 : length + 1;
            if (length >= 3)
                cuts_.push_back(length % 2 == 1 ? glm::uvec3(i - 2, i - 1, i) : glm::uvec3(i - 1, i - 2, i));
        }
    }

    PlyFile file_;
    const std::string& name_;
    Loader& loader_;
    std::vector<const TextureCache::Entry*> textures_;
    bool reads_colors_ = true, has_uvs_ = false;
    std::size_t vertex_count_ = 0;
    PlyMesh mesh_;
    Buffer<glm::vec2> corner_uvs_;
    Buffer<glm::vec4> face_colors_;
    PlyRecord record_;
    std::vector<glm::dvec3> polygon_;
    std::vector<glm::uvec3> cuts_;
};

}  // namespace

bool is_ply(ByteSource& source) {
    const std::string start = decode_text(std::string(source.peek(32)));
    return to_lower(trim(std::string_view(start).substr(0, start.find_first_of("\r\n")))) == "ply";
}

Scene read_ply(ByteSource& source, const fs::path& path, Loader& loader) {
    const auto read = [&](ByteSource& bytes) {
        PlyReader reader(bytes, path, loader);
        return loader.finds_files_only ? Scene() : reader.read();
    };
    if (is_wide_text(source.peek(32))) {
        const std::string text = decode_text(source.take_rest());
        ByteSource narrow(source.name(), text);
        return read(narrow);
    }
    return read(source);
}

}  // namespace rastile::detail
