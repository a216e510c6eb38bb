#pragma once

#include "transport/probes/gatherer.hpp"

namespace rastile::detail {

/// How much light falls on all of a scene's surfaces, seen or not, after many bounces. It is coarse, and tells the
/// finer probes how bright their blockers are.
class BounceLight {
public:
    /// `gatherer` gives the calling thread's. `report` gets each step of the work, out of how many.
    void solve(const ShadingContext& context, const LightSources& sources, FunctionRef<Gatherer&()> gatherer,
               FunctionRef<void(std::size_t)> report);

    /// The light that a finer probe gets from its blockers.
    glm::vec3 bounce_from(const Surroundings& found) const;
    /// Null if there is none.
    const ProbeReading* reading_near(const glm::vec3& position, const glm::vec3& normal, bool is_back) const;

private:
    struct Link {
        std::uint32_t probe;
        glm::vec3 albedo;
    };
    /// Its light is `own` plus the light of each link's probe times that link's albedo.
    struct Equation {
        glm::vec3 direct{0}, own{0};
        std::vector<Link> links;
    };
    static constexpr std::uint32_t no_probe = ~0U;

    void place_probes(const ShadingContext& context, int detail);
    std::uint32_t find(const glm::vec3& position, const glm::vec3& normal, bool is_back) const;
    Equation equation_for(std::uint32_t probe, const Surroundings& found) const;
    void iterate(const std::vector<Equation>& equations);

    float cell_size_ = 1;
    glm::ivec3 first_block_{0}, block_counts_{0};
    std::vector<std::optional<ProbeBlock>> blocks_;  // each one's fronts, and then its backs
    std::vector<std::uint32_t> first_probe_;         // by block
    std::vector<Probe*> probes_;
    // By probe, and apart from them, since every ray that is stopped looks these up.
    std::vector<glm::vec3> normals_, light_;
    std::vector<bool> is_buried_;
};

}  // namespace rastile::detail
