#pragma once

#include "render/view.hpp"

namespace rastile::detail {

/// The likeliest reason why a view drew nothing.
Warning explain_empty_frame(const DrawList& draws, const View& view);

}  // namespace rastile::detail
