#pragma once

#include <functional>

#include "files/json_node.hpp"
#include "rastile/material.hpp"

namespace rastile::detail {

/// As "#rrggbb" or [r, g, b].
glm::vec3 read_color(const JsonNode& node, double brightest);

/// In place of a texture's name: the material has no colour map.
inline constexpr std::string_view no_texture = "none";

/// The members that a "material" key gives.
class MaterialOverride {
public:
    /// Throws for anything that the format does not allow.
    explicit MaterialOverride(const JsonNode& node);

    /// `loaded` is the image that `texture` names, if any. A `texture` without one drops the colour map.
    void apply_to(Material& material, const Texture& loaded) const;

    std::optional<JsonNode> texture;

private:
    std::vector<std::function<void(Material&)>> changes_;
};

}  // namespace rastile::detail
