#include "render/refined_drawer.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "render/refinement.hpp"

namespace rastile::detail {
namespace {

constexpr float largest_point = 64;

/// Averages squares of pixels as light, each by its alpha.
void reduce_bytes(const Image& large, int scale, bool are_levels, const ImageView& target) {
    constexpr std::uint64_t full = 65535;
    std::array<std::uint16_t, 256> decode = srgb_tables().decode;
    for (int level = 0; are_levels && level < 256; ++level) decode[level] = static_cast<std::uint16_t>(level * 257);
    const std::uint8_t* encode = srgb_tables().to_bytes(are_levels);
    const std::size_t width = target.width, side = scale;
    parallel_for(target.height, 16, [&](std::size_t y) {
        std::uint8_t* out = target.pixels + static_cast<std::ptrdiff_t>(y) * target.stride;
        for (std::size_t x = 0; x < width; ++x, out += 4) {
            std::array<std::uint32_t, 4> sum{};
            for (std::size_t row = 0; row < side; ++row) {
                const std::uint8_t* in = &large.pixels[4 * side * ((y * side + row) * width + x)];
                for (const std::uint8_t* end = in + 4 * side; in != end; in += 4) {
                    for (int k = 0; k < 3; ++k) sum[k] += decode[in[k]] * in[3];
                    sum[3] += in[3];
                }
            }
            out[3] = static_cast<std::uint8_t>((sum[3] + side * side / 2) / (side * side));
            const float to_level = out[3] == 0 ? 0 : float{linear_white} / static_cast<float>(full * sum[3]);
            for (int k = 0; k < 3; ++k) {
                const float half_above = static_cast<float>(sum[k]) * to_level + 0.5F;
                out[k] = encode[static_cast<int>(half_above)];
            }
        }
    });
}

void reduce_floats(const DataImage<float>& large, int scale, const ColorTarget& target) {
    parallel_for(large.height / scale, 16, [&](std::size_t row) {
        const int y = static_cast<int>(row);
        for (int value = 0; value < 4 * large.width / scale; ++value) {
            float sum = 0;
            for (int i = 0; i < scale * scale; ++i)
                sum += large.at(value / 4 * scale + i % scale, y * scale + i / scale, value % 4);
            target.floats[y * target.float_stride + value] = sum / static_cast<float>(scale * scale);
        }
    });
}

RenderOptions without_data(RenderOptions options) {
    options.depth = options.normals = options.object_ids = options.triangle_ids = options.barycentrics = false;
    return options;
}

}  // namespace

void RefinedDrawer::draw(FrameDrawer& drawer, const Scene& scene, const Camera& camera, const RenderOptions& options,
                         const Destination& destination, Frame& frame) {
    const int scale = Refinement::at(options.refine).scale;
    const Viewport viewport = viewport_in(destination.image, options);
    const PixelRect visible = visible_part(ViewportTransform(viewport).pixels(), destination.image);
    if (scale == 1 || !options.color || visible.empty()) return drawer.draw(scene, camera, options, destination, frame);
    naming("--refine",
           [&] { check_image_size(1LL * visible.width * scale, 1LL * visible.height * scale, "the larger picture"); });

    RenderOptions larger = without_data(options);
    larger.viewport = {(viewport.x - visible.x) * scale, (viewport.y - visible.y) * scale, viewport.width * scale,
                       viewport.height * scale};
    larger.point_size = std::min(options.point_size * static_cast<float>(scale), largest_point);
    Camera closer = camera;
    if (auto* k = std::get_if<Intrinsics>(&closer.lens))
        *k = {k->fx * scale, k->fy * scale, (k->cx + 0.5) * scale - 0.5, (k->cy + 0.5) * scale - 0.5};
    large_.color.width = visible.width * scale;
    large_.color.height = visible.height * scale;
    resize_large(large_.color.pixels, std::size_t{4} * large_.color.width * large_.color.height);
    drawer.draw(scene, closer, larger, {.image = large_.color.view(), .fills_outside = true}, large_);

    if (wants_data(options)) {
        RenderOptions data = options;
        data.color = false;
        data.progress = {};
        drawer.draw(scene, camera, data, destination, frame);
    }
    reset_frame(options, destination, visible, frame);
    const ColorTarget target = color_target(destination.image, visible, frame.float_color);
    if (target.bytes.pixels != nullptr) reduce_bytes(large_.color, scale, options.srgb_levels, target.bytes);
    if (target.floats != nullptr) reduce_floats(large_.float_color, scale, target);
    frame.stats = large_.stats;
    frame.warnings = large_.warnings;
    frame.notes = large_.notes;
}

}  // namespace rastile::detail
