// Plain `v`, `vt`, `vn` and `f` lines, which are nearly all of a file, are read in one pass over their characters.
// Every other statement is checked word by word, and tinyobjloader reads its indices.
#include "model/obj/obj_chunk.hpp"

#include <charconv>
#include <sstream>

#include "base/diagnostics.hpp"
#include "files/numbers.hpp"
#include "model/obj/tinyobj.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

constexpr std::ptrdiff_t longest_index = 9;

/// Moves past an index, and returns how many digits it has after any leading zeros; −1 if there is none.
std::ptrdiff_t skip_index(const char*& at, const char* end) {
    if (end - at > 1 && (*at == '-' || *at == '+') && is_digit(at[1])) ++at;
    const char* const start = at;
    while (at != end && *at == '0') ++at;
    const char* const significant = at;
    at = skip_digits(at, end);
    return at == start ? -1 : at - significant;
}

const char* skip_blanks(const char* at) {
    while (is_blank(*at)) ++at;
    return at;
}

/// Just past the line's ending if only blanks come before it, and otherwise null.
const char* skip_line_ending(const char* at) {
    at = skip_blanks(at);
    if (*at == '\r') ++at;
    return *at == '\n' ? at + 1 : nullptr;
}

/// Reads an index of up to `longest_index` digits that does not start with 0. Null if there is none.
const char* read_plain_index(const char* at, int& index) {
    const bool is_negative = *at == '-';
    if (is_negative) ++at;
    if (*at < '1' || *at > '9') return nullptr;
    const char* const start = at;
    unsigned value = 0;
    for (; is_digit(*at); ++at) value = value * 10 + (*at - '0');
    index = static_cast<int>(is_negative ? 0 - value : value);
    return at - start <= longest_index ? at : nullptr;
}

/// One of v, v/vt, v//vn and v/vt/vn.
const char* read_plain_corner(const char* at, ObjIndices& corner) {
    at = read_plain_index(at, corner.x);
    if (at == nullptr || *at != '/') return at;
    if (*++at != '/') at = read_plain_index(at, corner.y);
    return at == nullptr || *at != '/' ? at : read_plain_index(at + 1, corner.z);
}

class ChunkParser {
public:
    ChunkParser(const std::string& text, ObjChunk& chunk) : reader_(text), chunk_(chunk) {}

    void run() {
        try {
            for (read_plain_lines(); reader_.next(); read_plain_lines()) read_statement();
        } catch (const Error& error) {
            chunk_.error = Warning{.kind = {}, .message = error.what(), .file = {}, .line = reader_.line};
        }
        chunk_.line_count = reader_.lines_read;
    }

private:
    /// The numbers of a `v` line: a position, and perhaps a colour.
    using Numbers = std::array<double, 6>;

    void read_plain_lines() {
        while (!reader_.rest().empty()) {
            const char* const start = reader_.rest().data();
            const char* const end = *start == 'v'   ? read_plain_vertex(start + 1)
                                    : *start == 'f' ? read_plain_face(start + 1)
                                                    : nullptr;
            if (end == nullptr) return;
            reader_.skip_line(end - start);
        }
    }

    /// These two return where the next line starts. If the line is not plain, they keep nothing and return null.
    const char* read_plain_vertex(const char* at) {
        const char kind = *at == 't' || *at == 'n' ? *at++ : 'v';
        Numbers numbers{};
        std::size_t count = 0;
        const char* end = nullptr;
        while ((end = skip_line_ending(at)) == nullptr) {
            if (!is_blank(*at) || count == numbers.size()) return nullptr;
            at = read_plain_number(skip_blanks(at), numbers[count++]);
            if (at == nullptr) return nullptr;
        }
        if (count < (kind == 't' ? 1 : 3)) return nullptr;
        add_vertex(kind, numbers, count);
        return end;
    }

    const char* read_plain_face(const char* at) {
        const std::size_t first = chunk_.corners.size();
        const char* end = nullptr;
        while (at != nullptr && (end = skip_line_ending(at)) == nullptr)
            at = is_blank(*at) ? read_plain_corner(skip_blanks(at), chunk_.corners.emplace_back(0)) : nullptr;
        const std::size_t count = chunk_.corners.size() - first;
        if (end == nullptr || count < 3 || count > limits::polygon_corners) {
            chunk_.corners.resize(first);
            return nullptr;
        }
        add_element(Primitive::triangle, count, count - 2, reader_.lines_read + 1);
        return end;
    }

    void add_vertex(char kind, const Numbers& numbers, std::size_t count) {
        if (kind == 't') return void(chunk_.uvs.emplace_back(numbers[0], numbers[1]));
        if (kind == 'n') return void(chunk_.normals.emplace_back(numbers[0], numbers[1], numbers[2]));
        chunk_.positions.emplace_back(numbers[0], numbers[1], numbers[2]);
        // Three more numbers are a colour. Fewer are a weight, which only curves use.
        if (count < numbers.size()) return;
        chunk_.colors.resize(chunk_.positions.size(), ObjChunk::no_color);
        const glm::vec3 color(numbers[3], numbers[4], numbers[5]);
        if (is_finite(color)) chunk_.colors.back() = glm::max(color, 0.0F);
    }

    /// Its corners are the last of the chunk's.
    void add_element(Primitive kind, std::size_t corner_count, std::size_t primitive_count, std::size_t line) {
        int signs = 0, uv_offsets = 0, normal_offsets = 0;
        for (const ObjIndices& corner : std::span(chunk_.corners).last(corner_count)) {
            signs |= corner.x | corner.y | corner.z;
            uv_offsets |= corner.y ^ corner.x;
            normal_offsets |= corner.z ^ corner.x;
        }
        const bool is_relative = signs < 0;
        if (is_relative || uv_offsets != 0) chunk_.follows_position.y = false;
        if (is_relative || normal_offsets != 0) chunk_.follows_position.z = false;
        if (is_relative)
            chunk_.relative_bases.emplace_back(chunk_.positions.size(), chunk_.uvs.size(), chunk_.normals.size());
        ObjElement& element = chunk_.elements.emplace_back();
        element.line = static_cast<std::uint32_t>(line);
        element.corner_count = corner_count;
        element.kind = static_cast<unsigned>(kind);
        element.is_relative = is_relative;
        chunk_.primitive_counts[static_cast<int>(kind)] += primitive_count;
    }

    [[gnu::noinline]] void read_statement() {
        std::string_view keyword = reader_.keyword;
        std::string lower;
        if (keyword.empty() || keyword[0] == '#') return keyword == "#MRGB" ? read_polypaint() : void();
        if (keyword.size() > 2 || keyword[0] < 'a' || keyword.back() < 'a') keyword = lower = to_lower(keyword);
        if (keyword == "v") return read_vertex('v', 3, 6);
        if (keyword == "f" || keyword == "fo") return read_element(Primitive::triangle, 3);
        if (keyword == "vt") return read_vertex('t', 1, 2);
        if (keyword == "vn") return read_vertex('n', 3, 3);
        if (keyword == "l") return read_element(Primitive::line, 2);
        if (keyword == "p") return read_element(Primitive::point, 1);
        if (keyword == "usemtl") return add_directive(ObjDirective::Kind::material);
        if (keyword == "mtllib") return add_directive(ObjDirective::Kind::library);
        if (keyword == "o") return add_directive(ObjDirective::Kind::object);
        if (keyword == "g") return add_directive(ObjDirective::Kind::group);
        if (keyword == "s") return add_directive(ObjDirective::Kind::smoothing);
        constexpr std::array<std::string_view, 10> harmless{"vp",       "mg",     "lod",    "bevel",      "c_interp",
                                                            "d_interp", "usemap", "maplib", "shadow_obj", "trace_obj"};
        if (std::ranges::find(harmless, keyword) == harmless.end()) {
            warn("unknown-statement",
                 fmt::format("'{}' statements are not supported, and are ignored", printable(reader_.keyword)));
        }
    }

    void read_vertex(char kind, std::size_t least, std::size_t most) {
        Numbers numbers{};
        std::size_t count = 0;
        while (count < most) {
            const std::string_view word = take_word(reader_.arguments);
            if (word.empty() || word[0] == '#') break;
            const std::optional<double> number = read_exported_number(word);
            if (!number) fail("'{}' is not a number", printable(word));
            numbers[count++] = *number;
            // In "1.#INF", the sign starts no comment.
            if (std::isfinite(*number) && word.find('#') != std::string_view::npos) break;
        }
        if (count < least) fail("'{}' needs {} numbers, but has {}", to_lower(reader_.keyword), least, count);
        add_vertex(kind, numbers, count);
    }

    void read_element(Primitive kind, std::size_t least_corners) {
        const std::string_view corners = trim(reader_.arguments.substr(0, reader_.arguments.find('#')));
        std::size_t count = 0;
        for (const char *at = corners.data(), *end = at + corners.size(); at != end; ++count) {
            at = check_corner(at, end);
            while (at != end && is_blank(*at)) ++at;
        }
        if (count > limits::polygon_corners)
            fail("an element of {} corners is past the limit of {}", count, limits::polygon_corners);
        if (count < least_corners) {
            return warn("short-element", fmt::format("'{}' needs {} vertices, but has {}; it is skipped",
                                                     reader_.keyword, least_corners, count));
        }
        tinyobj::callback_t callbacks;
        callbacks.index_cb = [](void* target, tinyobj::index_t* indices, int size) {
            for (const tinyobj::index_t& index : std::span(indices, size)) {
                static_cast<ObjChunk*>(target)->corners.emplace_back(index.vertex_index, index.texcoord_index,
                                                                     index.normal_index);
            }
        };
        statement_.clear();
        statement_.str("f " + std::string(corners));
        const std::size_t first = chunk_.corners.size();
        tinyobj::LoadObjWithCallback(statement_, callbacks, &chunk_);
        if (chunk_.corners.size() - first != count) fail("'{}' is not a list of indices", printable(corners));
        add_element(kind, count, count + 1 - least_corners, reader_.line);
    }

    /// Moves past one of v, v/vt, v//vn and v/vt/vn.
    const char* check_corner(const char* const start, const char* const end) {
        const char* at = start;
        const std::ptrdiff_t digits = skip_index(at, end);
        std::ptrdiff_t longest = digits;
        bool has_blank = false;
        for (int field = 1; field <= 2 && at != end && *at == '/'; ++field) {
            const std::ptrdiff_t field_digits = skip_index(++at, end);
            longest = std::max(longest, field_digits);
            has_blank |= field_digits == 0 || (field_digits < 0 && (at == end || *at != '/'));
        }
        const auto word = [&] { return printable({start, std::find_if(start, end, is_blank)}); };
        if (digits < 0 || (at != end && !is_blank(*at))) fail("'{}' is not a vertex index", word());
        if (digits == 0) fail("vertex index 0 does not exist: indices count from 1");
        if (longest > longest_index) fail("the index in '{}' is out of range", word());
        if (has_blank)
            warn("missing-attribute",
                 fmt::format("'{}' has an empty or zero index, which is treated as absent", word()));
        return at;
    }

    /// Eight hexadecimal digits a vertex: mask, red, green, blue.
    void read_polypaint() {
        for (std::string_view rest = reader_.arguments; rest.size() >= 8; rest.remove_prefix(8)) {
            std::uint32_t packed = 0;
            if (std::from_chars(rest.data(), rest.data() + 8, packed, 16).ptr != rest.data() + 8) return;
            chunk_.polypaint.push_back(glm::vec3(packed >> 16 & 255, packed >> 8 & 255, packed & 255) / 255.0F);
        }
    }

    void add_directive(ObjDirective::Kind kind) {
        chunk_.directives.push_back({.kind = kind,
                                     .text = std::string(reader_.arguments),
                                     .line = reader_.line,
                                     .first_element = chunk_.elements.size()});
    }

    void warn(std::string kind, std::string message) {
        add_warning(chunk_.warnings,
                    {.kind = std::move(kind), .message = std::move(message), .file = {}, .line = reader_.line});
    }

    StatementReader reader_;
    ObjChunk& chunk_;
    std::istringstream statement_;
};

void compact_corners(ObjChunk& chunk) {
    if (chunk.corners.empty()) return chunk.corners.shrink_to_fit();
    const ObjIndices pattern(1, chunk.corners[0].y != 0, chunk.corners[0].z != 0);
    if (std::ranges::all_of(chunk.corners, [&](const ObjIndices& corner) { return corner == pattern * corner.x; })) {
        chunk.corner_pattern = pattern;
        chunk.plain_corners.resize(chunk.corners.size());
        std::ranges::transform(chunk.corners, chunk.plain_corners.begin(),
                               [](const ObjIndices& corner) { return corner.x; });
        chunk.corners.clear();
    }
    chunk.corners.shrink_to_fit();
}

}  // namespace

// Flattened, because the compiler otherwise leaves calls in the loops over characters.
[[gnu::flatten]] ObjChunk parse_obj_chunk(std::string text) {
    ObjChunk chunk;
    remove_stray_characters(text);
    chunk.corners.reserve(text.size() / 8);
    ChunkParser(text, chunk).run();
    // Every chunk is held until the last is read.
    chunk.positions.shrink_to_fit();
    chunk.uvs.shrink_to_fit();
    chunk.normals.shrink_to_fit();
    chunk.elements.shrink_to_fit();
    compact_corners(chunk);
    return chunk;
}

}  // namespace rastile::detail
