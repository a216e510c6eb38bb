#include "transport/probes/bounce_light.hpp"

namespace rastile::detail {
namespace {

/// The light at a point whose blockers, of this summed albedo, are lit as it is.
glm::vec3 bounced_in_place(const glm::vec3& light, const glm::vec3& albedo) {
    constexpr float most_returned = 0.98F;
    return light / (1.0F - glm::min(albedo, most_returned));
}

}  // namespace

void BounceLight::place_probes(const ShadingContext& context, int detail) {
    constexpr double wanted_count = 2500;
    constexpr float fewest_across = 20, most_across = 64;
    const RayScene& scene = *context.view.ray_scene;
    cell_size_ = within(static_cast<float>(std::sqrt(scene.area / wanted_count)), scene.diagonal / most_across,
                        scene.diagonal / fewest_across) /
                 std::sqrt(static_cast<float>(detail));
    const Box box = scene.tree.empty() ? Box{glm::vec3(0), glm::vec3(0)} : scene.tree.root().box;
    first_block_ = ProbeBlock::holding(cell_holding(box.low, 1 / cell_size_));
    block_counts_ = ProbeBlock::holding(cell_holding(box.high, 1 / cell_size_)) - first_block_ + 1;
    blocks_.clear();
    blocks_.resize(std::size_t{2} * block_counts_.x * block_counts_.y * block_counts_.z);
    parallel_for(blocks_.size(), 1, [&](std::size_t index) {
        const int block = static_cast<int>(index / 2), row = block / block_counts_.x;
        const glm::ivec3 place(block % block_counts_.x, row % block_counts_.y, row / block_counts_.y);
        blocks_[index].emplace(context.view, cell_size_, first_block_ + place, index % 2 == 1);
    });
    probes_.clear();
    first_probe_.clear();
    for (const std::optional<ProbeBlock>& block : blocks_) {
        first_probe_.push_back(static_cast<std::uint32_t>(probes_.size()));
        for (Probe& probe : block->all()) probes_.push_back(&probe);
    }
    normals_.resize(probes_.size());
    std::ranges::transform(probes_, normals_.begin(), &Probe::normal);
}

std::uint32_t BounceLight::find(const glm::vec3& position, const glm::vec3& normal, bool is_back) const {
    const glm::ivec3 cell = cell_holding(position, 1 / cell_size_), place = ProbeBlock::holding(cell) - first_block_;
    if (place != glm::clamp(place, glm::ivec3(0), block_counts_ - 1)) return no_probe;
    const int index = 2 * ((place.z * block_counts_.y + place.y) * block_counts_.x + place.x) + (is_back ? 1 : 0);
    constexpr float least_cosine = 0.3F;  // a probe that faces another way is on another wall
    std::uint32_t best = no_probe;
    float best_cosine = least_cosine;
    const ProbeBlock& block = *blocks_[index];
    if (block.all().empty()) return no_probe;
    for (int probe = block.start_of(cell), end = block.end_of(cell); probe < end; ++probe) {
        const std::uint32_t number = first_probe_[index] + probe;
        const float cosine = glm::dot(normals_[number], normal);
        best = cosine > best_cosine ? number : best;
        best_cosine = std::max(best_cosine, cosine);
    }
    return best;
}

BounceLight::Equation BounceLight::equation_for(std::uint32_t probe, const Surroundings& found) const {
    Equation equation{.direct = found.direct, .own = found.direct + found.glow, .links = {}};
    for (const Blocker& blocker : found.blockers) {
        const std::uint32_t near = find(blocker.position, blocker.normal, blocker.is_back);
        const std::uint32_t other = near != no_probe ? near : probe;
        if (equation.links.empty() || equation.links.back().probe != other)
            equation.links.push_back({other, glm::vec3(0)});
        equation.links.back().albedo += blocker.albedo;
    }
    return equation;
}

/// Jacobi's method, from a guess that is exact in even light.
void BounceLight::iterate(const std::vector<Equation>& equations) {
    constexpr int bounce_count = 10;
    light_.resize(probes_.size());
    std::vector<glm::vec3> next(probes_.size());
    for (int bounce = 0; bounce <= bounce_count; ++bounce, light_.swap(next)) {
        parallel_for(probes_.size(), 512, [&](std::size_t index) {
            glm::vec3 light = equations[index].own, unknown(0);
            for (const Link& link : equations[index].links) {
                const bool is_known = bounce > 0 && link.probe != index && !is_buried_[link.probe];
                is_known ? light += link.albedo * light_[link.probe] : unknown += link.albedo;
            }
            next[index] = bounced_in_place(light, unknown);
        });
    }
}

void BounceLight::solve(const ShadingContext& context, const LightSources& sources, FunctionRef<Gatherer&()> gatherer,
                        FunctionRef<void(std::size_t)> report) {
    constexpr std::size_t probes_per_step = 64;
    constexpr int bin_step = 2;
    // Clear glass stops few rays, so its light need not be known.
    constexpr float clear = 0.5F;
    place_probes(context, sources.effort.bounce_detail);
    std::vector<Equation> equations(probes_.size());
    parallel_ranges(probes_.size(), probes_per_step, [&](std::size_t begin, std::size_t end) {
        std::vector<Probe*> open;
        std::vector<std::uint32_t> numbers;
        for (std::size_t index = begin; index < end; ++index) {
            Probe& probe = *probes_[index];
            probe.reading.is_buried = probe.point.material(*context.view.draws).clearness > clear ||
                                      (probe.point.is_back && gatherer().is_enclosed(context, sources, probe));
            if (probe.reading.is_buried) continue;
            open.push_back(&probe);
            numbers.push_back(static_cast<std::uint32_t>(index));
        }
        gatherer().gather(context, sources, open, bin_step, sources.effort.bounce_rounds,
                          [&](std::size_t place, const Surroundings& found) {
                              open[place]->reading = found.reading;
                              equations[numbers[place]] = equation_for(numbers[place], found);
                          });
        report((probes_.size() + probes_per_step - 1) / probes_per_step);
    });
    is_buried_.clear();
    for (const Probe* probe : probes_) is_buried_.push_back(probe->reading.is_buried);
    iterate(equations);
    for (std::size_t index = 0; index < probes_.size(); ++index)
        probes_[index]->reading.set_color(probe_value::bounce, glm::max(light_[index] - equations[index].direct, 0.0F));
}

glm::vec3 BounceLight::bounce_from(const Surroundings& found) const {
    // These probes are too far apart to tell the light on a blocker that is close by. It has the finer probe's own.
    constexpr float cells_until_known = 1.5F;
    glm::vec3 light = found.direct + found.glow, unknown(0);
    for (const Blocker& blocker : found.blockers) {
        const std::uint32_t other = find(blocker.position, blocker.normal, blocker.is_back);
        const bool has_light = other != no_probe && !is_buried_[other];
        const float known = has_light ? std::min(blocker.distance / (cells_until_known * cell_size_), 1.0F) : 0;
        if (has_light) light += blocker.albedo * light_[other] * known;
        unknown += blocker.albedo * (1 - known);
    }
    return glm::max(bounced_in_place(light, unknown) - found.direct, 0.0F);
}

const ProbeReading* BounceLight::reading_near(const glm::vec3& position, const glm::vec3& normal, bool is_back) const {
    const std::uint32_t index = find(position, normal, is_back);
    return index != no_probe && !is_buried_[index] ? &probes_[index]->reading : nullptr;
}

}  // namespace rastile::detail
