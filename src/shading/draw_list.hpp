#pragma once

#include "rastile/pipeline/model_transform.hpp"
#include "rastile/scene.hpp"
#include "scene/clustered_mesh.hpp"

namespace rastile::detail {

/// An instance, with what every view of it in one frame needs.
struct DrawnInstance {
    const ClusteredMesh* mesh = nullptr;
    ModelTransform model;  ///< From the mesh's vertices, and so including its origin.
    glm::mat3 normal_matrix{1};
    /// Takes edges to world axes, scaled so that the mesh is about 1 across and their products cannot underflow.
    glm::mat3 edge_matrix{1};
    float scale = 1;  ///< The world's length of one of the mesh's units, on average.
    bool mirrors = false;
    bool turns_normals = false;  ///< `normal_matrix` is not the identity.

    std::span<const LinearMaterial> materials;  ///< One for each of the mesh's, or one for all.
    std::int32_t first_draw = 0;                ///< A cluster's draw is this plus its part.
    std::size_t first_cluster = 0;              ///< Among the clusters of all instances.
    std::optional<std::int32_t> id;             ///< If absent, the mesh's own object IDs apply.

    const LinearMaterial& material(std::uint32_t part) const {
        return materials[materials.size() == 1 ? 0 : material_of(part)];
    }
    std::uint32_t part_of(std::int32_t draw) const { return draw - first_draw; }
};

class DrawList {
public:
    /// Refers to `scene` until the next call. Throws if an instance is unusable or the scene past a limit.
    void prepare(const Scene& scene);

    const DrawnInstance& at(std::uint32_t index) const { return instances[index]; }

    std::vector<DrawnInstance> instances;
    std::size_t cluster_count = 0, primitive_count = 0;
    WorldBox box;  ///< Around everything, but not tightly.

private:
    void place(const Instance& instance, DrawnInstance& drawn, LinearMaterial* overrides);

    std::vector<LinearMaterial> overrides_;
    std::vector<std::size_t> first_override_;
};

}  // namespace rastile::detail
