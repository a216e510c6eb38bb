#include "rastile/pipeline/tile_rasterizer.hpp"

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "raster/tile.hpp"
#include "simd/dispatch.hpp"

namespace rastile {

using namespace detail;

namespace {

int checked_offset(const Tile& tile, int x, int y, int sample) {
    if (x < tile.box.left || x > tile.box.right || y < tile.box.top || y > tile.box.bottom || sample < 0 ||
        sample >= tile.pattern->count) {
        fail("sample {} of pixel ({}, {}) is not in the tile", sample, x, y);
    }
    return sample_offset(x - tile.box.left, y - tile.box.top, sample);
}

bool is_usable(const ScreenBatch& vertices, std::uint32_t index) {
    if (index >= vertices.size()) return false;
    const ScreenVertex& vertex = vertices[index];
    const auto in_range = [](std::int32_t value) { return value >= -(1 << 28) && value <= 1 << 28; };
    return vertex.outcode != 0 || (vertex.depth >= 0 && vertex.depth <= 1 && in_range(vertex.x) && in_range(vertex.y));
}

}  // namespace

TileRasterizer::TileRasterizer(Simd simd) : tile_(std::make_unique_for_overwrite<Tile>()) {
    tile_->simd = resolve_simd(simd);
    tile_->pattern = &SamplePattern::standard(1);
}

TileRasterizer::TileRasterizer(TileRasterizer&& other) noexcept = default;
TileRasterizer& TileRasterizer::operator=(TileRasterizer&& other) noexcept = default;
TileRasterizer::~TileRasterizer() = default;

void TileRasterizer::begin(const PixelRect& pixels, int samples) {
    if (pixels.empty() || std::max(pixels.width, pixels.height) > tile_size || std::min(pixels.x, pixels.y) < 0 ||
        std::max(pixels.x, pixels.y) > 32000) {
        fail("a tile cannot be {}x{} at ({}, {})", pixels.width, pixels.height, pixels.x, pixels.y);
    }
    tile_->pattern = &SamplePattern::standard(samples);
    tile_->box = PixelBox::of(pixels);
    tile_->triangles.clear();
    tile_->clusters.clear();
    tile_->layers.clear();
    tile_->hits.count = 0;
    tile_->own_triangles.clear();
    tile_->own_count = 0;
    clear_samples(*tile_);
}

bool TileRasterizer::draw(const DrawCall& call) {
    Buffer<TileTriangle>& triangles = tile_->triangles;
    const std::size_t first = triangles.size();
    triangles.resize(first + call.triangles.size());
    for (std::size_t i = 0; i < call.triangles.size(); ++i)
        triangles[first + i] = {call.triangles[i], call.draw, call.instance};
    tile_->clusters.push_back({static_cast<std::int32_t>(first), call.cluster});
    if (rasterize(*tile_, call)) return true;
    tile_->clusters.pop_back();
    triangles.resize(first);
    return false;
}

void TileRasterizer::draw(const ScreenBatch& vertices, std::span<const glm::uvec3> triangles, Cull cull) {
    const StandardFloats floats;
    const SetupRules rules{.scissor = tile_->box, .sample_margin = tile_->pattern->margin, .cull = cull};
    while (!triangles.empty()) {
        const std::size_t count = std::min<std::size_t>(triangles.size(), cluster_primitives);
        std::array<std::uint32_t, cluster_primitives> words{}, numbers{};
        for (std::size_t i = 0; i < count; ++i) {
            const glm::uvec3& indices = triangles[i];
            if (!is_usable(vertices, indices.x) || !is_usable(vertices, indices.y) || !is_usable(vertices, indices.z)) {
                fail("triangle {} has a vertex outside the batch, or outside the range of a ScreenVertex",
                     tile_->own_count);
            }
            words[i] = corners::pack(indices.x, indices.y, indices.z);
            numbers[i] = tile_->own_count++;
        }
        SetupTriangle* setups = tile_->own_triangles.reserve(count + 1);
        SetupResult result;
        set_up_triangles(tile_->simd, {&vertices, nullptr, {words.data(), count}, numbers.data()}, rules, setups,
                         result);
        std::array<const SetupTriangle*, cluster_primitives> kept{};
        for (int i = 0; i < result.kept; ++i) kept[i] = setups + i;
        if (draw({.triangles = std::span(kept).first(result.kept)})) tile_->own_triangles.keep(result.kept);
        triangles = triangles.subspan(count);
    }
}

int TileRasterizer::triangle_at(int x, int y, int sample) const {
    const std::int32_t id = tile_->id[checked_offset(*tile_, x, y, sample)];
    return id == no_triangle ? -1 : static_cast<int>(tile_->triangles[id].setup->primitive);
}

float TileRasterizer::depth_at(int x, int y, int sample) const {
    return tile_->depth[checked_offset(*tile_, x, y, sample)];
}

}  // namespace rastile
