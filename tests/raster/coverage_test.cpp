#include "reference_rasterizer.hpp"
#include "support.hpp"

namespace rastile::test {
namespace {

/// Around `centre`. One in three has its corners on the sample grid, where the fill rule decides.
SnappedTriangle random_triangle(Random& random, const glm::dvec2& centre, double largest_power) {
    const double reach = std::exp2(random.between(5, largest_power));
    const int grid = std::array{1, 16, 128}[random.below(3)];
    SnappedTriangle triangle;
    for (glm::ivec2& corner : triangle) {
        const double own_reach = random.below(4) == 0 ? 2000 : reach;
        corner =
            glm::ivec2(glm::round((centre * 256.0 + glm::dvec2(random.point(own_reach))) / static_cast<double>(grid))) *
            grid;
    }
    return triangle;
}

int first_covering(const std::vector<SnappedTriangle>& triangles, const glm::ivec2& point) {
    const auto found =
        std::ranges::find_if(triangles, [&](const SnappedTriangle& triangle) { return covers(triangle, point); });
    return found == triangles.end() ? -1 : static_cast<int>(found - triangles.begin());
}

/// Each is drawn behind the one before it.
void draw_in_tile(TileRasterizer& rasterizer, const std::vector<SnappedTriangle>& triangles) {
    ScreenBatch batch;
    std::vector<glm::uvec3> indices;
    for (unsigned i = 0; i < triangles.size(); ++i) {
        for (int k = 0; k < 3; ++k)
            batch[3 * i + k] = {triangles[i][k].x, triangles[i][k].y, 0.9F - static_cast<float>(i) / 128};
        indices.emplace_back(3 * i, 3 * i + 1, 3 * i + 2);
    }
    rasterizer.draw(batch, indices);
}

}  // namespace

TEST_CASE("a tile's coverage equals the reference's, from sub-pixel triangles to huge ones") {
    Random random(1);
    std::vector<TileRasterizer> rasterizers;
    for (const Simd simd : supported_simd()) rasterizers.emplace_back(simd);
    int wrong = 0, covered = 0;
    for (int round = 0; round < 240; ++round) {
        const std::vector<glm::ivec2> positions = sample_positions(std::array{1, 1, 4, 8}[round % 4]);
        const PixelRect tile{random.below(200), random.below(200), round % 5 == 0 ? 64 : 1 + random.below(40),
                             round % 5 == 0 ? 64 : 1 + random.below(40)};
        const bool are_small = round % 3 == 0;
        std::vector<SnappedTriangle> triangles(are_small ? 21 : 2);
        for (SnappedTriangle& triangle : triangles) {
            triangle = random_triangle(
                random, {tile.x + random.between(0, tile.width), tile.y + random.between(0, tile.height)},
                are_small ? 10 : 27.9);
        }
        for (TileRasterizer& rasterizer : rasterizers) {
            rasterizer.begin(tile, static_cast<int>(positions.size()));
            draw_in_tile(rasterizer, triangles);
        }
        for (int i = 0; i < tile.width * tile.height * static_cast<int>(positions.size()); ++i) {
            const int x = tile.x + i % tile.width, y = tile.y + i / tile.width % tile.height,
                      sample = i / tile.width / tile.height;
            const int expected = first_covering(triangles, glm::ivec2(x, y) * 256 + positions[sample] * 16);
            covered += expected >= 0;
            for (const TileRasterizer& rasterizer : rasterizers)
                wrong += rasterizer.triangle_at(x, y, sample) != expected;
        }
    }
    CHECK(wrong == 0);
    CHECK(covered > 50000);
}

TEST_CASE("a frame's coverage equals the reference's") {
    // One unit is one pixel, and the size is a power of two, so every position is exact in floats.
    constexpr int side = 128;
    Random random(2);
    RenderOptions options = plain(side, side);
    options.triangle_ids = true;
    for (int round = 0; round < 24; ++round) {
        std::vector<SnappedTriangle> triangles(round % 4 == 0 ? 300 : 4);
        std::vector<glm::vec3> positions;
        for (SnappedTriangle& triangle : triangles) {
            triangle =
                random_triangle(random, {random.between(0, side), random.between(0, side)}, round % 4 == 0 ? 12 : 22.9);
            const float z = -static_cast<float>(&triangle - triangles.data());
            for (const glm::ivec2& corner : triangle) positions.emplace_back(corner.x / 256.0, -corner.y / 256.0, z);
        }
        const Frame frame = draw({{{soup(positions)}}}, options, {moved({side / 2, -side / 2, 5}), Orthographic{side}});
        int wrong = 0;
        for (int i = 0; i < side * side; ++i)
            wrong +=
                frame.triangle_ids.values[i] != first_covering(triangles, glm::ivec2(i % side, i / side) * 256 + 128);
        CHECK(wrong == 0);
    }
}

TEST_CASE("edges through pixel centres keep the top and left ones") {
    TileRasterizer rasterizer;
    rasterizer.begin({0, 0, 4, 4});
    const ScreenBatch corners{{{128, 128, 0.5F}, {640, 128, 0.5F}, {640, 640, 0.5F}, {128, 640, 0.5F}}};
    rasterizer.draw(corners, std::array{glm::uvec3(0, 1, 2), glm::uvec3(0, 2, 3)});
    std::string rows;
    for (int i = 0; i < 16; ++i) rows += ".01"[rasterizer.triangle_at(i % 4, i / 4) + 1];
    CHECK(rows == "00..10..........");
    CHECK(rasterizer.depth_at(1, 1) == 0.5F);
    CHECK_ERROR(rasterizer.triangle_at(4, 0), "not in the tile");
}

TEST_CASE("of equal depths, a front face wins, and then the earlier triangle") {
    for (const int size : {700, 15000}) {
        const ScreenBatch corners{{{0, 0, 0.2F}, {0, size, 0.5F}, {size, 0, 0.7F}}};
        const glm::uvec3 front(0, 1, 2), front_again(1, 2, 0), back(2, 1, 0);
        const auto winner = [&](const std::vector<glm::uvec3>& triangles, Cull cull = Cull::none) {
            TileRasterizer rasterizer;
            rasterizer.begin({0, 0, 64, 64});
            rasterizer.draw(corners, triangles, cull);
            return rasterizer.triangle_at(1, 0);
        };
        CHECK(winner({back, front, front_again}) == 1);
        CHECK(winner({front_again, back, front}) == 0);
        CHECK(winner({front, back, back}, Cull::front) == 1);
        CHECK(winner({back}, Cull::back) == -1);
    }
}

}  // namespace rastile::test
