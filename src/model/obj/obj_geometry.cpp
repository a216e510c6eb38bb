#include "model/obj/obj_geometry.hpp"

#include <numeric>

#include "base/diagnostics.hpp"
#include "model/triangulate.hpp"

namespace rastile::detail {

/// How much of everything the chunks before this one hold.
struct ObjGeometry::ChunkStart {
    ObjIndices vertices{0};
    glm::vec<3, std::size_t> primitives{0};
    std::size_t lines_of_text = 0;
};

/// Resolves one chunk's elements, and writes their primitives to their places in the whole.
class ObjGeometry::ElementReader {
public:
    ElementReader(ObjGeometry& whole, ObjChunk& chunk, const ChunkStart& start)
        : whole_(whole),
          chunk_(chunk),
          start_(start),
          next_(start.primitives),
          totals_(whole.positions_.size(), whole.uvs_.size(), whole.normals_.size()) {}

    void read(std::span<const ObjNames::Run> runs) {
        std::size_t first_corner = 0;
        const ObjIndices* base = chunk_.relative_bases.data();
        for (std::size_t index = 0; index < chunk_.elements.size(); ++index) {
            if (runs.size() > 1 && runs[1].first_element == index) runs = runs.subspan(1);
            const ObjElement& element = chunk_.elements[index];
            line_ = start_.lines_of_text + element.line;
            state_ = runs.front().state;
            if (!resolve(first_corner, element.corner_count,
                         element.is_relative ? start_.vertices + *base++ : ObjIndices(0)))
                return;
            first_corner += element.corner_count;
            add(static_cast<Primitive>(element.kind));
        }
    }

private:
    bool resolve(std::size_t first_corner, std::size_t count, const ObjIndices& before) {
        corners_.resize(count);
        points_.resize(count);
        for (std::size_t i = 0; i < count; ++i) {
            const ObjIndices corner = chunk_.corner(first_corner + i);
            glm::uvec3& resolved = corners_[i] = glm::uvec3(no_index);
            for (int field = 0; field < 3; ++field) {
                const int index = corner[field] < 0 ? before[field] + corner[field] : corner[field] - 1;
                if (index >= 0 && index < totals_[field]) {
                    resolved[field] = index;
                } else if (field == 0) {
                    const std::string known =
                        corner.x < 0 ? fmt::format("{} before this line", before.x) : fmt::format("{}", totals_.x);
                    chunk_.error =
                        note("", fmt::format("vertex index {} is out of range: the file has {}", corner.x, known));
                    return false;
                } else if (corner[field] != 0) {
                    warn("missing-attribute", [&] {
                        return fmt::format("'{}' number {} does not exist, and is treated as absent",
                                           field == 1 ? "vt" : "vn", corner[field]);
                    });
                }
            }
            points_[i] = whole_.positions_[resolved.x];
        }
        const auto unusable =
            std::ranges::find_if(points_, [](const glm::dvec3& point) { return !is_finite(glm::vec3(point)); });
        if (unusable == points_.end()) return true;
        // The whole element is put on that vertex. A mesh then leaves it out, and later triangles keep their IDs.
        const std::uint32_t vertex = corners_[unusable - points_.begin()].x;
        for (glm::uvec3& corner : corners_) corner.x = vertex;
        warn("non-finite-vertex",
             [&] { return fmt::format("vertex {} is not finite, so this element is skipped", vertex + 1); });
        return true;
    }

    void add(Primitive kind) {
        const std::size_t count = corners_.size(), first_line = whole_.triangles_.size(),
                          first_point = first_line + whole_.lines_.size();
        if (kind == Primitive::triangle && count == 3) return add_triangle({0, 1, 2});
        if (kind == Primitive::triangle) {
            triangulate(points_, cuts_);
            for (const glm::uvec3& cut : cuts_) add_triangle(cut);
        }
        for (std::size_t i = 1; kind == Primitive::line && i < count; ++i) {
            whole_.lines_[next_.y] = {corners_[i - 1].x, corners_[i].x};
            describe(first_line + next_.y++);
        }
        for (std::size_t i = 0; kind == Primitive::point && i < count; ++i) {
            whole_.points_[next_.z] = corners_[i].x;
            describe(first_point + next_.z++);
        }
    }

    void add_triangle(const glm::uvec3& cut) {
        const std::size_t index = next_.x++, count = corners_.size();
        const auto field = [&](int which) {
            return glm::uvec3(corners_[cut.x][which], corners_[cut.y][which], corners_[cut.z][which]);
        };
        const auto is_diagonal = [&](std::size_t from, std::size_t to) {
            return to != from + 1 && to + count != from + 1;
        };
        whole_.triangles_[index] = field(0);
        whole_.text_lines_[index] = static_cast<std::uint32_t>(line_);
        whole_.diagonals_[index] =
            is_diagonal(cut.y, cut.z) | is_diagonal(cut.z, cut.x) << 1 | is_diagonal(cut.x, cut.y) << 2;
        if (!whole_.uv_indices_.empty()) whole_.uv_indices_[index] = field(1);
        if (!whole_.normal_indices_.empty()) whole_.normal_indices_[index] = field(2);
        if (!whole_.smoothing_groups_.empty()) whole_.smoothing_groups_[index] = state_.smoothing;
        describe(index);
    }

    void describe(std::size_t primitive) {
        if (!whole_.material_indices_.empty()) whole_.material_indices_[primitive] = state_.material;
        if (!whole_.object_ids_.empty()) whole_.object_ids_[primitive] = state_.piece;
    }

    Warning note(std::string kind, std::string message) const {
        return {.kind = std::move(kind), .message = std::move(message), .file = {}, .line = line_};
    }

    /// A file can have millions of these, so only the first is put into words.
    template <class Message>
    void warn(std::string_view kind, const Message& message) {
        const auto known = std::ranges::find(chunk_.warnings, kind, &Warning::kind);
        known != chunk_.warnings.end() ? void(++known->count)
                                       : chunk_.warnings.push_back(note(std::string(kind), message()));
    }

    ObjGeometry& whole_;
    ObjChunk& chunk_;
    const ChunkStart& start_;
    glm::vec<3, std::size_t> next_;
    ObjIndices totals_;
    std::size_t line_ = 0;
    ObjState state_;
    std::vector<glm::uvec3> corners_, cuts_;
    std::vector<glm::dvec3> points_;
};

ObjGeometry::ObjGeometry(std::deque<ObjChunk>& chunks, const ObjNames& names, const std::string& file,
                         std::vector<Warning>& warnings) {
    std::vector<ChunkStart> starts(1);
    glm::bvec3 follows_position(true);
    for (const ObjChunk& chunk : chunks) {
        const ChunkStart last = starts.back();
        starts.push_back(
            {.vertices = last.vertices + ObjIndices(chunk.positions.size(), chunk.uvs.size(), chunk.normals.size()),
             .primitives = last.primitives + chunk.primitive_counts,
             .lines_of_text = last.lines_of_text + chunk.line_count});
        follows_position = follows_position && chunk.follows_position;
    }
    gather_colors(chunks, starts);
    gather_vertices(chunks, starts);

    // Arrays that would say nothing are left empty.
    const auto counts = starts.back().primitives;
    const std::size_t total = counts.x + counts.y + counts.z;
    const auto needs_indices = [&](std::size_t count, bool follows) {
        return count > 0 && !(follows && count == positions_.size());
    };
    triangles_.resize(counts.x);
    diagonals_.resize(counts.x);
    text_lines_.resize(counts.x);
    lines_.resize(counts.y);
    points_.resize(counts.z);
    if (needs_indices(uvs_.size(), follows_position.y)) uv_indices_.resize(counts.x);
    if (needs_indices(normals_.size(), follows_position.z)) normal_indices_.resize(counts.x);
    if (names.has_smoothing) smoothing_groups_.resize(counts.x);
    if (names.materials.size() > 1) material_indices_.resize(total);
    if (names.pieces.size() > 1) object_ids_.resize(total);

    parallel_for(chunks.size(), 1, [&](std::size_t index) {
        ObjChunk& chunk = chunks[index];
        chunk.warnings.clear();
        ElementReader(*this, chunk, starts[index]).read(names.runs[index]);
        chunk = {.warnings = std::move(chunk.warnings), .error = std::move(chunk.error)};
    });
    for (ObjChunk& chunk : chunks) {
        if (chunk.error) fail("{}:{}: {}", file, chunk.error->line, chunk.error->message);
        for (Warning& warning : chunk.warnings) warning.file = file, add_warning(warnings, warning);
    }
    chunks.clear();

    if (total == 0) {
        points_.resize(positions_.size());
        std::iota(points_.begin(), points_.end(), 0);
    }
    if (triangles_.empty()) {
        normals_.clear();
        if (uvs_.size() != positions_.size()) uvs_.clear();
    }
    finish_colors(names.materials.size());
}

void ObjGeometry::gather_vertices(std::deque<ObjChunk>& chunks, const std::vector<ChunkStart>& starts) {
    const ObjIndices totals = starts.back().vertices;
    positions_.resize(totals.x), uvs_.resize(totals.y), normals_.resize(totals.z);
    parallel_for(chunks.size(), 1, [&](std::size_t index) {
        ObjChunk& chunk = chunks[index];
        const ObjIndices& start = starts[index].vertices;
        std::ranges::copy(std::exchange(chunk.positions, {}), positions_.begin() + start.x);
        std::ranges::copy(std::exchange(chunk.uvs, {}), uvs_.begin() + start.y);
        std::ranges::copy(std::exchange(chunk.normals, {}), normals_.begin() + start.z);
    });
}

void ObjGeometry::gather_colors(const std::deque<ObjChunk>& chunks, const std::vector<ChunkStart>& starts) {
    if (std::ranges::all_of(chunks,
                            [](const ObjChunk& chunk) { return chunk.colors.empty() && chunk.polypaint.empty(); }))
        return;
    colors_.assign(starts.back().vertices.x, ObjChunk::no_color);
    float brightest = 0;
    for (std::size_t index = 0; index < chunks.size(); ++index) {
        std::ranges::copy(chunks[index].colors, colors_.begin() + starts[index].vertices.x);
        for (const glm::vec3& color : chunks[index].colors)
            brightest = std::max({brightest, color.r, color.g, color.b});
    }
    // Colours from 0 to 1 can overshoot a little. Anything more is on a scale to 255.
    if (brightest >= 2) std::ranges::for_each(colors_, [](glm::vec3& color) { color /= 255; });
    std::size_t vertex = 0;
    for (const ObjChunk& chunk : chunks) {
        for (std::size_t i = 0; i < chunk.polypaint.size() && vertex < colors_.size(); ++i)
            colors_[vertex++] = chunk.polypaint[i];
    }
}

void ObjGeometry::finish_colors(std::size_t material_count) {
    material_has_colors.assign(material_count, false);
    if (colors_.empty()) return;
    std::size_t primitive = 0;
    const auto visit = [&](std::uint32_t first_vertex) {
        if (colors_[first_vertex].r >= 0)
            material_has_colors[material_indices_.empty() ? 0 : material_indices_[primitive]] = true;
        ++primitive;
    };
    for (const glm::uvec3& triangle : triangles_) visit(triangle.x);
    for (const glm::uvec2& line : lines_) visit(line.x);
    for (const std::uint32_t point : points_) visit(point);
    std::ranges::replace_if(
        colors_, [](const glm::vec3& color) { return color.r < 0; }, glm::vec3(1));
}

MeshData ObjGeometry::mesh_data() const {
    return {.positions = std::span<const glm::dvec3>(positions_),
            .triangles = triangles_,
            .lines = lines_,
            .points = points_,
            .normals = normals_,
            .uvs = uvs_,
            .colors = colors_,
            .normal_indices = normal_indices_,
            .uv_indices = uv_indices_,
            .smoothing_groups = smoothing_groups_,
            .diagonals = diagonals_,
            .material_indices = material_indices_,
            .object_ids = object_ids_};
}

}  // namespace rastile::detail
