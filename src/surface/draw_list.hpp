#pragma once

#include <atomic>

#include "mesh/clustered_mesh.hpp"
#include "rastile/pipeline/model_transform.hpp"
#include "rastile/renderer.hpp"
#include "scene/instance_tree.hpp"
#include "surface/shader_program.hpp"

namespace rastile::detail {

/// An instance, with what every view of it in one frame needs.
struct DrawnInstance {
    const ClusteredMesh* mesh = nullptr;
    ModelTransform model;  ///< From the mesh's vertices, and so including its origin.
    glm::mat3 normal_matrix{1};
    /// Takes edges to world axes, scaled so that the mesh is about 1 across and their products cannot underflow.
    glm::mat3 edge_matrix{1};
    bool mirrors = false;
    bool turns_normals = false;   ///< `normal_matrix` is not the identity.
    bool encodes_colors = false;  ///< Its vertices' colours are linear, and the frame wants levels.

    std::span<const LinearMaterial> materials;  ///< One for each of the mesh's, or one for all.
    std::int32_t first_draw = 0;                ///< A cluster's draw is this plus its part.
    std::optional<std::int32_t> id;             ///< If absent, the mesh's own object IDs apply.
    std::int32_t first_triangle_id = 0;

    const ShaderProgram* usual_program = nullptr;
    bool has_own_program = false;  ///< That is then the one for all its materials.
    float reach = 0;               ///< Of its vertex functions.

    const ShaderProgram& program(const LinearMaterial& material) const {
        return has_own_program || material.program == nullptr ? *usual_program : *material.program;
    }
    /// Whether a part has normals, and so is coloured by its shader.
    bool is_shaded(std::uint32_t part) const {
        return primitive_of(part) == Primitive::triangle ||
               (primitive_of(part) == Primitive::point && mesh->has.lit_points);
    }
    std::int32_t object_id(std::uint32_t primitive) const { return id ? *id : mesh->object_of(primitive); }
    std::int32_t triangle_id(std::uint32_t part, std::uint32_t primitive) const {
        return primitive_of(part) == Primitive::triangle ? static_cast<std::int32_t>(primitive + first_triangle_id)
                                                         : -1;
    }
    const LinearMaterial& material(std::uint32_t part) const {
        return materials[materials.size() == 1 ? 0 : material_of(part)];
    }
    /// The world's length of one of the mesh's units, on average.
    float scale() const {
        const glm::dmat3 axes(model.matrix());
        return static_cast<float>((glm::length(axes[0]) + glm::length(axes[1]) + glm::length(axes[2])) / 3);
    }
    std::uint32_t part_of(std::int32_t draw) const { return draw - first_draw; }
};

/// A scene, ready for the views of one frame. Every instance costs a box; the rest waits until a view reaches it.
class DrawList {
public:
    /// Refers to its arguments until the next call. Throws if an instance is unusable or the scene past a limit.
    void prepare(const Scene& scene, const RenderOptions& options);

    /// Any of the pool's threads may call this, at any time.
    const DrawnInstance& place(std::uint32_t index) const;
    /// For an instance that has been placed.
    const DrawnInstance& at(std::uint32_t index) const { return *places_[index].load(std::memory_order_acquire); }

    std::span<const Instance> instances;
    InstanceTree tree;
    std::size_t primitive_count = 0;
    WorldBox box;  ///< Around everything, but not tightly.
    bool has_only_triangles = true;
    bool transmits = false;  ///< Some material does.
    SkyTerms sky_terms = 0;  ///< Those of all materials.
    ShaderUse shaders;       ///< Of all that are used, or else of the options'.

private:
    /// What a run of instances adds up to.
    struct Run {
        std::size_t draws = 0, primitives = 0;
        WorldBox box{};
        bool has_only_triangles = true, transmits = false;
        SkyTerms sky_terms = 0;
        ShaderUse shaders{};
    };
    /// One thread's placed instances.
    struct alignas(cache_line) Store {
        Arena<DrawnInstance> instances;
        Arena<LinearMaterial> materials;
    };
    static constexpr std::size_t run_length = 512;  // of instances, which stay in the cache for two passes

    Run survey(std::size_t begin, std::size_t end);
    ShaderUse use_of(const ShaderProgram* own) const;
    ShaderUse shaders_of(const Instance& instance) const;

    const RenderOptions* options_ = nullptr;
    ShaderUse usual_shader_;
    std::vector<Run> runs_;
    Buffer<std::uint32_t> draws_before_;  // within its run
    mutable std::vector<std::atomic<const DrawnInstance*>> places_;
    mutable std::vector<Store> stores_;
};

}  // namespace rastile::detail
