#pragma once

#include <span>

#include "rastile/scene.hpp"

namespace rastile::detail {

/// The parts of a scene that came from one animated model.
struct PosedParts {
    std::span<Instance> instances;
    std::span<Light> lights;
    std::span<NamedCamera> cameras;
};

class Animator {
public:
    virtual ~Animator() = default;
    /// Sets the parts as they are in the model's own space. With no animation, that is at rest.
    virtual void pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const = 0;
    virtual bool sets_materials() const = 0;
};

/// Ties an animator to its parts of a scene.
struct Rigging {
    std::shared_ptr<const Animator> animator;
    std::vector<std::size_t> animations;  ///< The scene's number for each of the animator's.
    /// Of instances, lights and cameras.
    glm::vec<3, std::size_t> first{0}, count{0};
    glm::dmat4 model_to_world{1};
};

}  // namespace rastile::detail
