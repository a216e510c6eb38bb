// Takes one triangle through the stage classes by hand, and prints the pixels that it covers.
#include <iostream>
#include <rastile/rastile.hpp>

int main() try {
    constexpr int width = 24, height = 12;
    const rastile::ModelTransform model;
    const rastile::CameraTransform camera(rastile::Camera::look_at({0, 0, 3}, {0, 0, 0}).camera_to_world);
    const rastile::Projection projection(rastile::FieldOfView{45}, {width, height}, 0.1, 10);
    const rastile::ViewportTransform viewport({0, 0, width, height});

    rastile::VertexBatch batch;
    for (const glm::vec4& position : {glm::vec4(-2, -1, 0, 1), {2, -1, 0, 1}, {0, 1, 0, 1}}) batch.push_back(position);
    rastile::ModelToClip(model, camera, projection).apply(batch);
    rastile::Clipper::for_viewport({width, height}).classify(batch);
    rastile::PerspectiveDivide::apply(batch);
    rastile::ScreenBatch screen;
    viewport.snap(batch, screen);

    rastile::TileRasterizer rasterizer;
    rasterizer.begin({0, 0, width, height});
    rasterizer.draw(screen, std::array{glm::uvec3(0, 1, 2)});
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) std::cout << (rasterizer.triangle_at(x, y) == 0 ? '#' : '.');
        std::cout << '\n';
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
