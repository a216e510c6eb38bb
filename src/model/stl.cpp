// Facet normals are so often zero or wrong that they are never read.
#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "files/bytes.hpp"
#include "files/file_kind.hpp"
#include "mesh/welder.hpp"
#include "model/plain_mesh.hpp"
#include "model/readers.hpp"
#include "model/words.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t stl_header_bytes = 84, facet_bytes = 50;

std::size_t claimed_facets(std::string_view start) { return read_little_endian<std::uint32_t>(&start[80]); }

bool has_binary_start(std::string_view start) {
    const auto is_binary = [](unsigned char c) { return c < '\t'; };
    return start.size() >= stl_header_bytes && std::ranges::any_of(start.substr(80, 4 + 2 * facet_bytes), is_binary);
}

/// Many binary files start with "solid" too, so the size decides.
bool has_binary_size(ByteSource& source) {
    if (!has_binary_start(source.peek(file_kind_bytes))) return false;
    const std::uint64_t facets = claimed_facets(source.peek(stl_header_bytes));
    return source.bytes_left() == stl_header_bytes + facet_bytes * facets;
}

using Facet = std::array<glm::vec3, 3>;
Facet facet_at(const char* record) { return read_little_endian<Facet>(record + sizeof(glm::vec3)); }

/// Whether records hold triangles, and not padding, text or another format. Those with an area must lie within `room`.
bool look_like_facets(std::string_view records, const Box& room) {
    const auto is_text = [](unsigned char c) { return c >= '\t' && c < 0x7F; };
    bool has_area = false;
    for (; records.size() >= facet_bytes; records.remove_prefix(facet_bytes)) {
        if (std::ranges::all_of(records.substr(0, facet_bytes - 2), is_text)) return false;
        const auto [a, b, c] = facet_at(records.data());
        if (a == b || b == c || c == a) continue;
        if (!room.touches({a, a}) || !room.touches({b, b}) || !room.touches({c, c})) return false;
        has_area = true;
    }
    return has_area;
}

constexpr std::size_t judged_bytes = 64 * facet_bytes;

/// Where further parts of a model could be.
Box room_around(std::span<const glm::vec3> positions) {
    Box box;
    for (const glm::vec3& position : positions) box.add(position);
    return {box.low - 100 * box.longest_side(), box.high + 100 * box.longest_side()};
}

/// Round coordinates have so many zero bytes that binary facets can pass for UTF-16. Control characters tell.
bool is_all_text(std::string_view start) {
    const auto is_binary = [](unsigned char c) { return c < '\t'; };
    const std::string text = decode_text(std::string(start));
    return is_wide_text(start) ? std::ranges::count_if(text, is_binary) <= 1 : !has_binary_start(start);
}

bool starts_as_text(std::string_view start) {
    // Of what may be a binary file, only the header can be text.
    WordReader words(to_lower(decode_text(std::string(is_all_text(start) ? start : start.substr(0, 80)))), "");
    const std::string_view first = words.next();
    return first.starts_with("solid") || (first == "facet" && words.next() == "normal");
}

/// Two conventions share a facet's spare 16 bits. Materialise's header names a default colour, and a clear top bit
/// marks a facet's own, red first. For VisCAM and SolidView, a set top bit does, blue first. MeshLab writes
/// Materialise's header and order, but sets the bit.
std::vector<glm::vec4> facet_colors(std::string_view header, std::span<const std::uint16_t> words) {
    const std::size_t mark = header.substr(0, 76).find("COLOR=");
    const bool is_materialise = mark != std::string_view::npos;
    const bool is_meshlab = header.starts_with("COLOR=\x7F\x7F\x7F MATERIAL=") &&
                            std::ranges::all_of(words, [](std::uint16_t word) { return word >> 15 == 1; });
    const auto is_own = [&](std::uint16_t word) { return is_meshlab || (word >> 15 == 0) == is_materialise; };
    const bool has_own = std::ranges::any_of(words, [&](std::uint16_t word) { return is_own(word) && word != 0; });
    if (!has_own && !is_materialise) return {};
    glm::vec4 fallback(Material().color, 1);
    for (int k = 0; is_materialise && k < 3; ++k)
        fallback[k] = static_cast<float>(static_cast<std::uint8_t>(header[mark + 6 + k])) / 255;
    std::vector<glm::vec4> colors(words.size(), fallback);
    for (std::size_t i = 0; has_own && i < words.size(); ++i) {
        const glm::vec3 fields = glm::vec3(words[i] & 31, words[i] >> 5 & 31, words[i] >> 10 & 31) / 31.0F;
        if (is_own(words[i])) colors[i] = {is_materialise ? fields : glm::vec3(fields.z, fields.y, fields.x), 1};
    }
    return colors;
}

PlainMesh<glm::vec3> read_binary_stl(ByteSource& source, Loader& loader) {
    const std::string header(source.take(stl_header_bytes));
    const std::uint64_t present = source.bytes_left() / facet_bytes, claimed = claimed_facets(header);
    if (claimed > present)
        fail("{}: byte 80: it claims {} triangles, but is cut short after {}", source.name(), claimed, present);

    constexpr std::size_t block_facets = 32768;
    PlainMesh<glm::vec3> mesh;
    Buffer<std::uint16_t> words;
    const auto check_count = [&](std::uint64_t count) -> std::size_t {
        if (count > limits::mesh_primitives)
            fail("{}: it is past the limit of {} primitives", source.name(), limits::mesh_primitives);
        return count;
    };
    // Some writers never go back to fill the count in.
    const std::size_t expected = check_count(claimed == 0 ? present : claimed);
    Welder welder(expected / 2 + 16);
    const auto read_block = [&](std::size_t first, Buffer<Facet>& facets) {
        facets.resize(std::min(block_facets, words.size() - std::min(first, words.size())));
        const std::string_view block = source.take(facets.size() * facet_bytes);
        if (block.size() < facets.size() * facet_bytes)
            fail("{}: byte {}: the file is cut short", source.name(), source.position());
        for (std::size_t i = 0; i < facets.size(); ++i) {
            facets[i] = facet_at(&block[i * facet_bytes]);
            words[first + i] = read_little_endian<std::uint16_t>(&block[i * facet_bytes + 48]);
        }
    };
    const auto read_up_to = [&](std::size_t count) {
        const std::size_t start = words.size();
        mesh.triangles.resize(count);
        words.resize(count);
        // Part of welding takes one thread, so another reads ahead.
        Buffer<Facet> facets, next;
        read_block(start, facets);
        for (std::size_t first = start; first < count; first += block_facets, facets.swap(next)) {
            parallel_invoke(
                [&] {
                    welder.add({facets[0].data(), 3 * facets.size()}, &mesh.triangles[first].x);
                },
                [&] { read_block(first + block_facets, next); });
        }
    };
    read_up_to(expected);
    if (expected < present && look_like_facets(source.peek(judged_bytes), room_around(welder.distinct))) {
        read_up_to(check_count(present));
        add_warning(
            loader.notes,
            {"wrong-count", fmt::format("it claims {} triangles, but has {}, which are all drawn", claimed, present),
             source.name()});
    }
    const bool reads_colors = loader.options.vertex_colors.value_or(true);
    mesh.positions = std::move(welder.distinct);
    const std::vector<glm::vec4> colors = reads_colors ? facet_colors(header, words) : std::vector<glm::vec4>();
    if (std::ranges::adjacent_find(colors, std::not_equal_to()) != colors.end()) {
        mesh.color_faces(colors);
    } else if (!colors.empty()) {
        mesh.colors.assign(mesh.positions.size(), colors[0]);
    }
    return mesh;
}

class AsciiStl {
public:
    explicit AsciiStl(ByteSource& source) : words_(decode_text(source.take_rest()), source.name()) {}

    PlainMesh<glm::dvec3> read() {
        for (std::string word; !(word = to_lower(words_.next())).empty();) {
            if (word == "vertex") {
                glm::dvec3& corner = loop_.emplace_back();
                for (int axis = 0; axis < 3; ++axis) corner[axis] = words_.number();
            } else if (word == "facet") {
                start_facet();
            } else if (word == "normal") {
                skip_normal();
            } else if (word == "endfacet") {
                end_facet();
            } else if (word.starts_with("solid") || word.starts_with("endsolid") || word == "color") {
                solid_ += word.starts_with("solid") ? 1 : 0;
                skip_name(word.starts_with("endsolid"));
            } else if (word != "outer" && word != "loop" && word != "endloop" && word != "end") {
                words_.fail(fmt::format("'{}' is not a word of STL", printable(word)));
            }
        }
        if (is_in_facet_ || !loop_.empty()) words_.fail("the file ends inside a facet");
        return weld();
    }

private:
    // What these two skip ends with its line or, in a file that is all on one line, where the next statement starts.
    void skip_normal() {
        std::string word;
        do word = to_lower(words_.next_in_line());
        while (!word.empty() && !word.ends_with("outer"));
    }

    void skip_name(bool solid_has_ended) {
        // A name may hold any word, even "solid", so only a facet shows that it is over.
        int solids_started = 0;
        for (std::string word, last; !(word = to_lower(words_.next_in_line())).empty(); last = word) {
            if (last.ends_with("facet") && word.starts_with("normal")) {
                solid_ += solids_started;
                start_facet();
                return skip_normal();
            }
            if (word == "solid" && std::exchange(solid_has_ended, false)) ++solids_started;
            solid_has_ended |= word == "endsolid";
        }
    }

    void start_facet() {
        if (is_in_facet_) words_.fail("this facet starts before the last one ends");
        is_in_facet_ = true;
    }

    void end_facet() {
        if (loop_.size() < 3) words_.fail(fmt::format("a facet needs 3 vertices, but this has {}", loop_.size()));
        for (std::size_t i = 2; i < loop_.size(); ++i) {
            corners_.insert(corners_.end(), {loop_[0], loop_[i - 1], loop_[i]});
            mesh_.object_ids.push_back(std::max(solid_, 0));
        }
        loop_.clear();
        is_in_facet_ = false;
    }

    /// Positions are welded as floats from the first one, which keeps the precision of a part far from the origin.
    PlainMesh<glm::dvec3> weld() {
        if (corners_.empty()) return {};
        const glm::dvec3 origin = is_finite(corners_[0]) ? corners_[0] : glm::dvec3(0);
        Buffer<glm::vec3> relative(corners_.size());
        std::ranges::transform(corners_, relative.begin(), [&](const glm::dvec3& corner) { return corner - origin; });
        Welder welder(corners_.size() / 6);
        mesh_.triangles.resize(corners_.size() / 3);
        welder.add(relative, &mesh_.triangles[0].x);
        mesh_.positions.resize(welder.distinct.size());
        for (std::size_t i = 0; i < corners_.size(); ++i)
            mesh_.positions[mesh_.triangles[i / 3][static_cast<int>(i % 3)]] = corners_[i];
        if (solid_ <= 0) mesh_.object_ids.clear();
        return std::move(mesh_);
    }

    WordReader words_;
    PlainMesh<glm::dvec3> mesh_;
    std::vector<glm::dvec3> loop_, corners_;
    std::int32_t solid_ = -1;
    bool is_in_facet_ = false;
};

}  // namespace

bool is_stl(ByteSource& source) {
    if (has_binary_size(source)) return true;
    const std::string_view start = source.peek(file_kind_bytes);
    if (starts_as_text(start)) return true;
    if (is_all_text(start) || !has_binary_start(start)) return false;
    if (describe_foreign_file(start).value_or("binary data") != "binary data") return false;
    // A binary file whose count is wrong is told by its name, or else by facets that fill it.
    if (is_named_as(source, "STL")) return !is_ply(source) && !is_gltf(source);
    return suffix_of(source.name()) == nullptr &&
           look_like_facets(start.substr(stl_header_bytes, judged_bytes), {glm::vec3(-1e9F), glm::vec3(1e9F)}) &&
           (source.bytes_left() - stl_header_bytes) % facet_bytes == 0;
}

Scene read_stl(ByteSource& source, const fs::path& /*path*/, Loader& loader) {
    if (loader.finds_files_only) return {};
    const auto cluster = [&](const auto& arrays) {
        ClusterOptions options = loader.cluster_options();
        options.is_machined = true;
        options.is_welded = arrays.alphas.empty();  // only faces with colours of their own have copies
        std::shared_ptr<ClusteredMesh> mesh = cluster_mesh(arrays.data(), 1, options);
        if (const std::size_t lost = arrays.triangles.size() - mesh->primitive_count())
            add_warning(loader.warnings, {.kind = "non-finite-vertex",
                                          .message = "a facet is not finite, and is skipped",
                                          .file = source.name(),
                                          .count = lost});
        return mesh;
    };
    const std::string start(source.peek(file_kind_bytes));
    const bool is_text = starts_as_text(start) &&
                         (is_all_text(start) || to_lower(decode_text(start)).find("endsolid") != std::string::npos);
    std::shared_ptr<ClusteredMesh> mesh = is_text && !has_binary_size(source)
                                              ? cluster(AsciiStl(source).read())
                                              : cluster(read_binary_stl(source, loader));
    mesh->set_materials({plain_material(*mesh, loader)});
    return loader.scene_of(std::move(mesh), source.name());
}

}  // namespace rastile::detail
