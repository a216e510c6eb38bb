#pragma once

#include "mujoco/state.hpp"
#include "rastile/texture.hpp"

namespace rastile::mujoco {

/// A 2D texture of the model, or a face of a cube.
class Picture {
public:
    Picture(const Model& model, int texture, int face);

    Texture to_texture() const;

    std::span<const std::uint8_t> bytes;

private:
    Image to_image() const;

    bool is_flat_, is_decoded_;
    int width_, height_, channels_;
};

}  // namespace rastile::mujoco
