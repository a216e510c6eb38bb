#pragma once

#include "shading/programs/fragment_inputs.hpp"

namespace rastile::detail {

/// Sets the members from `position` to `pixel`, for the fragments from `first` on. It fills whole vectors of them.
void fill_plain_fragments(FragmentInputs& inputs, int first, int count, Fragment* fragments);

}  // namespace rastile::detail
