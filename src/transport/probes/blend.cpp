// Each fragment takes a weighted mean of the probes around it. The lanes that lie in one cell share its list.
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

template <int ValueCount>
class Blend {
public:
    HWY_INLINE Blend(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, ProbeWork& work,
                     std::uint32_t stage, int i)
        : view_(view),
          field_(field),
          work_(work),
          stage_(stage),
          position_(load(batch.position, i) + Float3(view.eye_among_rays)),
          normal_(load(batch.smooth_normal, i)),
          is_back_(load(batch.facing, i) < 0.0F),
          total_(open_weight) {
        const ProbeReading open;
        for (int value = 0; value < ValueCount; ++value) sums_[value] = open.values[value] * open_weight;
    }

    /// Each lane has a lattice of its own.
    HWY_INLINE void add_lattice(Int doublings, Float share) {
        for (Mask waiting = share > 0.0F; any(waiting);) {
            const int own = spill(doublings)[std::countr_zero(lane_bits(waiting))];
            const Mask here = waiting & (doublings == own);
            add_cells(field_.usual_size + own * LatticePlace::steps_per_doubling, zero_unless(here, share));
            waiting = and_not(waiting, here);
        }
    }

    HWY_INLINE void store_mean(ProbedLight& light, int i) const {
        const Float scale = 1.0F / total_;
        for (int value = 0; value < ValueCount; ++value) store(sums_[value] * scale, light[value], i);
    }

private:
    static constexpr float open_weight = 1e-16F, buried_weight = 1e-5F, farthest_cell = 1 << 21;

    HWY_INLINE void add_cells(int size, Float share) {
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
            for (Probe* probe : field_.around(view_, cell, work_)) {
                // Once a probe is missing, it will all be done again, and only those that are missing matter.
                const bool is_ready = probe->stage.load(std::memory_order_acquire) >= stage_;
                if (!work_.wanted.empty() && (is_ready || work_.was_wanted(probe))) continue;
                const Float weight = zero_unless(here, share * likeness(*probe, position_, normal_, cells_per_unit));
                if (any(weight > 0.0F)) is_ready ? add(*probe, weight) : work_.want(probe);
            }
            waiting = and_not(waiting, here);
        }
    }

    HWY_INLINE void add(const Probe& probe, Float weight) {
        const Float counted = probe.reading.is_buried ? weight * buried_weight : weight;
        total_ += counted;
        HWY_UNROLL(20)
        for (int value = 0; value < ValueCount; ++value) sums_[value] += counted * probe.reading.values[value];
    }

    const ViewContext& view_;
    const ProbeField& field_;
    ProbeWork& work_;
    std::uint32_t stage_;
    Float3 position_, normal_;
    Mask is_back_;
    Float total_;
    std::array<Float, ValueCount> sums_;
};

template <int ValueCount>
void blend_values(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, ProbedLight& light) {
    // Two lattices cost twice as much, so only a narrow band fades from one to the next.
    constexpr float band = 0.24F;
    ProbeWork& work = field.work();
    for (int i = 0; i < batch.count; i += lanes) {
        const Float doublings = doublings_for(view, field, batch, i), finer = floor(doublings);
        const Float coarser_share = saturate((doublings - finer - 0.5F) * (1 / band) + 0.5F);
        const Mask is_wanted = (load(wanted, i) > 0.0F) & (lane_index() < batch.count - i);
        Blend<ValueCount> blend(view, field, batch, work, stage, i);
        blend.add_lattice(round_small(finer), zero_unless(is_wanted, 1.0F - coarser_share));
        blend.add_lattice(round_small(finer) + 1, zero_unless(is_wanted, coarser_share));
        blend.store_mean(light, i);
    }
}

}  // namespace

void blend_probes(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, int value_count, ProbedLight& light) {
    const auto blend = value_count == probe_value::light_count  ? blend_values<probe_value::light_count>
                       : value_count == probe_value::view_count ? blend_values<probe_value::view_count>
                                                                : blend_values<probe_value::count>;
    blend(view, field, batch, wanted, stage, light);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void blend_probes(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, int value_count, ProbedLight& light) {
    RASTILE_KERNEL(view.simd, blend_probes)(view, field, batch, wanted, stage, value_count, light);
}

}  // namespace rastile::detail
#endif
