#pragma once

#include <map>

#include "mujoco/tessellation.hpp"
#include "shaders/mujoco/look.hpp"

namespace rastile::mujoco {

/// A model's shapes and textures, prepared for drawing. Users change the model between frames without saying so, so
/// each one's source is checked once in every frame that uses it, and it is made again if that has changed.
class Assets {
public:
    /// Refers to the model's arrays.
    explicit Assets(const Model& source) : model(source), unit(source) {}

    /// What was returned before may go once this is called.
    void begin_frame() { ++frame_; }

    Shape& plane(const Geom& geom);
    Shape& mesh(int dataid);
    Shape& height_field(int id);

    std::optional<int> sky_texture() const;
    /// Textures can be far larger than what shows of them, so this brings up to date only the faces that the last
    /// frame sampled.
    const WatchedTexture& texture(int id);
    /// Does that for the faces that this frame has sampled. Returns whether any changed, and it must be drawn again.
    bool update_sampled_textures();

    const Model model;
    UnitShapes unit;

private:
    template <class T>
    struct Kept {
        std::optional<T> value;
        std::uint32_t checksum = 0;
        std::uint64_t checked = 0;
    };

    struct KeptTexture {
        WatchedTexture watched;
        std::array<Kept<Texture>, 6> pictures;
        std::uint64_t begun = 0;
    };

    bool update(int id, KeptTexture& texture, unsigned faces);
    template <class T>
    T& fresh(Kept<T>& kept, std::initializer_list<std::span<const std::byte>> sources, const auto& make);

    std::uint64_t frame_ = 1;
    std::map<int, Kept<Shape>> planes_, meshes_, height_fields_;
    std::map<int, KeptTexture> textures_;
};

}  // namespace rastile::mujoco
