// Renders a model to a PNG file.
#include <iostream>
#include <rastile/rastile.hpp>

int main(int argc, char** argv) try {
    if (argc != 3) throw rastile::Error("usage: minimal MODEL OUT.png");
    const rastile::Scene scene = rastile::load_scene(argv[1]);
    rastile::Renderer renderer;
    const rastile::Frame frame = renderer.render(scene, rastile::Camera::framing(scene));
    rastile::write_png(argv[2], frame.color);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
