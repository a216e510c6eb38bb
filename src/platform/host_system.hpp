#pragma once

namespace rastile::platform {

/// There, a name cannot hold a colon, and no shell expands a `*`.
bool is_windows();

}  // namespace rastile::platform
