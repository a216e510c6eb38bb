// Filters in 16-bit fixed point, two channels to a lane. A batch is sampled in short passes: the levels of detail,
// then the texels' places, which maps of one size share, and then the filter.
#include "surface/texture_sampling.hpp"

#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/texture_sampling.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr int fraction_bits = TexelBatch::detail_bits;
constexpr float fixed_one = 1 << fraction_bits;
constexpr float most_anisotropic_taps = 16;

/// a + (b − a) × t on both halves of each lane. Exact where a equals b, or t is 0.
HWY_INLINE Int mix_halves(Int a, Int b, Int t) {
#if HWY_TARGET == HWY_SCALAR
    const Int weight = low_half(t);
    const Int low = low_half(a) - high_half(low_half(a) * weight) + high_half(low_half(b) * weight);
    const Int high = high_half(a) - high_half(high_half(a) * weight) + high_half(high_half(b) * weight);
    return low | shift_left<16>(high);
#else
    const hn::Repartition<std::uint16_t, IntTag> halves;
    const auto from = hn::BitCast(halves, a.raw), to = hn::BitCast(halves, b.raw), weight = hn::BitCast(halves, t.raw);
    return hn::BitCast(IntTag(), hn::Add(hn::Sub(from, hn::MulHigh(from, weight)), hn::MulHigh(to, weight)));
#endif
}

/// The fraction of a fixed-point number, in both halves.
HWY_INLINE Int fraction_twice(Int fixed) { return low_half(fixed) | shift_left<16>(fixed); }

/// One mip level for each lane. Sizes are in fixed point.
struct Level {
    Float width, height;
    Int first, stride;

    HWY_INLINE void fetch(const MipChain& chain, Int index) {
        const Quad level =
            load_quads(pointers_at(chain.levels().data(), min(index, static_cast<int>(chain.levels().size()) - 1)));
        width = as_float(level.a) * fixed_one;
        height = as_float(level.b) * fixed_one;
        first = level.c;
        stride = level.d;
    }

    /// `u` and `v` are from 0 to 1. Texel centres lie half a texel in, and the border adds a whole one.
    HWY_INLINE void locate(Float u, Float v, glm::bvec2 clamp, Footprints& out, int i) const {
        Float x = u * width + fixed_one / 2, y = v * height + fixed_one / 2;
        if (clamp.x) x = min(max(x, fixed_one), width);
        if (clamp.y) y = min(max(y, fixed_one), height);
        const Int fixed_x = truncate(x), fixed_y = truncate(y);
        const Int lower = first + shift_right<fraction_bits>(fixed_y) * stride + shift_right<fraction_bits>(fixed_x);
        store(lower, &out.lower[i]), store(lower + stride, &out.upper[i]);
        store(fraction_twice(fixed_x), &out.across[i]), store(fraction_twice(fixed_y), &out.up[i]);
    }
};

struct PackedTexel {
    Int red_green, blue_alpha;
};

/// Where texels are larger than pixels, neighbours share them, so every `Step`th stands for them all.
template <int Step>
HWY_INLINE void prefetch(const Texel* texels, const Footprints& at, int i) {
    HWY_UNROLL(16)
    for (int lane = 0; lane < lanes; lane += Step) {
        __builtin_prefetch(texels + static_cast<std::uint32_t>(at.lower[i + lane]));
        __builtin_prefetch(texels + static_cast<std::uint32_t>(at.upper[i + lane + Step - 1]));
    }
}

HWY_INLINE PackedTexel bilinear(const Texel* texels, const Footprints& at, int i) {
    const Quad lower = load_quads(pointers_at(texels, &at.lower[i])),
               upper = load_quads(pointers_at(texels, &at.upper[i]));
    const Int across = load(&at.across[i]), up = load(&at.up[i]);
    return {mix_halves(mix_halves(lower.a, lower.c, across), mix_halves(upper.a, upper.c, across), up),
            mix_halves(mix_halves(lower.b, lower.d, across), mix_halves(upper.b, upper.d, across), up)};
}

class Sampler {
public:
    Sampler(const TextureLookup& lookup, TexelBatch& out)
        : map_(lookup.placement),
          chain_(lookup.texture),
          filter_(lookup.filter == Filter::trilinear ? map_.filter.value_or(lookup.filter) : lookup.filter),
          uv_(lookup.uv),
          count_(lookup.count),
          has_places_(lookup.has_places),
          levels_(lookup.levels),
          out_(out) {
        if (map_.rotation == 0) return;
        const auto cosine = static_cast<float>(cos_degrees(map_.rotation)),
                   sine = static_cast<float>(sin_degrees(map_.rotation));
        per_u_ = glm::vec2(cosine, sine) * map_.scale.x;
        per_v_ = glm::vec2(-sine, cosine) * map_.scale.y;
    }

    /// Returns false if texels are missing.
    template <bool AlphaOnly>
    bool sample() {
        if (filter_ == Filter::anisotropic && levels_ == nullptr) return sample_along_footprint();
        if (!has_places_) find_places();
        if (!has_or_wants_footprints()) return false;
        filter<AlphaOnly>(out_);
        return true;
    }

private:
    void find_places() {
        const bool is_plain = filter_ == Filter::trilinear && !is_transformed_ && !map_.pixelated &&
                              wrap_u_ == Wrap::repeat && wrap_v_ == Wrap::repeat && levels_ == nullptr;
        if (is_plain) place_plainly();
        for (int i = 0, count = is_plain ? 0 : count_; i < count; i += lanes) {
            Int detail = 0;
            if (levels_ != nullptr) {
                detail = truncate(within(load(levels_ + i), 0.0F, TexelBatch::last_level) * fixed_one);
            } else if (filter_ == Filter::trilinear) {
                detail = level_of_detail(
                    at_least(squared_step(uv_.du_dx, uv_.dv_dx, i), squared_step(uv_.du_dy, uv_.dv_dy, i)));
            }
            place(load(uv_.u, i), load(uv_.v, i), detail, i);
        }
        locate();
    }

    /// Brings a coordinate into 0..1.
    HWY_INLINE static Float wrap(Float coordinate, Wrap mode) {
        if (mode == Wrap::repeat) return saturate(coordinate - floor(coordinate));
        if (mode == Wrap::clamp) return saturate(coordinate);
        return saturate(1.0F - abs(coordinate - floor(coordinate * 0.5F) * 2.0F - 1.0F));
    }

    /// The squared length, in texels of level 0, of a step of one pixel.
    HWY_INLINE Float squared_step(const Varying& du, const Varying& dv, int i) const {
        Float x = load(du, i) * (per_u_.x * size_.x), y = load(dv, i) * (per_v_.y * size_.y);
        if (is_turned_) {
            x += load(dv, i) * (per_v_.x * size_.x);
            y += load(du, i) * (per_u_.y * size_.y);
        }
        return x * x + y * y;
    }

    /// log₂ of a step, in fixed point. A float's bits are a piecewise linear logarithm, and halving the
    /// logarithm of the square halves its error too.
    HWY_INLINE static Int level_of_detail(Float squared) {
        return shift_right<24 - fraction_bits>(as_bits(at_least(squared, 1.0F)) - as_bits(1.0F));
    }

    HWY_INLINE void place(Float u, Float v, Int detail, int i) {
        if (is_transformed_) {
            const Float x = u * per_u_.x + v * per_v_.x + map_.offset.x;
            v = u * per_u_.y + v * per_v_.y + map_.offset.y;
            u = x;
        }
        u = wrap(u, wrap_u_);
        v = wrap(v, wrap_v_);
        if (filter_ == Filter::nearest || map_.pixelated) {
            u = select(detail == 0, texel_centre(u, size_.x), u);
            v = select(detail == 0, texel_centre(v, size_.y), v);
        }
        store(u, u_, i);
        store(v, v_, i);
        store(detail, &out_.detail[i]);
    }

    /// What most maps need of `place`, with no choice left inside the loop.
    void place_plainly() {
        const Float width = size_.x, height = size_.y;
        const TextureCoordinates& uv = uv_;
        TexelBatch& out = out_;
        for (int i = 0, count = count_; i < count; i += lanes) {
            const Float across_x = load(uv.du_dx, i) * width, across_y = load(uv.dv_dx, i) * height;
            const Float down_x = load(uv.du_dy, i) * width, down_y = load(uv.dv_dy, i) * height;
            store(
                level_of_detail(at_least(across_x * across_x + across_y * across_y, down_x * down_x + down_y * down_y)),
                &out.detail[i]);
            store(wrap(load(uv.u, i), Wrap::repeat), u_, i);
            store(wrap(load(uv.v, i), Wrap::repeat), v_, i);
        }
    }

    HWY_INLINE static Float texel_centre(Float coordinate, float size) {
        return (min(floor(coordinate * size), size - 1) + 0.5F) / size;
    }

    void locate() {
        const glm::bvec2 clamp(wrap_u_ != Wrap::repeat, wrap_v_ != Wrap::repeat);
        Int level = -1;
        Level fine{}, coarse{};
        const std::int32_t* details = out_.detail.data();
        for (int i = 0, count = count_; i < count; i += lanes) {
            const Int detail = load(details + i);
            if (!all(shift_right<fraction_bits>(detail) == level)) {
                level = shift_right<fraction_bits>(detail);
                fine.fetch(chain_, level), coarse.fetch(chain_, level + 1);
            }
            fine.locate(load(u_, i), load(v_, i), clamp, fine_, i);
            // Where the texture is magnified, the second level has no weight.
            if (!all(detail == 0)) coarse.locate(load(u_, i), load(v_, i), clamp, coarse_, i);
        }
    }

    bool has_or_wants_footprints() const {
        if (chain_.is_complete()) return true;
        const std::int32_t complete_end = chain_.complete_end();
        bool has_all = true;
        for (int i = 0; i < count_; i += lanes) {
            // Finer levels lie later in the array.
            const Mask is_beyond = (load(&fine_.upper[i]) + 2 > complete_end) & (lane_index() < count_ - i);
            for (unsigned rest = lane_bits(is_beyond); rest != 0; rest &= rest - 1) {
                const int at = i + std::countr_zero(rest);
                has_all &= chain_.has_or_wants(fine_.lower[at]);
                has_all &= chain_.has_or_wants(fine_.upper[at]);
                if (out_.detail[at] == 0) continue;
                has_all &= chain_.has_or_wants(coarse_.lower[at]);
                has_all &= chain_.has_or_wants(coarse_.upper[at]);
            }
        }
        return has_all;
    }

    template <bool AlphaOnly>
    void filter(TexelBatch& out) const {
        const Texel* texels = chain_.texels();
        constexpr int ahead = 64;  // fragments, which take about as long as memory does
        constexpr float fits_the_cache = 256 * 256;
        const int prefetched = size_.x * size_.y > fits_the_cache ? count_ : 0;
        for (int i = -ahead, count = count_; i < count; i += lanes) {
            if (i + ahead < prefetched) {
                const bool is_magnified = all(load(&out_.detail[i + ahead]) == 0);
                if (!is_magnified) prefetch<std::min(2, lanes)>(texels, fine_, i + ahead);
                prefetch<std::min(4, lanes)>(texels, is_magnified ? fine_ : coarse_, i + ahead);
            }
            if (i < 0) continue;
            PackedTexel texel = bilinear(texels, fine_, i);
            const Int detail = load(&out_.detail[i]);
            if (!all(detail == 0)) {
                const Int blend = fraction_twice(detail);
                const PackedTexel coarse = bilinear(texels, coarse_, i);
                texel = {mix_halves(texel.red_green, coarse.red_green, blend),
                         mix_halves(texel.blue_alpha, coarse.blue_alpha, blend)};
            }
            if constexpr (!AlphaOnly) store(texel.red_green, &out.red_green[i]);
            store(texel.blue_alpha, &out.blue_alpha[i]);
        }
    }

    /// Anisotropic filtering: the running mean of trilinear taps along the longer side of the pixel's footprint.
    bool sample_along_footprint() {
        TexelBatch &out = out_, tap;
        bool has_all = true;
        Varying taps;
        for (float index = 0; locate_tap(index, taps); ++index) {
            locate();
            has_all &= has_or_wants_footprints();
            if (!has_all) continue;
            filter<false>(index == 0 ? out : tap);
            for (int i = 0; index > 0 && i < count_; i += lanes) {
                const Int share =
                    zero_unless(index < load(taps, i), fraction_twice(static_cast<int>(fixed_one / (index + 1))));
                store(mix_halves(load(&out.red_green[i]), load(&tap.red_green[i]), share), &out.red_green[i]);
                store(mix_halves(load(&out.blue_alpha[i]), load(&tap.blue_alpha[i]), share), &out.blue_alpha[i]);
            }
        }
        return has_all;
    }

    /// Returns whether any fragment has this tap.
    bool locate_tap(float index, Varying& taps) {
        bool any_left = false;
        for (int i = 0; i < count_; i += lanes) {
            const Float right = squared_step(uv_.du_dx, uv_.dv_dx, i), down = squared_step(uv_.du_dy, uv_.dv_dy, i);
            const Mask is_across = right > down;
            const Float longer = within(select(is_across, right, down), 0.0F, 1e12F),
                        shorter = within(select(is_across, down, right), 1.0F, 1e12F);
            const Float count = within(floor(sqrt(longer / shorter) + 0.9F), 1.0F, most_anisotropic_taps);
            const Float along = (index + 0.5F) / count - 0.5F;
            place(load(uv_.u, i) + along * select(is_across, load(uv_.du_dx, i), load(uv_.du_dy, i)),
                  load(uv_.v, i) + along * select(is_across, load(uv_.dv_dx, i), load(uv_.dv_dy, i)),
                  level_of_detail(longer / (count * count)), i);
            store(count, taps, i);
            any_left |= any(index < count);
        }
        return any_left;
    }

    const TextureMap& map_;
    const MipChain& chain_;
    const Filter filter_;
    const TextureCoordinates& uv_;
    const int count_;
    const bool has_places_;
    const float* levels_;
    TexelBatch& out_;
    const glm::vec2 size_ = chain_.size();
    const Wrap wrap_u_ = map_.clamp ? Wrap::clamp : map_.wrap_u, wrap_v_ = map_.clamp ? Wrap::clamp : map_.wrap_v;
    const bool is_turned_ = map_.rotation != 0;
    const bool is_transformed_ = is_turned_ || map_.scale != glm::vec2(1) || map_.offset != glm::vec2(0);
    glm::vec2 per_u_{map_.scale.x, 0}, per_v_{0, map_.scale.y};
    Varying u_, v_;
    Footprints &fine_ = out_.fine, &coarse_ = out_.coarse;
};

}  // namespace

bool try_to_sample(const TextureLookup& lookup, TexelBatch& texels) {
    Sampler sampler(lookup, texels);
    return lookup.wants_only_alpha ? sampler.sample<true>() : sampler.sample<false>();
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void sample_texture(Simd simd, const TextureLookup& lookup, TexelBatch& texels, MissingTextures& missing) {
    if (RASTILE_KERNEL(simd, try_to_sample)(lookup, texels)) return;
    texels.red_green.fill(0);
    texels.blue_alpha.fill(0);
    if (missing.empty() || missing.back() != &lookup.texture) missing.push_back(&lookup.texture);
}

}  // namespace rastile::detail
#endif
