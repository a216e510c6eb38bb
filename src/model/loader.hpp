#pragma once

#include "model/obj/obj_reader.hpp"
#include "model/texture_cache.hpp"

namespace rastile::detail {

/// What the readers of one load share.
struct Loader {
    Assets assets;
    TextureCache textures{};
    std::vector<Warning> warnings{};
    Texture forced_texture{};  ///< From `LoadOptions::texture`.

    /// A texture that the user asked for by name. Throws if it cannot be read.
    Texture require_texture(const fs::path& path);
    /// `folder` is where the names in the file are relative to.
    Mesh load_obj(TextSource& source, const fs::path& folder);
};

/// Takes a model with this axis up into the world.
glm::dmat4 upright(UpAxis axis);

Scene load_scene_file(TextSource& source, const fs::path& path, Loader& loader, LoadOptions& options);

}  // namespace rastile::detail
