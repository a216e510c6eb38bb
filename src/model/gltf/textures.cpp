#include "base/diagnostics.hpp"
#include "files/text.hpp"
#include "model/gltf/materials.hpp"

namespace rastile::detail::gltf {

Texture Textures::request(std::size_t index, TextureUse use) {
    const auto [known, is_new] = requested_.try_emplace({index, use});
    if (!is_new) return stand_in_;
    const Document& document = buffers_.document;
    Requested& requested = known->second;
    document.tolerate({"invalid-map", "the map is left out"}, [&] {
        const JsonNode& texture = document.textures[index];
        std::optional<JsonNode> source = texture.find("source");
        if (const auto webp = document.extension(texture, "EXT_texture_webp");
            webp && (RASTILE_HAS_WEBP != 0 || !source))
            source = webp->at("source");
        // Stored pictures rest on the fallback.
        if (const auto basis = document.extension(texture, "KHR_texture_basisu"); basis && !source)
            source = basis->at("source");
        if (source) requested = request_image(*source, use);
    });
    return stand_in_;
}

Textures::Requested Textures::request_image(const JsonNode& reference, TextureUse use) {
    const Document& document = buffers_.document;
    const JsonNode& image = document.images[reference];
    const std::size_t index = document.images.index(reference);
    const std::string place = fmt::format("images[{}]", index);
    if (!images_.contains(index)) {
        const std::optional<JsonNode> uri = image.find("uri");
        images_[index] =
            uri ? Buffers::resolve(*uri) : Buffers::Target{.bytes = buffers_.view(image.at("bufferView")).bytes};
    }
    const Buffers::Target& target = images_.at(index);
    Requested result{.mention = {.name = target.name.value_or(place), .file = document.file}};
    if (target.bytes) {
        result.entry = &loader_.textures.request(
            loader_.assets, {.path = document.file + ": " + place, .use = use, .bytes = target.bytes});
    } else if (!target.name) {
        loader_.warn_about_file(
            "missing-texture",
            fmt::format("texture '{}' is a URL, which is never fetched", printable(image.text("uri"))), result.mention);
    } else if (const auto path = loader_.find_texture({buffers_.folder}, result.mention)) {
        result.entry = &loader_.textures.request(loader_.assets, {.path = *path, .use = use});
    }
    return result;
}

std::map<Textures::Key, Texture> Textures::finish() {
    images_.clear();
    std::map<Key, Texture> textures;
    for (const auto& [key, requested] : requested_)
        textures[key] = loader_.texture_of(requested.entry, requested.mention);
    return textures;
}

}  // namespace rastile::detail::gltf
