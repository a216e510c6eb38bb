#pragma once

#include <utility>

#include "model/scene_file/material_override.hpp"
#include "scene/rigging.hpp"

namespace rastile::detail {

/// A "material" key, with the image that it names.
struct LoadedOverride {
    std::shared_ptr<const MaterialOverride> values;
    Texture texture;
};

inline void apply_overrides(std::span<const LoadedOverride> overrides, std::span<Material> materials) {
    for (Material& material : materials) {
        for (const LoadedOverride& one : overrides) one.values->apply_to(material, one.texture);
    }
}

/// A pose makes a model's animated materials anew, so overrides must be laid over them again.
class OverriddenAnimator : public Animator {
public:
    OverriddenAnimator(std::shared_ptr<const Animator> model, std::vector<LoadedOverride> overrides)
        : model_(std::move(model)), overrides_(std::move(overrides)) {}

    void pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const override {
        // They start with no materials, which shows whose the pose has set.
        std::vector<std::vector<Material>> kept;
        for (Instance& instance : parts.instances) kept.push_back(std::exchange(instance.materials, {}));
        const auto restore = [&] {
            for (std::size_t i = 0; i < kept.size(); ++i) {
                std::vector<Material>& materials = parts.instances[i].materials;
                apply_overrides(overrides_, materials);
                if (materials.empty()) materials = std::move(kept[i]);
            }
        };
        try {
            model_->pose(animation, seconds, parts);
        } catch (...) {
            restore();
            throw;
        }
        restore();
    }

    bool sets_materials() const override { return true; }

private:
    std::shared_ptr<const Animator> model_;
    std::vector<LoadedOverride> overrides_;
};

inline void keep_through_poses(const std::vector<LoadedOverride>& overrides,
                               std::span<std::shared_ptr<const Rigging>> riggings) {
    for (std::shared_ptr<const Rigging>& rigging : riggings) {
        if (!rigging->animator->sets_materials()) continue;
        Rigging overridden = *rigging;
        overridden.animator = std::make_shared<const OverriddenAnimator>(rigging->animator, overrides);
        rigging = std::make_shared<const Rigging>(std::move(overridden));
    }
}

}  // namespace rastile::detail
