#include "shading/tile_shader.hpp"

#include <cstring>

#include "base/srgb.hpp"
#include "pipeline/depth_step.hpp"
#include "shaders/built_in.hpp"
#include "shading/lighting.hpp"
#include "shading/surface.hpp"

namespace rastile::detail {
namespace {

std::uint8_t* row_start(const ImageView& target, const PixelRect& pixels, int row) {
    return target.pixels + (pixels.y + row) * target.stride + std::ptrdiff_t{4} * pixels.x;
}

bool is_surface(const ShadingContext& context, const TileTriangle& triangle) {
    return primitive_of(context.draws->instances[triangle.instance].part_of(triangle.draw)) == Primitive::triangle;
}

}  // namespace

std::uint32_t background_pixel(const ShadingContext& context) {
    const glm::uvec4 level = glm::round(context.background * glm::vec4(glm::vec3(linear_white), 255));
    const auto& encode = srgb_tables().encode;
    return level.a == 0 ? 0 : encode[level.r] | encode[level.g] << 8 | encode[level.b] << 16 | level.a << 24;
}

void fill_pixels(const ImageView& target, const PixelRect& pixels, std::uint32_t value) {
    for (int row = 0; row < pixels.height; ++row) {
        std::uint8_t* bytes = row_start(target, pixels, row);
        for (std::ptrdiff_t x = 0, width = pixels.width; x < width; ++x) std::memcpy(bytes + 4 * x, &value, 4);
    }
}

std::size_t TileShader::shade(const ShadingContext& context, const ShaderProgram& program, Tile* tile,
                              const PixelRect& pixels, const ImageView& target) {
    if (tile == nullptr && !context.ground_height) {
        fill_pixels(target, pixels, background_pixel(context));
        return 0;
    }
    // Sums are needed only where a pixel can hold more than one thing.
    const bool needs_sums =
        context.ground_height || program.writes_alpha || tile->pattern->count > 1 || !tile->layers.empty();
    if (needs_sums) {
        std::memset(color_.sums.data(), 0, sizeof(color_.sums));
    } else {
        color_.pixels.fill(background_pixel(context));
    }
    std::size_t shaded = 0;
    if (tile != nullptr) {
        collector_.collect(*tile, [&](const FragmentList& fragments) {
            shade_fragments(context, program, *tile, fragments);
            needs_sums ? add_fragments(context.simd, fragments, batch_, color_)
                       : write_fragments(context.simd, batch_, color_);
            shaded += fragments.count;
        });
    }
    if (needs_sums) resolve(context, pixels);
    for (int row = 0; row < pixels.height; ++row) {
        std::memcpy(row_start(target, pixels, row), &color_.pixels[sample_offset(0, row, 0)],
                    std::size_t{4} * pixels.width);
    }
    return shaded;
}

void TileShader::shade_fragments(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                                 const FragmentList& fragments) {
    const DrawnInstance& instance = context.draws->at(tile.triangles[fragments.id[0]].instance);
    const std::uint32_t part = instance.part_of(fragments.draw);
    const bool on_surface = primitive_of(part) == Primitive::triangle;
    const bool has_normals = on_surface || (primitive_of(part) == Primitive::point && instance.mesh->has.lit_points &&
                                            !program.writes_alpha);
    const bool is_unlit = instance.material(part).source->unlit && program.needs.material;
    const ShaderProgram& chosen = has_normals && !is_unlit ? program : unlit_;
    const bool draws_edges = context.edges && on_surface && !chosen.needs.edge_distance;
    Needs needs = chosen.needs;
    needs.edge_distance |= draws_edges;
    evaluate_surface(context, tile, fragments, needs, batch_);
    batch_.alpha.fill(1);
    // A user's shader never sees stand-ins for missing texels.
    if (tile.missing.empty() || chosen.needs.environment) chosen.shade(context, batch_);
    if (draws_edges) overlay_edges(context.simd, batch_);
}

void TileShader::resolve(const ShadingContext& context, const PixelRect& pixels) {
    std::array<float, tile_size> darkness{};
    for (int row = 0; row < pixels.height; ++row) {
        const auto is_covered = [](const glm::ivec4& sum) { return sum.a == full_weight; };
        const bool shows_ground =
            context.ground_height &&
            !std::ranges::all_of(std::span(&color_.sums[sample_offset(0, row, 0)], pixels.width), is_covered);
        if (shows_ground)
            shade_ground(context, context.origin + glm::ivec2(pixels.x, pixels.y), row, batch_, darkness.data());
        resolve_row(context, row, shows_ground ? darkness.data() : nullptr, color_);
    }
}

void TileShader::write_data(const ShadingContext& context, const Pipeline& pipeline, Tile& tile,
                            const glm::ivec2& corner, Frame& frame) {
    const DepthStep lift = line_lift(pipeline);
    const double scene_units = pipeline.camera.unit_length();
    const auto index_in = [&](const auto& image, int offset) {
        const std::size_t x = corner.x + tile.box.left + offset % tile_size,
                          y = corner.y + tile.box.top + offset / tile_size;
        return (y * image.width + x) * image.channels;
    };
    collector_.collect(tile, [&](const FragmentList& fragments) {
        const TileTriangle& first = tile.triangles[fragments.id[0]];
        const DrawnInstance& instance = context.draws->instances[first.instance];
        const bool on_surface = is_surface(context, first), has_normals = on_surface && !frame.normals.values.empty();
        if (has_normals) evaluate_surface(context, tile, fragments, {.normal = true}, batch_);
        for (int i = 0; i < fragments.count; ++i) {
            const int offset = fragments.pixel[i];
            const auto write = [&](auto& image, const auto& value) {
                if (!image.values.empty()) image.values[index_in(image, offset)] = value();
            };
            const std::uint32_t primitive = tile.triangles[fragments.id[i]].setup->primitive;
            const float depth = on_surface ? tile.depth[offset] : lift.farther(tile.depth[offset]);
            write(frame.depth, [&] { return static_cast<float>(pipeline.projection.distance(depth) * scene_units); });
            write(frame.object_ids, [&] { return instance.id ? *instance.id : instance.mesh->object_of(primitive); });
            write(frame.triangle_ids, [&] { return on_surface ? static_cast<std::int32_t>(primitive) : -1; });
            // Adding zero turns −0, whose sign could differ between CPUs, into 0.
            for (int axis = 0; has_normals && axis < 3; ++axis)
                frame.normals.values[index_in(frame.normals, offset) + axis] = batch_.normal[i][axis] + 0.0F;
        }
    });
}

}  // namespace rastile::detail
