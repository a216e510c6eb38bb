#include "surface/point_sampling.hpp"

#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/point_sampling.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

bool sample_trilinear_point(const MipChain& /*texture*/, const TextureMap& /*map*/, const SamplePoint& /*point*/,
                            glm::vec4& /*color*/) {
    return false;  // one lane holds no texel
}

#else
namespace {

constexpr hn::Full128<std::uint16_t> channels;
constexpr hn::Full128<std::uint64_t> two_texels;
using TexelPair = hn::Vec<hn::Full128<std::uint16_t> >;
constexpr float one_texel = 1 << TexelBatch::detail_bits;

HWY_INLINE TexelPair blend_texels(TexelPair a, TexelPair b, std::int32_t fixed) {
    const TexelPair share = hn::Set(channels, static_cast<std::uint16_t>(fixed));
    return hn::Add(hn::Sub(a, hn::MulHigh(a, share)), hn::MulHigh(b, share));
}
HWY_INLINE TexelPair first_texels(TexelPair a, TexelPair b) {
    return hn::BitCast(channels,
                       hn::InterleaveLower(two_texels, hn::BitCast(two_texels, a), hn::BitCast(two_texels, b)));
}
HWY_INLINE TexelPair second_texels(TexelPair a, TexelPair b) {
    return hn::BitCast(channels,
                       hn::InterleaveUpper(two_texels, hn::BitCast(two_texels, a), hn::BitCast(two_texels, b)));
}

/// One coordinate, brought into 0..1.
struct Wrapped {
    HWY_INLINE Wrapped(float coordinate, Wrap mode) : is_clamped(mode != Wrap::repeat) {
        if (mode == Wrap::repeat) coordinate -= std::floor(coordinate);
        if (mode == Wrap::mirror) coordinate = 1 - std::abs(coordinate - std::floor(coordinate * 0.5F) * 2 - 1);
        value = detail::within(coordinate, 0, 1);
    }
    /// In fixed point, from the border of a level that has `size` texels.
    HWY_INLINE std::int32_t among(float size) const {
        const float place = value * (size * one_texel) + one_texel / 2;
        return static_cast<std::int32_t>(is_clamped ? std::clamp(place, one_texel, size * one_texel) : place);
    }

    float value;
    bool is_clamped;
};

HWY_INLINE std::int32_t detail_at(const SamplePoint& point, const glm::vec2& texels_per_unit) {
    if (point.level)
        return static_cast<std::int32_t>(detail::within(*point.level, 0, TexelBatch::last_level) * one_texel);
    const glm::vec2 across = point.dx * texels_per_unit, down = point.dy * texels_per_unit;
    const float first = across.x * across.x + across.y * across.y, second = down.x * down.x + down.y * down.y;
    const float longer = first > second ? first : second;
    return (std::bit_cast<std::int32_t>(longer > 1 ? longer : 1) - std::bit_cast<std::int32_t>(1.0F)) >>
           (24 - TexelBatch::detail_bits);
}

}  // namespace

/// The channels of two texels share a vector. Returns false if they may not be in memory.
bool sample_trilinear_point(const MipChain& texture, const TextureMap& map, const SamplePoint& point,
                            glm::vec4& color) {
    // As in a batch, a NaN reaches both coordinates of a map that is moved.
    const bool is_moved = map.scale != glm::vec2(1) || map.offset != glm::vec2(0);
    const glm::vec2 at =
        is_moved ? point.at * map.scale + glm::vec2(point.at.y, point.at.x) * 0.0F + map.offset : point.at;
    const Wrapped u(at.x, map.clamp ? Wrap::clamp : map.wrap_u), v(at.y, map.clamp ? Wrap::clamp : map.wrap_v);
    const std::int32_t detail = detail_at(point, map.scale * texture.size());
    const std::span levels = texture.levels();
    const std::size_t finer = std::min<std::size_t>(detail >> TexelBatch::detail_bits, levels.size() - 1);
    if (!texture.has_whole(levels[finer])) return false;

    const Texel* texels = texture.texels();
    const auto bilinear = [&](const MipLevel& level) HWY_ATTR {
        const std::int32_t x = u.among(level.width), y = v.among(level.height);
        const Texel* first = texels + level.first + std::ptrdiff_t{y >> TexelBatch::detail_bits} * level.stride +
                             (x >> TexelBatch::detail_bits);
        const TexelPair lower = hn::LoadU(channels, reinterpret_cast<const std::uint16_t*>(first)),
                        upper = hn::LoadU(channels, reinterpret_cast<const std::uint16_t*>(first + level.stride));
        const TexelPair rows = blend_texels(first_texels(lower, upper), second_texels(lower, upper), x);
        return blend_texels(rows, second_texels(rows, rows), y);
    };
    TexelPair texel = bilinear(levels[finer]);
    if (detail != 0) texel = blend_texels(texel, bilinear(levels[std::min(finer + 1, levels.size() - 1)]), detail);
    const hn::Full128<float> floats;
    const auto wide =
        hn::BitCast(hn::Full128<std::int32_t>(), hn::InterleaveLower(channels, texel, hn::Zero(channels)));
    hn::StoreU(hn::Mul(hn::ConvertTo(floats, wide), hn::Set(floats, TexelBatch::to_unit)), floats, &color.x);
    return true;
}

#endif

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

[[gnu::noinline]] glm::vec4 sample_as_batch(const MipChain& texture, const TextureMap& map, Filter filter,
                                            const SamplePoint& point) {
    TextureCoordinates uv;
    uv.u[0] = point.at.x, uv.du_dx[0] = point.dx.x, uv.du_dy[0] = point.dy.x;
    uv.v[0] = point.at.y, uv.dv_dx[0] = point.dx.y, uv.dv_dy[0] = point.dy.y;
    TexelBatch texels;
    sample_now(Simd::scalar,
               {.texture = texture,
                .placement = map,
                .filter = filter,
                .uv = uv,
                .count = 1,
                .levels = point.level ? &*point.level : nullptr},
               texels);
    return texels.color(0);
}

}  // namespace

glm::vec4 sample_point(Simd simd, const MipChain& texture, const TextureMap& map, Filter filter,
                       const SamplePoint& point) {
    const bool is_usual = filter == Filter::trilinear && !map.filter && !map.pixelated && map.rotation == 0;
    glm::vec4 color;
    if (is_usual && RASTILE_KERNEL(simd, sample_trilinear_point)(texture, map, point, color)) return color;
    return sample_as_batch(texture, map, filter, point);
}

glm::vec4 sample_point(const ViewContext& context, const TextureMap& map, const SamplePoint& point) {
    if (!map.texture) return glm::vec4(1);
    return sample_point(context.simd, map.texture.internals()->filtered_as(context.keeps_levels), map, context.filter,
                        point);
}

void sample_now(Simd simd, const TextureLookup& lookup, TexelBatch& texels) {
    for (MissingTextures missing;; missing.clear()) {
        sample_texture(simd, lookup, texels, missing);
        if (missing.empty()) return;
        lookup.texture.load_all();
    }
}

}  // namespace rastile::detail
#endif
