#include "light/environment/studio.hpp"

const std::uint64_t* rastile::detail::baked_studio() { return nullptr; }
