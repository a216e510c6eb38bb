#pragma once

#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <string_view>

// GLM's types are part of the API, so a host must lay them out as the library does.
static_assert(
    glm::defaultp == glm::packed_highp && sizeof(glm::vec3) == 12 && alignof(glm::dvec4) == alignof(double),
    "Rastile needs GLM's default types: do not define GLM_FORCE_DEFAULT_ALIGNED_GENTYPES where it is included");

/// Marks what a shared build exports. Nothing in `rastile::detail` is part of the API.
#define RASTILE_API __attribute__((visibility("default")))

namespace rastile {

/// The library's version, as "major.minor.patch".
RASTILE_API std::string_view version();

}  // namespace rastile
