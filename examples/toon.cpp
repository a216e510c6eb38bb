// A shader of your own: three bands of light, a hard highlight and an ink outline.
#include <glm/geometric.hpp>
#include <iostream>
#include <rastile/rastile.hpp>

glm::vec3 toon(const rastile::Fragment& fragment) {
    if (glm::dot(fragment.normal, fragment.view) < 0.3F) return glm::vec3(0.01F);

    const float light = glm::dot(fragment.normal, fragment.light_direction) * fragment.light_color.g;
    const glm::vec3 half = glm::normalize(fragment.light_direction + fragment.view);
    if (light > 0.2F && glm::dot(fragment.normal, half) > 0.985F) return glm::vec3(1);

    const float band = light > 0.5F ? 1.0F : light > 0.1F ? 0.55F : 0.22F;
    return fragment.color * band;
}

int main(int argc, char** argv) try {
    if (argc != 3) throw rastile::Error("usage: toon MODEL OUT.png");
    const rastile::Scene scene = rastile::load_scene(argv[1]);
    const rastile::RenderOptions options{
        .width = 320,
        .height = 240,
        .shader = [](const rastile::Fragment& fragment) { return toon(fragment); },
        .shadows = true,
    };
    rastile::write_png(argv[2], rastile::Renderer().render(scene, rastile::Camera::framing(scene), options).color);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
