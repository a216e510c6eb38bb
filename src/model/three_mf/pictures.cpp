#include "model/three_mf/pictures.hpp"

#include "files/text.hpp"
#include "image/decoders.hpp"

namespace rastile::detail::three_mf {

SharedBytes Pictures::read(const Picture& picture) {
    if (archive_.contains(picture.path)) {
        const Buffer<char> bytes = archive_.read(picture.path);
        return SharedBytes(std::string(bytes.begin(), bytes.end()));
    }
    loader_.warn_about_file("missing-texture",
                            fmt::format("texture '{}' is not in the archive", printable(picture.path)),
                            {picture.path, file_});
    return {};
}

TextureMap Pictures::map_of(const Picture& picture) {
    const auto [known, is_new] = textures_.try_emplace(picture.path);
    if (const SharedBytes bytes = is_new ? read(picture) : SharedBytes()) {
        const TextureCache::Entry& entry = loader_.textures.request(
            loader_.assets, {.path = archive_.place_of(picture.path), .use = TextureUse::opaque_color, .bytes = bytes});
        loader_.decode_textures();
        known->second = loader_.texture_of(&entry, {picture.path, file_});
    }
    return {.texture = known->second,
            .wrap_u = picture.wraps[0],
            .wrap_v = picture.wraps[1],
            .pixelated = picture.pixelated};
}

const Image& Pictures::image_of(const Picture& picture) {
    const auto [known, is_new] = images_.try_emplace(picture.path);
    if (const SharedBytes bytes = is_new ? read(picture) : SharedBytes()) {
        try {
            known->second = decode_image(bytes.view);
        } catch (const Error& error) {
            loader_.warn_about_file("unreadable-texture", fmt::format("{}: {}", printable(picture.path), error.what()),
                                    {picture.path, file_});
        }
    }
    return known->second;
}

}  // namespace rastile::detail::three_mf
