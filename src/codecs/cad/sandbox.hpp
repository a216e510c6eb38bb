#pragma once

#include <cstdio>

#include "image/cad_codec.hpp"

namespace rastile::detail::cad {

/// From here on, OpenCASCADE opens no STEP file but those of the input, and sends its errors to `answer`. That cannot
/// be undone, so it is for a process of its own.
void confine_to(const CadInput& input, std::FILE* answer);

}  // namespace rastile::detail::cad
