#include "transport/probes/probe_work.hpp"

namespace rastile::detail {
namespace {

/// The step of `LatticePlace::size` at or below `length`.
int size_below(float length) {
    int exponent = 0;
    std::frexp(within(length, 1e-30F, 1e30F), &exponent);
    int size = exponent * LatticePlace::steps_per_doubling;
    while (LatticePlace::cell_size(size) > within(length, 1e-30F, 1e30F)) --size;
    return size;
}

void keep_each_once(std::vector<Probe*>& probes) {
    std::ranges::sort(probes);
    probes.erase(std::unique(probes.begin(), probes.end()), probes.end());
}

/// How far a probe's light is evened out, in cells. The widest takes in every set of rays, whose errors then cancel.
float evening_radius(const Probe& probe) {
    constexpr float narrowest = 1.7F, widest = 3.2F;
    return within(probe.evenness / probe.cell_size, narrowest, widest);
}

}  // namespace

float LatticePlace::cell_size(int size) {
    constexpr std::array<float, steps_per_doubling> steps{1, 1.1892071F, 1.4142135F, 1.6817929F};
    return std::ldexp(steps[size & 3], size >> 2);
}

ProbeField::ProbeField() = default;
ProbeField::~ProbeField() = default;

ProbeWork& ProbeField::work() const {
    std::unique_ptr<ProbeWork>& own = work_[worker_index()];
    if (!own) own = std::make_unique<ProbeWork>();
    return *own;
}

void ProbeField::reset(const ShadingContext& context, std::vector<PlacedLight> lamps, const ProbeEffort& effort,
                       FunctionRef<void(std::size_t)> report) {
    const LightSources& sources = sources_.emplace(*context.lighting.environment, std::move(lamps), effort);
    blocks_.clear();
    probe_count_ = 0;
    work_.resize(worker_count());
    bounce_.solve(
        context, sources, [&]() -> Gatherer& { return work().gatherer; }, report);
}

void ProbeField::begin_frame(const ShadingContext& context, float pixel_width, float pixels_apart) {
    // About 60 MB. Dropping them changes no picture, since they would be measured alike again.
    constexpr std::size_t most_kept = 250'000;
    if (probe_count_ > most_kept) {
        blocks_.clear();
        probe_count_ = 0;
    }
    ++frame;
    // Finer cells would be lost in the rounding of floats.
    constexpr float finest_share = 1.0F / (1 << 19), coarsest_share = 1.0F / 8;
    const float diagonal = context.view.ray_scene->diagonal;
    const int least = size_below(diagonal * finest_share), most = size_below(diagonal * coarsest_share);
    usual_size = std::clamp(size_below(pixel_width * pixels_apart) + 1, least, most);
    // Keeps the scene's centre on the usual lattice, short of the band where the next one fades in.
    constexpr float clear_of_the_band = 0.92F;
    cells_per_width = pixels_apart / LatticePlace::cell_size(usual_size - 1) * clear_of_the_band;
    least_doublings = (least - usual_size) / LatticePlace::steps_per_doubling;
    most_doublings = (most - usual_size) / LatticePlace::steps_per_doubling;
}

const ProbeBlock& ProbeField::block_at(const ViewContext& view, const LatticePlace& key, ProbeWork& work) const {
    ProbeWork::KnownBlock& own = work.blocks[LatticePlace::Hash()(key) % work.blocks.size()];
    if (own.frame == frame && own.key == key) return *own.block;
    const auto remember = [&](const ProbeBlock& block) -> const ProbeBlock& {
        return *(own = {key, frame, &block}).block;
    };
    std::unique_lock lock(mutex_);
    if (const auto known = blocks_.find(key); known != blocks_.end()) return remember(known->second);
    // Another thread may make the same one meanwhile.
    lock.unlock();
    ProbeBlock block(view, LatticePlace::cell_size(key.size), key.place, key.is_back);
    for (Probe& probe : block.all()) probe.size = key.size;
    lock.lock();
    probe_count_ += block.all().size() + 1;
    return remember(blocks_.try_emplace(key, std::move(block)).first->second);
}

void ProbeField::for_each_part(const ViewContext& view, const LatticePlace& cell, const glm::vec3& centre,
                               float distance, ProbeWork& work, FunctionRef<void(const BlockPart&)> visit) const {
    const glm::ivec3 low = cell_holding(centre - distance, 1), high = cell_holding(centre + distance, 1);
    const glm::ivec3 first_block = ProbeBlock::holding(low), last_block = ProbeBlock::holding(high);
    for (glm::ivec3 place = first_block; place.z <= last_block.z; ++place.z) {
        for (place.y = first_block.y; place.y <= last_block.y; ++place.y) {
            for (place.x = first_block.x; place.x <= last_block.x; ++place.x) {
                const glm::ivec3 corner = place * ProbeBlock::side;
                const ProbeBlock& block = block_at(view, {place, cell.size, cell.is_back}, work);
                if (!block.all().empty())
                    visit({block, glm::max(low, corner), glm::min(high, corner + ProbeBlock::side - 1)});
            }
        }
    }
}

std::span<Probe* const> ProbeField::around(const ViewContext& view, const LatticePlace& cell, ProbeWork& work) const {
    ProbeWork::Neighbourhood& known = work.neighbourhoods[LatticePlace::Hash()(cell) % work.neighbourhoods.size()];
    if (known.frame == frame && known.cell == cell) return std::span(work.neighbours).subspan(known.first, known.count);
    constexpr std::size_t most_neighbours = 1 << 17;
    if (work.neighbours.size() > most_neighbours) {
        work.neighbourhoods.fill({});
        work.neighbours.clear();
    }

    const auto first = static_cast<std::uint32_t>(work.neighbours.size());
    const glm::vec3 centre = glm::vec3(cell.place) + 0.5F;
    const float cells_per_unit = 1 / LatticePlace::cell_size(cell.size);
    for_each_part(view, cell, centre, 0.5F + reach, work, [&](const BlockPart& part) {
        list_around(view.simd, part, cells_per_unit, centre, reach, work.neighbours);
    });
    known = {cell, frame, first, static_cast<std::uint32_t>(work.neighbours.size()) - first};
    return std::span(work.neighbours).subspan(known.first, known.count);
}

// Two threads may measure one probe at once. They find the same, and the first to finish publishes it.

void ProbeField::gather(const ShadingContext& context, std::vector<Probe*>& probes, ProbeWork& work) const {
    constexpr float even_share_of_distance = 0.3F;
    std::erase_if(probes, [](const Probe* probe) { return probe->stage != Probe::unmeasured; });
    keep_each_once(probes);
    work.gatherer.gather(context, *sources_, probes, 1, sources_->effort.rounds,
                         [&](std::size_t place, const Surroundings& found) {
                             ProbeReading reading = found.reading;
                             reading.set_color(probe_value::bounce, bounce_.bounce_from(found));
                             Probe& probe = *probes[place];
                             const std::lock_guard lock(mutex_);
                             if (probe.stage != Probe::unmeasured) return;
                             probe.reading = reading;
                             std::copy_n(reading.values.begin(), probe.own_light.size(), probe.own_light.begin());
                             probe.evenness = even_share_of_distance / std::max(found.nearness, 1e-30F);
                             probe.stage = Probe::gathered;
                         });
}

void ProbeField::even_out(const ShadingContext& context, std::span<Probe* const> probes, ProbeWork& work) const {
    work.ungathered.assign(probes.begin(), probes.end());
    gather(context, work.ungathered, work);
    work.helpers.clear();
    work.first_helper.assign(1, 0);
    for (const Probe* probe : probes) {
        const float radius = evening_radius(*probe);
        for_each_part(context.view, {.size = probe->size, .is_back = probe->point.is_back},
                      probe->point.position / probe->cell_size, radius, work, [&](const BlockPart& part) {
                          list_helpers(context.view.simd, part, *probe, radius, work.helpers);
                      });
        work.first_helper.push_back(work.helpers.size());
    }
    work.ungathered.clear();
    for (const Helper& helper : work.helpers) {
        if (helper.probe->stage == Probe::unmeasured) work.ungathered.push_back(helper.probe);
    }
    gather(context, work.ungathered, work);

    for (std::size_t i = 0; i < probes.size(); ++i) {
        Probe& probe = *probes[i];
        std::array<float, probe_value::light_count> sums{};
        float total = 0;
        const float own_radius = evening_radius(probe);
        for (const auto& [other, square_distance, likeness] :
             std::span(work.helpers).first(work.first_helper[i + 1]).subspan(work.first_helper[i])) {
            if (other->reading.is_buried) continue;
            const float radius = std::min(own_radius, evening_radius(*other)),
                        nearness = std::max(1 - square_distance / (radius * radius), 0.0F);
            const float weight = nearness * nearness * likeness;
            total += weight;
            for (std::size_t value = 0; value < sums.size(); ++value) sums[value] += weight * other->own_light[value];
        }
        const std::lock_guard lock(mutex_);
        if (probe.stage != Probe::gathered) continue;
        for (std::size_t value = 0; value < sums.size() && total > 0; ++value)
            probe.reading.values[value] = sums[value] / total;
        probe.stage = Probe::lit;
    }
}

void ProbeField::add_views(const ShadingContext& context, std::span<Probe* const> probes, ProbeWork& work) const {
    std::vector<ProbeReading> readings(probes.size());
    std::unique_lock lock(mutex_);
    std::ranges::transform(probes, readings.begin(), &Probe::reading);
    lock.unlock();
    measure_views(context, *sources_, probes, readings, work);
    lock.lock();
    for (std::size_t i = 0; i < probes.size(); ++i) {
        if (probes[i]->stage == frame) continue;
        std::ranges::copy(std::span(readings[i].values).subspan(probe_value::light_count),
                          &probes[i]->reading.values[probe_value::light_count]);
        probes[i]->stage = frame;
    }
}

void ProbeField::measure_wanted(const ShadingContext& context, bool needs_view, ProbeWork& work) const {
    keep_each_once(work.wanted);
    work.unlit.clear();
    std::ranges::copy_if(work.wanted, std::back_inserter(work.unlit),
                         [](const Probe* probe) { return probe->stage < Probe::lit; });
    even_out(context, work.unlit, work);
    if (needs_view) add_views(context, work.wanted, work);
    work.forget_wanted();
}

std::optional<bool> ProbeField::is_dark_at(const SurfacePoint& point) const {
    constexpr float black = 1e-4F;
    const ProbeReading* near = bounce_.reading_near(point.position, point.face_normal, point.is_back);
    if (near == nullptr) return std::nullopt;
    return near->values[probe_value::openness] == 0 && luminance(near->color(probe_value::bounce)) < black;
}

void ProbeField::look_up_roughly(const ShadingContext& context, const FragmentBatch& batch, ProbedLight& light) const {
    const ProbeReading open;
    for (int i = 0; i < padded_count(batch.count); ++i) {
        const ProbeReading* near = bounce_.reading_near(batch.position[i] + context.view.eye_among_rays,
                                                        batch.face_normal[i], batch.facing[i] < 0);
        for (int value = 0; value < probe_value::light_count; ++value)
            light[value][i] = (near != nullptr ? *near : open).values[value];
    }
}

void ProbeField::look_up(const ShadingContext& context, const FragmentBatch& batch, const Varying& wanted,
                         int value_count, ProbedLight& light) const {
    if (batch.sight == Sight::scattered) return look_up_roughly(context, batch, light);
    ProbeWork& work = this->work();
    const bool needs_view = value_count > probe_value::light_count;
    const std::uint32_t stage = needs_view ? frame : Probe::lit;
    work.forget_wanted();
    weigh_probes(context.view, *this, batch, wanted, stage, work);
    do {
        if (!work.wanted.empty()) measure_wanted(context, needs_view, work);
        blend_probes(context.view.simd, batch.count, stage, value_count, work, light);
    } while (!work.wanted.empty());
}

}  // namespace rastile::detail
