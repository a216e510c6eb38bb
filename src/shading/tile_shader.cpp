#include "shading/tile_shader.hpp"

#include <cstring>

#include "base/srgb.hpp"
#include "light/ground_shadow.hpp"
#include "light/occlusion.hpp"
#include "shaders/built_in.hpp"
#include "surface/surface.hpp"

namespace rastile::detail {
namespace {

std::uint8_t* row_start(const ImageView& target, const PixelRect& pixels, int row) {
    return target.pixels + (pixels.y + row) * target.stride + std::ptrdiff_t{4} * pixels.x;
}

bool is_surface(const DrawList& draws, const TileTriangle& triangle) {
    return primitive_of(draws.at(triangle.instance).part_of(triangle.draw)) == Primitive::triangle;
}

}  // namespace

std::uint32_t background_pixel(const glm::vec4& background, bool is_levels) {
    const glm::uvec4 level = glm::round(background * glm::vec4(glm::vec3(linear_white), 255));
    const std::uint8_t* encode = srgb_tables().to_bytes(is_levels);
    return level.a == 0 ? 0 : encode[level.r] | encode[level.g] << 8 | encode[level.b] << 16 | level.a << 24;
}

void fill_pixels(const ImageView& target, const PixelRect& pixels, std::uint32_t value) {
    for (int row = 0; row < pixels.height; ++row) {
        std::uint8_t* bytes = row_start(target, pixels, row);
        for (std::ptrdiff_t x = 0, width = pixels.width; x < width; ++x) std::memcpy(bytes + 4 * x, &value, 4);
    }
}

std::size_t TileShader::shade(const ShadingContext& context, Tile* tile, const PixelRect& pixels,
                              const ColorTarget& target) {
    const bool is_plain =
        !context.lighting.ground_height && context.output.has_plain_background() && target.floats == nullptr;
    if (tile == nullptr && is_plain) {
        fill_pixels(target.bytes, pixels, background_pixel(context.output.background, context.view.keeps_levels));
        return 0;
    }
    // Sums are needed only where a pixel can hold more than one thing.
    const bool needs_sums = !is_plain || context.view.draws->shaders.any(ShaderUse::writes_alpha) ||
                            context.lighting.backdrop != nullptr || context.lighting.traces ||
                            tile->pattern->count > 1 || !tile->layers.empty();
    if (target.floats != nullptr) {
        if (!wide_) wide_ = std::make_unique_for_overwrite<WideSums>();
        std::memset(wide_->digits.data(), 0, sizeof(wide_->digits));
    }
    color_.to_bytes = srgb_tables().to_bytes(context.view.keeps_levels);
    if (needs_sums) {
        std::memset(color_.sums.data(), 0, sizeof(color_.sums));
    } else {
        color_.pixels.fill(background_pixel(context.output.background, context.view.keeps_levels));
    }
    std::size_t shaded = 0;
    if (tile != nullptr) {
        collector_.collect(*tile, [&](const FragmentList& fragments) {
            shade_fragments(context, *tile, fragments);
            needs_sums ? add_fragments(context.view.simd, fragments, batch_, color_)
                       : write_fragments(context.view.simd, batch_, color_);
            if (target.floats != nullptr) add_wide_fragments(context.view.simd, fragments, batch_, *wide_);
            shaded += fragments.count;
        });
    }
    if (tile != nullptr && !tile->missing.empty()) return shaded;
    if (needs_sums) resolve(context, pixels, target);
    for (int row = 0; row < pixels.height && target.bytes.pixels != nullptr; ++row) {
        std::memcpy(row_start(target.bytes, pixels, row), &color_.pixels[sample_offset(0, row, 0)],
                    std::size_t{4} * pixels.width);
    }
    return shaded;
}

ProgramRunner& TileShader::runner() {
    if (!runner_) runner_ = std::make_unique_for_overwrite<ProgramRunner>();
    return *runner_;
}

void TileShader::shade_fragments(const ShadingContext& context, const Tile& tile, const FragmentList& fragments) {
    const DrawnInstance& instance = context.view.draws->at(tile.triangles[fragments.id[0]].instance);
    const std::uint32_t part = instance.part_of(fragments.draw);
    const LinearMaterial& material = instance.material(part);
    const ShaderProgram& program = instance.program(material);
    const bool is_under_sky = context.lighting.is_under_sky && program.needs.environment;
    const bool has_normals =
        program.writes_alpha ? primitive_of(part) == Primitive::triangle : instance.is_shaded(part);
    const bool is_unlit = material.source->unlit && program.needs.material && !is_under_sky;
    const ShaderProgram& chosen = has_normals && !is_unlit ? program : unlit_;
    if (context.lighting.is_under_sky == is_under_sky) return shade_with(context, chosen, tile, fragments);
    shade_with({context.view, context.lighting.for_lamp_shaders(), context.output}, chosen, tile, fragments);
}

void TileShader::shade_with(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                            const FragmentList& fragments) {
    const bool on_surface = is_surface(*context.view.draws, tile.triangles[fragments.id[0]]);
    const bool draws_edges = context.output.edges && on_surface && !program.needs.edge_distance;
    batch_.alpha.fill(1);
    if (program.fragment) {
        runner().shade(context, program, tile, fragments, draws_edges, batch_);
    } else {
        Needs needs = program.needs;
        needs.edge_distance |= draws_edges;
        evaluate_surface(context.view, tile, fragments, context.lighting.added_to(needs), batch_);
        if (needs.lighting) look_up_occlusion(context, batch_);
        if (context.lighting.traces && on_surface) {
            if (!traced_) traced_ = std::make_unique<TracedShader>();
            traced_->shade(context, tile, fragments, batch_);
        } else if (tile.missing.empty() || (needs.environment && context.lighting.is_under_sky)) {
            program.shade(context, batch_);
        }
    }
    if (draws_edges) overlay_edges(context.view.simd, batch_);
}

void TileShader::resolve(const ShadingContext& context, const PixelRect& pixels, const ColorTarget& target) {
    const glm::ivec2 origin = context.view.origin + glm::ivec2(pixels.x, pixels.y);
    const bool is_plain = context.output.has_plain_background();
    std::array<float, tile_size> darkness{};
    BackgroundRow background;
    shade_background(context, origin, background);
    for (int row = 0; row < pixels.height; ++row) {
        const auto is_covered = [](const glm::ivec4& sum) { return sum.a == full_weight; };
        const bool varies =
            (context.lighting.ground_height || !is_plain) &&
            !std::ranges::all_of(std::span(&color_.sums[sample_offset(0, row, 0)], pixels.width), is_covered);
        const float* shadow = varies && context.lighting.ground_height ? darkness.data() : nullptr;
        if (shadow != nullptr) shade_ground(context, origin, row, batch_, darkness.data());
        if (varies && !is_plain) shade_background(context, origin + glm::ivec2(0, row), background);
        if (target.bytes.pixels != nullptr) resolve_row(context.view.simd, row, background, shadow, color_);
        if (target.floats == nullptr) continue;
        float* first = target.floats + (pixels.y + row) * target.float_stride + std::ptrdiff_t{4} * pixels.x;
        resolve_wide_row(context.view.simd, row, background, shadow, *wide_, {first, std::size_t{4} * pixels.width});
    }
}

void TileShader::write_vectors(const ViewContext& view, Tile& tile, const PixelRect& pixels, const DataTarget& target) {
    collector_.collect(tile, [&](const FragmentList& fragments) {
        if (!is_surface(*view.draws, tile.triangles[fragments.id[0]])) return;
        const auto write = [&](DataImage<float>& image, const auto& vector_at) {
            for (int i = 0; i < fragments.count; ++i) {
                const std::ptrdiff_t column = fragments.pixel[i] % tile_size;
                float* values = target.row_of(image, pixels, fragments.pixel[i] / tile_size) + 3 * column;
                // Adding zero turns −0, whose sign could differ between CPUs, into 0.
                const glm::vec3 vector = vector_at(i) + 0.0F;
                std::copy_n(&vector.x, 3, values);
            }
        };
        if (!target.frame.normals.values.empty()) {
            evaluate_surface(view, tile, fragments, {.normal = true}, batch_);
            write(target.frame.normals, [&](int i) { return batch_.normal[i]; });
        }
        if (target.frame.barycentrics.values.empty()) return;
        if (!sources_) sources_ = std::make_unique_for_overwrite<SourceTriangles>();
        sources_->find(view, tile, fragments);
        write(target.frame.barycentrics, [&](int i) { return sources_->barycentrics(i); });
    });
}

}  // namespace rastile::detail
