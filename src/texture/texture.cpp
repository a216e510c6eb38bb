#include "rastile/texture.hpp"

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "texture/mip_chain.hpp"

namespace rastile {

Texture::Texture(const Image& image, ColorSpace space) {
    using namespace detail;
    const StandardFloats floats;
    check_pixels(image, "the texture");
    Pixels pixels({image.width, image.height, 4});
    std::ranges::copy(image.pixels, pixels.bytes.begin());
    levels_ =
        std::make_shared<MipChain>(PixelSource::holding(std::move(pixels)), TexelRules{space}, image.pixels.size());
}

Texture Texture::from_levels(std::span<const Image> levels, ColorSpace space) {
    using namespace detail;
    const StandardFloats floats;
    std::vector<Pixels> copies;
    for (const Image& image : levels) {
        check_pixels(image, "a level of the texture");
        std::ranges::copy(image.pixels, copies.emplace_back(PixelFormat{image.width, image.height, 4}).bytes.begin());
    }
    if (copies.empty()) fail("a texture needs at least one level");
    return Texture(std::make_shared<MipChain>(copies, space));
}

}  // namespace rastile
