#include "shaders/gltf/albedo_tables.hpp"

#include "base/lazy.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

constexpr int rings = 16, spokes = 8;

/// Integrates a lobe over rings of half vectors, for each cell. `ring_at(roughness, u)` gives a ring's n·h and its
/// share of the distribution, for u from 0 to 1. `term` is the rest of the lobe.
template <class RingAt, class Term>
AlbedoTable integrate(const RingAt& ring_at, const Term& term) {
    constexpr int size = AlbedoTable::size;
    std::array<float, spokes> around{};
    for (int spoke = 0; spoke < spokes; ++spoke)
        around[spoke] = static_cast<float>(cos_degrees(180 * (spoke + 0.5) / spokes));
    AlbedoTable table{};
    for (int row = 0; row < size; ++row) {
        const float roughness = static_cast<float>(row) / (size - 1);
        for (int ring = 0; ring < rings; ++ring) {
            const auto [n_dot_h, weight] = ring_at(roughness, (static_cast<float>(ring) + 0.5F) / rings);
            for (int column = 0; column < size; ++column) {
                const float root = std::max(static_cast<float>(column), 0.5F) / (size - 1), n_dot_v = root * root;
                const float sines = std::sqrt((1 - n_dot_v * n_dot_v) * (1 - n_dot_h * n_dot_h));
                for (const float cosine : around) {
                    const float v_dot_h = n_dot_v * n_dot_h + sines * cosine, n_dot_l = 2 * v_dot_h * n_dot_h - n_dot_v;
                    if (n_dot_l > 0)
                        table.cells[row * size + column] += term(roughness, n_dot_v, n_dot_l, v_dot_h) *
                                                            (4 * v_dot_h * n_dot_l * weight / (rings * spokes));
                }
            }
        }
    }
    for (glm::vec2& cell : table.cells) cell /= std::max(cell.x + cell.y, 1.0F);
    return table;
}

}  // namespace

const AlbedoTable& specular_albedo() {
    static constinit Lazy<AlbedoTable> once;
    // Half vectors follow D, with more rings toward its long tail.
    const auto ring_at = [](float roughness, float u) {
        const float alpha = roughness * roughness, tail = (1 - u) * (1 - u);
        const float n_dot_h = std::sqrt(tail / (tail + alpha * alpha * (1 - tail)));
        return std::pair(n_dot_h, 2 * (1 - u) / n_dot_h);
    };
    const auto term = [](float roughness, float n_dot_v, float n_dot_l, float v_dot_h) {
        const float alpha2 = roughness * roughness * roughness * roughness, away = 1 - v_dot_h;
        const float masking = n_dot_l * std::sqrt(n_dot_v * n_dot_v * (1 - alpha2) + alpha2) +
                              n_dot_v * std::sqrt(n_dot_l * n_dot_l * (1 - alpha2) + alpha2);
        const float fresnel = (away * away) * (away * away) * away;
        return glm::vec2(1 - fresnel, fresnel) * (0.5F / masking);
    };
    return once.get([&] { return integrate(ring_at, term); });
}

const AlbedoTable& sheen_albedo() {
    static constinit Lazy<AlbedoTable> once;
    // The lobe lies near the horizon, so the rings crowd there.
    const auto ring_at = [](float roughness, float u) {
        const double least = std::max(roughness, least_sheen_roughness), sharpness = 1 / (least * least);
        const float n_dot_h = u * u;
        const double density = (2 + sharpness) * power(1 - n_dot_h * n_dot_h, sharpness / 2);
        return std::pair(n_dot_h, static_cast<float>(density * 2 * u));
    };
    const auto term = [](float /*roughness*/, float n_dot_v, float n_dot_l, float /*v_dot_h*/) {
        return glm::vec2(0.25F / (n_dot_l + n_dot_v - n_dot_l * n_dot_v), 0);
    };
    return once.get([&] { return integrate(ring_at, term); });
}

}  // namespace rastile::detail
