#pragma once

#include <atomic>
#include <functional>

#include "rastile/shader.hpp"
#include "surface/fragment_batch.hpp"

namespace rastile::detail {

struct ShadingContext;

struct FragmentFunction : AdaptedFragmentFunction {
    explicit FragmentFunction(AdaptedFragmentFunction adapted) : AdaptedFragmentFunction(std::move(adapted)) {}

    /// See `FragmentInputs`. It only saves time, and changes no result.
    mutable std::atomic<unsigned> reads_so_far = 0;
};

/// A built-in or a user's shader.
struct ShaderProgram {
    Needs needs;
    /// A built-in one fills in `batch.color` with this.
    std::function<void(const ShadingContext&, FragmentBatch&)> shade;
    bool writes_alpha = false;  ///< It also fills in `batch.alpha`, which replaces the material's opacity.

    std::shared_ptr<const FragmentFunction> fragment{};  ///< A user's has this instead.
    std::optional<AdaptedVertexFunction> vertex{};
    std::function<glm::vec3(const Vertex&)> vertex_hook{};

    bool has_alpha() const { return fragment && fragment->has_alpha; }
    bool moves() const { return vertex && vertex->reach; }
};

/// What any of some shaders does.
struct ShaderUse {
    enum Trait : unsigned {
        lit_by_sky = 1,    ///< Under an environment, and otherwise by lamps.
        lit_by_lamps = 2,  ///< Even under one.
        writes_alpha = 4,
        has_alpha = 8,
        moves = 16
    };

    static ShaderUse of(const ShaderProgram& program) {
        const auto flag = [](bool holds, Trait trait) { return holds ? trait : 0U; };
        return {flag(program.needs.lighting, program.needs.environment ? lit_by_sky : lit_by_lamps) |
                    flag(program.writes_alpha, writes_alpha) | flag(program.has_alpha(), has_alpha) |
                    flag(program.moves(), moves),
                program.vertex ? program.vertex->reach.value_or(0) : 0};
    }
    void add(const ShaderUse& other) { traits |= other.traits, reach = std::max(reach, other.reach); }
    bool any(unsigned wanted) const { return (traits & wanted) != 0; }

    unsigned traits = 0;
    float reach = 0;
};

}  // namespace rastile::detail
