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

}  // namespace rastile
