#include "mujoco/assets.hpp"

#include <libdeflate.h>

#include <algorithm>
#include <utility>

#include "mujoco/textures.hpp"

namespace rastile::mujoco {

template <class T>
T& Assets::fresh(Kept<T>& kept, std::initializer_list<std::span<const std::byte>> sources, const auto& make) {
    if (kept.checked == frame_) return *kept.value;
    // A checksum reads half as much memory as a comparison with a copy would.
    std::uint32_t checksum = 0;
    for (const auto& bytes : sources) checksum = libdeflate_crc32(checksum, bytes.data(), bytes.size());
    if (!kept.value || checksum != kept.checksum) kept.value = make();
    kept.checksum = checksum, kept.checked = frame_;
    return *kept.value;
}

Shape& Assets::plane(const Geom& geom) {
    const glm::vec2 repeat = geom.matid >= 0 ? geom.texrepeat : glm::vec2(0);
    const std::array source{geom.size.x, geom.size.y, geom.size.z, repeat.x, repeat.y};
    return fresh(planes_[geom.dataid], {std::as_bytes(std::span(source))},
                 [&] { return plane_shape(model, geom.size, repeat); });
}

Shape& Assets::mesh(int dataid) {
    const auto positions = model.mesh_vert.rows(model.mesh_vertadr[dataid / 2], model.mesh_vertnum[dataid / 2]);
    return fresh(meshes_[dataid], {std::as_bytes(positions)}, [&] { return mesh_shape(model, dataid); });
}

Shape& Assets::height_field(int id) {
    const auto heights =
        model.hfield_data.rows(model.hfield_adr[id], std::int64_t{model.hfield_nrow[id]} * model.hfield_ncol[id]);
    return fresh(height_fields_[id], {std::as_bytes(heights), std::as_bytes(model.hfield_size.rows(id, 1))},
                 [&] { return height_field_shape(model, id); });
}

std::optional<int> Assets::sky_texture() const {
    constexpr int skybox = 2;
    const auto found = std::ranges::find(model.tex_type.values, skybox);
    return found == model.tex_type.values.end()
               ? std::nullopt
               : std::optional(static_cast<int>(found - model.tex_type.values.begin()));
}

const WatchedTexture& Assets::texture(int id) {
    const bool is_cube = model.tex_type[id] != 0;
    KeptTexture& texture = textures_[id];
    texture.watched.is_cube = is_cube;
    if (texture.begun == 0) texture.watched.sampled = is_cube ? 0b111111 : 1;
    if (std::exchange(texture.begun, frame_) != frame_) update(id, texture, texture.watched.sampled.exchange(0));
    return texture.watched;
}

bool Assets::update_sampled_textures() {
    bool has_changed = false;
    for (auto& [id, texture] : textures_)
        has_changed |= texture.begun == frame_ && update(id, texture, texture.watched.sampled);
    return has_changed;
}

bool Assets::update(int id, KeptTexture& texture, unsigned faces) {
    WatchedTexture& watched = texture.watched;
    bool has_changed = false;
    for (int face = 0; face < 6; ++face) {
        if ((faces >> face & 1) == 0) continue;
        // A cube with one picture shows it on every face.
        const int index = model.tex_height[id] == model.tex_width[id] ? 0 : face;
        const Picture picture(model, id, index);
        const Texture& current =
            fresh(texture.pictures[index], {std::as_bytes(picture.bytes)}, [&] { return picture.to_texture(); });
        Texture& shown = watched.is_cube ? watched.cube.faces[face] : watched.map.texture;
        has_changed |= shown.internals() != current.internals();
        shown = current;
    }
    return has_changed;
}

}  // namespace rastile::mujoco
