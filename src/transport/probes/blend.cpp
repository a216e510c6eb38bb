// Each fragment takes a weighted mean of the probes around it. The lanes that lie in one cell share its list.
//
// In clutter, most of those probes lie on hidden surfaces and weigh next to nothing. They are left out, so that they
// need never be measured, and the cost follows what is seen.
#include "transport/probes/probe_work.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/probes/blend.cpp"
#include <hwy/foreach_target.h>

#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// How well a probe stands for the fragments: it is close, faces alike, and lies in their surface.
HWY_INLINE Float likeness(const Probe& probe, const Float3& position, const Float3& normal, float cells_per_unit) {
    constexpr float widest_cosine = 0.5F, steps_per_cell = 2;
    // Where no probe faces alike, any that does not face away is better than the open sky.
    constexpr float last_resort = 1e-4F, widest_last_cosine = -0.1F;
    const Float3 offset = (position - Float3(probe.point.position)) * cells_per_unit;
    const Float nearness = at_least(1.0F - dot(offset, offset) * (1 / (ProbeField::reach * ProbeField::reach)), 0.0F);
    const Float cosine = dot(normal, probe.normal), alike = at_least(cosine - widest_cosine, 0.0F);
    const Float step = dot(offset, normal + Float3(probe.normal)) * steps_per_cell;
    return nearness * nearness * (alike * alike + at_least(cosine - widest_last_cosine, 0.0F) * last_resort) /
           (1.0F + (step * step) * (step * step));
}

/// How often the usual cell must be doubled to suit the fragments, with a fraction.
HWY_INLINE Float doublings_for(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, int i) {
    // A surface that is seen at a slant has many more cells for each pixel.
    constexpr float slanting_cosine = 0.25F, flattest_cosine = 0.02F;
    const Float width = batch.sight == Sight::direct
                            ? pixel_size_at(view.rays, dot(load(batch.position, i), view.rays.forward))
                            : load(batch.footprint, i);
    const Float cosine =
        within(dot(load(batch.smooth_normal, i), load(batch.view, i)), flattest_cosine, slanting_cosine);
    return within(log2(within(width * field.cells_per_width * sqrt(slanting_cosine / cosine), 1e-9F, 1e9F)),
                  static_cast<float>(field.least_doublings), static_cast<float>(field.most_doublings));
}

/// Lists the probes that reach a vector of fragments, with their weights.
class Weigher {
public:
    HWY_INLINE Weigher(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, ProbeWork& work,
                       int i)
        : view_(view),
          field_(field),
          work_(work),
          list_(work.candidates),
          i_(i),
          end_(list_.starts[i / lanes]),
          position_(load(batch.position, i) + Float3(view.eye_among_rays)),
          normal_(load(batch.smooth_normal, i)),
          is_back_(load(batch.facing, i) < 0.0F) {}

    /// Each lane has a lattice of its own.
    HWY_INLINE void add_lattice(Int doublings, Float share) {
        for (Mask waiting = share > 0.0F; any(waiting);) {
            const int own = spill(doublings)[std::countr_zero(lane_bits(waiting))];
            const Mask here = waiting & (doublings == own);
            add_cells(field_.usual_size + own * LatticePlace::steps_per_doubling, zero_unless(here, share));
            waiting = and_not(waiting, here);
        }
    }

    HWY_INLINE void finish() {
        list_.starts[i_ / lanes + 1] = end_;
        store(total_, list_.total, i_);
        store(negligible_weight(), list_.negligible, i_);
    }

private:
    /// A weight such that all which are no greater come to a negligible share of the total.
    HWY_INLINE Float negligible_weight() const {
        constexpr float negligible_share = 0.002F;
        const Float allowed = total_ * negligible_share;
        const std::array<Float, 3> tried{allowed * (1.0F / 2), allowed * (1.0F / 5), allowed * (1.0F / 16)};
        std::array<Float, 3> sums{0.0F, 0.0F, 0.0F};
        for (std::size_t place = list_.starts[i_ / lanes]; place < end_; ++place) {
            const Float weight = load(&list_.weights[place * lanes]);
            for (std::size_t k = 0; k < tried.size(); ++k) sums[k] += zero_unless(weight <= tried[k], weight);
        }
        Float best = 0.0F;
        for (std::size_t k = 0; k < tried.size(); ++k) best = max(best, zero_unless(sums[k] <= allowed, tried[k]));
        return best;
    }

    HWY_INLINE void add_cells(int size, Float share) {
        constexpr float farthest_cell = 1 << 21;
        const float cells_per_unit = 1 / LatticePlace::cell_size(size);
        const auto along = [&](Float place) HWY_ATTR {
            return round_small(floor(within(place * cells_per_unit, -farthest_cell, farthest_cell)));
        };
        const Int x = along(position_.x), y = along(position_.y), z = along(position_.z);
        const auto xs = spill(x), ys = spill(y), zs = spill(z);
        for (Mask waiting = share > 0.0F; any(waiting);) {
            const int lane = std::countr_zero(lane_bits(waiting));
            const LatticePlace cell{{xs[lane], ys[lane], zs[lane]}, size, (lane_bits(is_back_) >> lane & 1) != 0};
            const Mask here =
                waiting & (x == xs[lane]) & (y == ys[lane]) & (z == zs[lane]) & (cell.is_back ? is_back_ : ~is_back_);
            add_probes(field_.around(view_, cell, work_), zero_unless(here, share), cells_per_unit);
            waiting = and_not(waiting, here);
        }
    }

    HWY_INLINE void add_probes(std::span<Probe* const> probes, Float share, float cells_per_unit) {
        if (end_ + probes.size() > list_.probes.size()) {
            list_.probes.resize(2 * (end_ + probes.size()));
            list_.weights.resize(list_.probes.size() * lanes);
        }
        Probe** listed = list_.probes.data();
        float* weights = list_.weights.data();
        for (Probe* probe : probes) {
            const Float weight =
                zero_unless(share > 0.0F, share * likeness(*probe, position_, normal_, cells_per_unit));
            listed[end_] = probe;
            store(weight, weights + end_ * lanes);
            total_ += weight;
            end_ += any(weight > 0.0F) ? 1 : 0;
        }
    }

    const ViewContext& view_;
    const ProbeField& field_;
    ProbeWork& work_;
    Candidates& list_;
    int i_;
    std::size_t end_;
    Float3 position_, normal_;
    Mask is_back_;
    Float total_ = 0.0F;
};

/// Asks for the candidates of fragments `i` on that have not reached `stage`, and weigh over `least`.
HWY_INLINE void want_above(Float least, std::uint32_t stage, ProbeWork& work, int i) {
    const Candidates& list = work.candidates;
    for (std::size_t place = list.starts[i / lanes], end = list.starts[i / lanes + 1]; place < end; ++place) {
        Probe* probe = list.probes[place];
        if (probe->stage.load(std::memory_order_acquire) >= stage || work.was_wanted(probe)) continue;
        if (any(load(&list.weights[place * lanes]) > least)) work.want(probe);
    }
}

template <int ValueCount>
class Mean {
public:
    HWY_INLINE Mean() {
        const ProbeReading open;
        for (int value = 0; value < ValueCount; ++value) sums_[value] = open.values[value] * open_weight;
    }

    /// Adds the candidates of fragments `i` on whose weights lie above `least`, up to `most`.
    HWY_INLINE void add(const Candidates& list, Float least, Float most, int i) {
        for (std::size_t place = list.starts[i / lanes], end = list.starts[i / lanes + 1]; place < end; ++place) {
            const Float weight = load(&list.weights[place * lanes]);
            const Mask counts = (weight > least) & (weight <= most);
            if (any(counts)) add(list.probes[place]->reading, zero_unless(counts, weight));
        }
    }

    HWY_INLINE void store_to(ProbedLight& light, int i) const {
        const Float scale = 1.0F / total;
        for (int value = 0; value < ValueCount; ++value) store(sums_[value] * scale, light[value], i);
    }

    Float total = open_weight;

private:
    static constexpr float open_weight = 1e-16F, buried_weight = 1e-5F;

    HWY_INLINE void add(const ProbeReading& reading, Float weight) {
        const Float counted = reading.is_buried ? weight * buried_weight : weight;
        total += counted;
        HWY_UNROLL(20)
        for (int value = 0; value < ValueCount; ++value) sums_[value] += counted * reading.values[value];
    }

    std::array<Float, ValueCount> sums_;
};

template <int ValueCount>
void blend_values(int count, std::uint32_t stage, ProbeWork& work, ProbedLight& light) {
    const Candidates& list = work.candidates;
    for (int i = 0; i < count; i += lanes) {
        const Float negligible = load(list.negligible, i), total = load(list.total, i);
        Mean<ValueCount> mean;
        mean.add(list, negligible, total, i);
        // Buried probes give up their weight, and then the least of the others matter.
        if (const Mask needs_all = mean.total < total * 0.5F; any(needs_all)) {
            want_above(select(needs_all, Float(0.0F), total), stage, work, i);
            if (work.wanted.empty()) mean.add(list, 0.0F, zero_unless(needs_all, negligible), i);
        }
        mean.store_to(light, i);
    }
}

}  // namespace

void weigh_probes(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, ProbeWork& work) {
    // Two lattices cost twice as much, so only a narrow band fades from one to the next.
    constexpr float band = 0.24F;
    for (int i = 0; i < batch.count; i += lanes) {
        const Float doublings = doublings_for(view, field, batch, i), finer = floor(doublings);
        const Float coarser_share = saturate((doublings - finer - 0.5F) * (1 / band) + 0.5F);
        const Mask is_wanted = (load(wanted, i) > 0.0F) & (lane_index() < batch.count - i);
        Weigher weigher(view, field, batch, work, i);
        weigher.add_lattice(round_small(finer), zero_unless(is_wanted, 1.0F - coarser_share));
        weigher.add_lattice(round_small(finer) + 1, zero_unless(is_wanted, coarser_share));
        weigher.finish();
        want_above(load(work.candidates.negligible, i), stage, work, i);
    }
}

void blend_probes(int count, std::uint32_t stage, int value_count, ProbeWork& work, ProbedLight& light) {
    const auto blend = value_count == probe_value::light_count  ? blend_values<probe_value::light_count>
                       : value_count == probe_value::view_count ? blend_values<probe_value::view_count>
                                                                : blend_values<probe_value::count>;
    blend(count, stage, work, light);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void weigh_probes(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, ProbeWork& work) {
    RASTILE_KERNEL(view.simd, weigh_probes)(view, field, batch, wanted, stage, work);
}

void blend_probes(Simd simd, int count, std::uint32_t stage, int value_count, ProbeWork& work, ProbedLight& light) {
    RASTILE_KERNEL(simd, blend_probes)(count, stage, value_count, work, light);
}

}  // namespace rastile::detail
#endif
