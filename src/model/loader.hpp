#pragma once

#include "files/byte_source.hpp"
#include "model/texture_cache.hpp"

namespace rastile::detail {

/// What the readers of one load share.
struct Loader {
    LoadOptions options;
    Assets assets;
    /// Readers only look for the files that a model names, and return an empty scene.
    bool finds_files_only = false;
    TextureCache textures{};
    std::vector<Warning> warnings{};
    Texture forced_texture{};  ///< From `LoadOptions::texture`.

    /// A texture that the user asked for by name. Throws if it cannot be read.
    Texture require_texture(const fs::path& path);
};

/// Takes a model with this axis up into the world.
glm::dmat4 upright(UpAxis axis);

/// The files that loading `path` would read, as far as they can be told. It never throws for a faulty model.
std::set<fs::path> files_named_by(const fs::path& path, const LoadOptions& options);

}  // namespace rastile::detail
