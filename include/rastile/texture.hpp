#pragma once

#include <array>
#include <memory>
#include <span>

#include "rastile/image.hpp"

namespace rastile {
namespace detail {
class MipChain;
}

/// How a texture's bytes are read: `srgb` for colours; `linear` for data such as normals and roughness.
enum class ColorSpace { srgb, linear };

enum class Filter { nearest, bilinear, trilinear, anisotropic };

/// An image prepared for sampling, with its mipmaps. v = 0 is its bottom row.
/// It never changes, and copies share their memory.
class RASTILE_API Texture {
public:
    /// No texture.
    Texture() = default;
    /// In an `srgb` texture, a colour under zero alpha is replaced by the visible colours around it.
    explicit Texture(const Image& image, ColorSpace space = ColorSpace::srgb);
    /// With mipmaps of your own. Each side of a level is half that of the one before, rounded down, but at least 1.
    /// Throws unless they run down to 1×1.
    static Texture from_levels(std::span<const Image> levels, ColorSpace space = ColorSpace::srgb);

    explicit operator bool() const { return levels_ != nullptr; }

    explicit Texture(std::shared_ptr<const detail::MipChain> internals) : levels_(std::move(internals)) {}
    const detail::MipChain* internals() const { return levels_.get(); }

private:
    std::shared_ptr<const detail::MipChain> levels_;
};

/// The pictures toward +X, −X, +Y, −Y, +Z and −Z, each laid out as OpenGL has it. Filtering stops at their edges.
struct CubeMap {
    std::array<Texture, 6> faces{};
};

}  // namespace rastile
