// What a host application does: builds a mesh from its own arrays, moves an instance between frames, draws several
// viewports into its own buffer, follows progress, and encodes a PNG in memory.
#include <fstream>
#include <glm/gtc/matrix_transform.hpp>
#include <iostream>
#include <rastile/rastile.hpp>

int main(int argc, char** argv) try {
    if (argc != 2) throw rastile::Error("usage: embed OUT.png");
    const std::vector<glm::vec3> positions{{0, 1, 0}, {-1, -1, 1}, {1, -1, 1}, {0, -1, -1}};
    const std::vector<glm::vec3> colors{{1, 1, 1}, {1, 0.2, 0.1}, {0.1, 0.8, 0.2}, {0.1, 0.3, 1}};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}, {0, 2, 3}, {0, 3, 1}, {1, 3, 2}};
    rastile::Scene scene{
        .instances = {{rastile::Mesh({.positions = positions, .triangles = triangles, .colors = colors})}}};

    constexpr int side = 200, frames = 4;
    rastile::Image strip(frames * side, side);
    const rastile::Camera camera = rastile::Camera::look_at({0, 1, 5}, {0, -0.2, 0});
    rastile::Renderer renderer;
    for (int frame = 0; frame < frames; ++frame) {
        scene.instances[0].model_to_world = glm::rotate(glm::dmat4(1), glm::radians(30.0 * frame), {0, 1, 0});
        // Any memory will do: a pointer, a size, and the bytes from row to row.
        const rastile::ImageView cell{strip.view().pixels + std::ptrdiff_t{4} * side * frame, side, side,
                                      strip.view().stride};
        const auto progress = [](double done) {
            if (done == 1) std::cout << "frame done\n";
            return true;  // false would cancel the frame
        };
        renderer.render_into(cell, scene, camera, {.progress = progress});
    }

    const std::string png = rastile::encode_png(strip);
    return (std::ofstream(argv[1], std::ios::binary) << png).good() ? 0 : 2;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
