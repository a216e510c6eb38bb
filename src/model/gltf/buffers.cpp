#include "model/gltf/buffers.hpp"

#include "base/fail.hpp"
#include "files/base64.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::gltf {

Buffers::Buffers(const Document& owner, SharedBytes binary_chunk, fs::path base, Loader& loader)
    : document(owner),
      folder(std::move(base)),
      binary_chunk_(std::move(binary_chunk)),
      loader_(loader),
      buffers_(owner.buffers.size()),
      views_(owner.buffer_views.size()) {
    // Even a file that is not drawn must be known as an input, so that no output replaces it.
    for (const List* list : {&document.buffers, &document.images}) {
        for (const JsonNode& item : loader.assets.is_on_disk() ? std::span(list->items) : std::span<const JsonNode>()) {
            const std::optional<JsonNode> uri = document.member(item, "uri");
            if (uri && uri->is_text() && to_lower(uri->text().substr(0, 5)) != "data:")
                loader.assets.search(folder, resolve(*uri).name.value_or(""));
        }
    }
}

Buffers::Target Buffers::resolve(const JsonNode& uri) {
    const std::string text = uri.text();
    if (to_lower(text.substr(0, 5)) == "data:") {
        const std::size_t comma = text.find(',');
        if (comma == std::string::npos) uri.fail("this data URI has no comma before its data");
        const std::string_view data = std::string_view(text).substr(comma + 1);
        std::optional<std::string> bytes =
            text.substr(0, comma).ends_with(";base64") ? from_base64(data) : percent_decoded(data);
        if (!bytes) uri.fail("this data URI is not valid base64");
        return {.bytes = SharedBytes(std::move(*bytes))};
    }
    if (text.starts_with("file://")) return {.name = percent_decoded(text.substr(7))};
    if (text.find("://") != std::string::npos || text.starts_with("//")) return {};
    return {.name = percent_decoded(text)};
}

const SharedBytes& Buffers::buffer(const JsonNode& reference) {
    SharedBytes& known = buffers_[document.buffers.index(reference)];
    if (known) return known;
    SharedBytes bytes;
    const JsonNode& node = document.buffers[reference];
    if (const std::optional<JsonNode> uri = node.find("uri")) {
        const Target target = resolve(*uri);
        bytes = target.bytes;
        if (!bytes && !target.name)
            uri->fail(fmt::format("'{}' is a URL, which is never fetched", printable(uri->text())));
        if (target.name) {
            const std::optional<fs::path> exact = loader_.assets.find(folder, *target.name);
            const std::optional<fs::path> path = exact ? exact : loader_.assets.search(folder, *target.name);
            if (!path)
                uri->fail(fmt::format("'{}' {}", printable(*target.name),
                                      loader_.assets.explain_missing(folder, *target.name)));
            if (!exact) loader_.note_guess({.name = *target.name, .file = document.file}, *path);
            bytes = SharedBytes(loader_.assets.read(*path));
        }
    } else {
        if (!binary_chunk_) node.fail("this buffer has no uri, and the file has no binary chunk");
        bytes = binary_chunk_;
    }
    const JsonNode length = node.at("byteLength");
    if (length.whole_number(limits::file_bytes) > bytes.view.size())
        length.fail(fmt::format("the buffer is cut short: it has {} bytes", bytes.view.size()));
    return known = bytes;
}

bool Buffers::is_stored(const JsonNode& reference) const {
    return document.buffers[reference].find("uri") || (binary_chunk_ && document.buffers.index(reference) == 0);
}

SharedBytes Buffers::range(const JsonNode& owner) {
    const SharedBytes& whole = buffer(owner.at("buffer"));
    const std::size_t offset = owner.whole_number("byteOffset", 0, limits::file_bytes);
    const std::size_t length = owner.at("byteLength").whole_number(limits::file_bytes);
    if (offset + length > whole.view.size())
        owner.fail(fmt::format("it ends at byte {}, past its buffer's {}", offset + length, whole.view.size()));
    return whole.part(offset, length);
}

const Buffers::View& Buffers::view(const JsonNode& reference) {
    View& view = views_[document.buffer_views.index(reference)];
    if (view.bytes) return view;
    const JsonNode& node = document.buffer_views[reference];
    view.stride = node.whole_number("byteStride", 0, 1 << 16);
    std::optional<JsonNode> compression = document.extension(node, "EXT_meshopt_compression");
    // Where the newer extension has a fallback, stored pictures rest on that.
    if (const std::optional<JsonNode> newer = document.extension(node, "KHR_meshopt_compression");
        newer && (document.requires_extension("KHR_meshopt_compression") || !is_stored(node.at("buffer"))))
        compression = newer;
    view.bytes = compression ? SharedBytes(decode_meshopt(*compression, range(*compression).view)) : range(node);
    return view;
}

}  // namespace rastile::detail::gltf
