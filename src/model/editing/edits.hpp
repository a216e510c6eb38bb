// Changes to a loaded model: other materials, and fewer parts. They last through its poses, and no ID moves.
#pragma once

#include "model/editing/material_override.hpp"
#include "scene/parts.hpp"

namespace rastile::detail {

struct MaterialEdit {
    std::string name = "*";  ///< Of materials or parts. See `Selection`.
    std::shared_ptr<const MaterialOverride> values{};
    Texture texture{};  ///< The image that `values` names, if any.
};

struct Edits {
    std::vector<MaterialEdit> materials{};  ///< Later ones lie over earlier ones.
    std::vector<std::string> hide{}, only{};

    bool empty() const { return materials.empty() && hide.empty() && only.empty(); }

    /// Throws for a name that matches nothing. With `notes`, it notes that and forgets the name.
    void check_names(std::span<const Instance> instances, std::vector<Warning>* notes = nullptr);
    /// `riggings` are those that pose the instances.
    void apply_to(std::span<Instance> instances, std::span<std::shared_ptr<const Rigging>> riggings) const;
    void apply_to(Scene& scene) const { apply_to(scene.instances, scene.internals); }
};

}  // namespace rastile::detail
