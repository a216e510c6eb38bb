// A scene file as it is written, before any model is loaded.
#pragma once

#include "model/editing/material_override.hpp"
#include "rastile/settings.hpp"

namespace rastile::detail {

inline constexpr int scene_format_version = 1;

/// Whether a setting's value is a file or folder, and not one of its keywords or a colour.
bool names_a_path(const SettingInfo& setting, std::string_view value);

/// Throws for anything that the format does not allow.
Light read_light(const JsonNode& node);

struct OverrideDescription {
    std::string name;
    JsonNode node;
    std::shared_ptr<const MaterialOverride> values = std::make_shared<const MaterialOverride>(node);
};

struct ObjectDescription {
    JsonNode node;
    std::optional<JsonNode> model{};
    std::optional<std::int32_t> id{};
    glm::dmat4 to_parent{1};
    std::string name{};
    std::vector<OverrideDescription> materials{};  ///< Its "material", and then its "materials".
    std::vector<ObjectDescription> children{};
};

struct SceneDescription {
    /// Throws for anything that the format does not allow.
    explicit SceneDescription(JsonNode file);

    JsonNode root;
    std::vector<ObjectDescription> objects;
    std::vector<Light> lights;
    Settings settings, comparison;
};

}  // namespace rastile::detail
