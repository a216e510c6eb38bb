// tinyobjloader reads the geometry. The pass in front of it checks every statement and respells it in the one form
// that tinyobjloader reads correctly; what its callbacks cannot carry goes past it in a list of notes.
#include "model/obj/obj_chunk.hpp"

#include <charconv>
#include <deque>

#include "base/diagnostics.hpp"
#include "model/obj/tinyobj.hpp"
#include "files/text.hpp"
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

class Normalizer {
public:
    Normalizer(std::string_view text, ObjChunk& chunk) : reader_(text), chunk_(chunk) {
        plain.reserve(text.size() + 64);
    }

    void run() {
        try {
            while (reader_.next()) read_statement();
        } catch (const Error& error) {
            chunk_.error = Warning{.kind = {}, .message = error.what(), .file = {}, .line = reader_.line};
        }
        chunk_.line_count = reader_.lines_read;
    }

    std::string plain;
    /// For each `vn` in `plain`: whether it is really the colour of the vertex before it.
    std::vector<bool> is_color;

private:
    void read_statement() {
        std::string_view keyword = reader_.keyword;
        std::string lower;
        if (keyword.empty() || keyword[0] == '#') return keyword == "#MRGB" ? read_polypaint() : void();
        if (keyword.size() > 2 || keyword[0] < 'a' || keyword.back() < 'a') keyword = lower = to_lower(keyword);
        if (keyword == "v") return read_position();
        if (keyword == "f" || keyword == "fo") return read_element(Primitive::triangle, 3);
        if (keyword == "vt") return copy_numbers("vt", 1, 2);
        if (keyword == "vn") return is_color.push_back(false), copy_numbers("vn", 3, 3);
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

    /// Copies up to `most` numbers from the arguments, and returns how many there were.
    int take_numbers(int most) {
        int count = 0;
        for (; count < most; ++count) {
            const std::string_view word = take_word(reader_.arguments);
            if (word.empty() || word[0] == '#') return reader_.arguments = {}, count;
            const std::size_t start = plain.size();
            if (!append_number(word, plain)) fail("'{}' is not a number", printable(word));
            if (plain.size() - start != word.size() + 1 && plain.compare(start, 6, " 1e999") != 0 &&
                word.find('#') != std::string_view::npos)
                reader_.arguments = {};
        }
        return count;
    }

    /// Nearly every statement is already plain, and is copied whole. Returns whether this one was.
    bool copy_if_plain(std::string_view keyword, int least, int most) {
        const char *at = reader_.arguments.data(), *const end = at + reader_.arguments.size();
        int count = 0;
        for (; at != end; ++count) {
            at = skip_plain_number(at, end);
            if (at == nullptr || count == most || (at != end && *at != ' ')) return false;
            while (at != end && *at == ' ') ++at;
        }
        if (count >= least) copy_statement(keyword, std::exchange(reader_.arguments, {}));
        return count >= least;
    }

    void copy_statement(std::string_view keyword, std::string_view arguments) {
        (((plain += keyword) += ' ') += arguments) += '\n';
    }

    void copy_numbers(std::string_view keyword, int least, int most) {
        if (copy_if_plain(keyword, least, most)) return;
        plain += keyword;
        const int count = take_numbers(most);
        if (count < least) fail("'{}' needs {} numbers, but has {}", keyword, least, count);
        plain += '\n';
    }

    void read_position() {
        copy_numbers("v", 3, 3);
        if (reader_.arguments.empty()) return;
        // Three more numbers are a colour. Fewer are a weight, which only curves use.
        const std::size_t start = plain.size();
        plain += "vn";
        if (take_numbers(3) < 3) return plain.resize(start);
        plain += '\n';
        is_color.push_back(true);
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
        copy_statement("f", corners);
        ObjElement element{};
        element.line = static_cast<std::uint32_t>(reader_.line), element.corner_count = count,
        element.kind = static_cast<unsigned>(kind);
        chunk_.elements.push_back(element);
        chunk_.primitive_counts[static_cast<int>(kind)] += count + 1 - least_corners;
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
        chunk_.directives.push_back({kind, to_utf8(reader_.arguments), reader_.line, chunk_.elements.size()});
    }

    void warn(std::string kind, std::string message) {
        add_warning(chunk_.warnings,
                    {.kind = std::move(kind), .message = std::move(message), .file = {}, .line = reader_.line});
    }

    StatementReader reader_;
    ObjChunk& chunk_;
};

/// Takes what tinyobjloader reads.
struct Receiver {
    ObjChunk& chunk;
    std::vector<bool>::const_iterator is_color;
    std::size_t element = 0;

    static Receiver& of(void* user_data) { return *static_cast<Receiver*>(user_data); }

    static void position(void* self, double x, double y, double z, double /*w*/) {
        of(self).chunk.positions.emplace_back(x, y, z);
    }
    static void uv(void* self, double u, double v, double /*w*/) { of(self).chunk.uvs.emplace_back(u, v); }

    static void normal_or_color(void* self, double x, double y, double z) {
        ObjChunk& chunk = of(self).chunk;
        if (!*of(self).is_color++) return void(chunk.normals.emplace_back(x, y, z));
        chunk.colors.resize(chunk.positions.size(), ObjChunk::no_color);
        const glm::vec3 color(x, y, z);
        if (is_finite(color)) chunk.colors.back() = glm::max(color, 0.0F);
    }

    static void corners(void* self, tinyobj::index_t* indices, int count) {
        ObjChunk& chunk = of(self).chunk;
        bool is_relative = false;
        for (const tinyobj::index_t& index : std::span(indices, count)) {
            const ObjIndices& corner =
                chunk.corners.emplace_back(index.vertex_index, index.texcoord_index, index.normal_index);
            is_relative |= (corner.x | corner.y | corner.z) < 0;
            chunk.follows_position = chunk.follows_position && glm::bvec3(true, corner.y == corner.x && !is_relative,
                                                                          corner.z == corner.x && !is_relative);
        }
        chunk.elements[of(self).element++].is_relative = is_relative;
        if (is_relative)
            chunk.relative_bases.emplace_back(chunk.positions.size(), chunk.uvs.size(), chunk.normals.size());
    }
};

}  // namespace

// Flattened, because the compiler otherwise leaves calls in the loops over characters.
[[gnu::flatten]] ObjChunk parse_obj_chunk(std::string text) {
    ObjChunk chunk;
    remove_stray_characters(text);
    Normalizer normalizer(text, chunk);
    normalizer.run();
    if (chunk.error) return chunk;

    tinyobj::callback_t callbacks;
    callbacks.vertex_cb = Receiver::position;
    callbacks.texcoord_cb = Receiver::uv;
    callbacks.normal_cb = Receiver::normal_or_color;
    callbacks.index_cb = Receiver::corners;
    Receiver receiver{chunk, normalizer.is_color.cbegin()};
    chunk.corners.reserve(chunk.primitive_counts.x + 2 * chunk.elements.size());
    TextStream stream(normalizer.plain);
    tinyobj::LoadObjWithCallback(stream, callbacks, &receiver);
    // Every chunk is held until the last is read.
    chunk.positions.shrink_to_fit(), chunk.uvs.shrink_to_fit(), chunk.normals.shrink_to_fit(),
        chunk.elements.shrink_to_fit();
    return chunk;
}

}  // namespace rastile::detail
