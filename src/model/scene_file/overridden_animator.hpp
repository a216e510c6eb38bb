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

/// A pose makes a model's animated materials anew, so a scene file's overrides must be laid over them again.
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

private:
    std::shared_ptr<const Animator> model_;
    std::vector<LoadedOverride> overrides_;
};

}  // namespace rastile::detail
