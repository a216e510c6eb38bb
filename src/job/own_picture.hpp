#pragma once

#include "base/parallel.hpp"
#include "files/files.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

/// Whether `picture`, which has the name of the model `input`, is likely to be a texture that the model has lost track
/// of. Then no default name may replace it. `load` is called only if the picture itself leaves that open.
bool is_likely_own_picture(const fs::path& picture, const fs::path& input, FunctionRef<Scene()> load);
/// The part of that which needs no look into the model.
bool may_be_own_picture(const fs::path& picture, const fs::path& input);

/// False for a picture that Rastile's encoders cannot have written, or that cannot be read.
bool may_be_a_render(const fs::path& picture);

}  // namespace rastile::detail
