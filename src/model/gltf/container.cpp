#include "model/gltf/container.hpp"

#include "base/diagnostics.hpp"
#include "files/bytes.hpp"

namespace rastile::detail::gltf {
namespace {

/// Python's exporters write NaN and Infinity, which JSON does not have. Each becomes null. Returns the first's offset.
std::optional<std::size_t> remove_non_numbers(std::string& text) {
    std::optional<std::size_t> first;
    bool is_in_string = false;
    std::string mended;
    for (std::string_view rest = text; !rest.empty();) {
        const std::size_t length = is_in_string                    ? 0
                                   : rest.starts_with("NaN")       ? 3
                                   : rest.starts_with("Infinity")  ? 8
                                   : rest.starts_with("-Infinity") ? 9
                                                                   : 0;
        const std::string_view taken = rest.substr(0, length > 0 ? length : rest[0] == '\\' ? 2 : 1);
        if (length > 0 && !first) first = text.size() - rest.size();
        if (taken == "\"") is_in_string = !is_in_string;
        mended += length > 0 ? "null" : taken;
        rest.remove_prefix(taken.size());
    }
    if (first) text = std::move(mended);
    return first;
}

JsonNode parse(const SharedBytes& text, const std::string& file, std::vector<Warning>& warnings) try {
    return JsonNode::parse_exactly(text, file);
} catch (const Error&) {
    std::string mended(text.view);
    const std::optional<std::size_t> first = remove_non_numbers(mended);
    if (!first) throw;
    const std::size_t line = 1 + std::ranges::count(text.view.substr(0, *first), '\n');
    add_warning(warnings, {"invalid-number", "JSON has no NaN or Infinity; it is taken as null", file, line});
    return JsonNode::parse_exactly(SharedBytes(std::move(mended)), file);
}

class Unpacker {
public:
    Unpacker(ByteSource& source, std::vector<Warning>& warnings)
        : file_(source.take_rest()), name_(source.name()), warnings_(warnings) {}

    Container unpack() const {
        if (file_.view.starts_with("glTF")) return unpack_glb(0);
        if (file_.view.starts_with("b3dm")) return unpack_tile();
        return {parse(file_, name_, warnings_)};
    }

private:
    std::size_t word_at(std::size_t offset) const {
        if (offset + 4 > file_.view.size()) fail("{}: byte {}: the file is cut short", name_, file_.view.size());
        return read_little_endian<std::uint32_t>(&file_.view[offset]);
    }

    Container unpack_glb(std::size_t start) const {
        const std::size_t version = word_at(start + 4), end = start + word_at(start + 8);
        if (version != 2)
            fail("{}: byte {}: this is GLB version {}, and only version 2 is read", name_, start + 4, version);
        if (end > file_.view.size())
            fail("{}: byte {}: it claims {} bytes, but is cut short at {}", name_, start + 8, end, file_.view.size());

        SharedBytes json, binary;
        for (std::size_t offset = start + 12; offset + 8 <= end; offset += 8 + word_at(offset)) {
            const std::size_t length = word_at(offset);
            if (length > end - offset - 8)
                fail("{}: byte {}: a chunk of {} bytes passes the end of the file", name_, offset, length);
            const std::string_view type = file_.view.substr(offset + 4, 4);
            if (offset == start + 12 && type == "JSON") json = file_.part(offset + 8, length);
            if (type == std::string_view("BIN\0", 4) && !binary) binary = file_.part(offset + 8, length);
        }
        if (json.view.empty()) fail("{}: byte {}: the first chunk must be JSON", name_, start + 12);
        // An animated model keeps its document, which must not keep much else alive.
        if (json.view.size() < file_.view.size() / 4) json = SharedBytes(std::string(json.view));
        return {parse(json, name_, warnings_), binary};
    }

    /// The header gives the lengths of four tables, which come before the model. The first may hold its centre.
    Container unpack_tile() const {
        constexpr std::size_t header_bytes = 28;
        const std::size_t start = header_bytes + word_at(12) + word_at(16) + word_at(20) + word_at(24);
        if (start > file_.view.size() || !file_.view.substr(start).starts_with("glTF"))
            fail("{}: byte 12: this b3dm tile's tables do not end where a GLB file starts", name_);
        Container container = unpack_glb(start);
        if (word_at(12) == 0) return container;
        const std::optional<JsonNode> centre =
            JsonNode::parse(std::string(file_.view.substr(header_bytes, word_at(12))), name_).find("RTC_CENTER");
        if (centre && !centre->is_object()) container.tile_centre = centre->vector();
        for (int axis = 0; centre && centre->is_object() && axis < 3; ++axis) {
            const std::size_t offset = header_bytes + word_at(12) + centre->at("byteOffset").whole_number(start);
            container.tile_centre[axis] =
                std::bit_cast<float>(static_cast<std::uint32_t>(word_at(offset + sizeof(float) * axis)));
        }
        return container;
    }

    SharedBytes file_;
    const std::string& name_;
    std::vector<Warning>& warnings_;
};

}  // namespace

Container unpack(ByteSource& source, std::vector<Warning>& warnings) { return Unpacker(source, warnings).unpack(); }

}  // namespace rastile::detail::gltf
