#pragma once

#include "rastile/shader/floats.hpp"
#include "rastile/simd.hpp"

namespace rastile::detail {

/// Chooses the instructions for this thread's arithmetic on `Floats`. The results do not depend on it.
void compute_floats_with(Simd simd);

}  // namespace rastile::detail
