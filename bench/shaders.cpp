// Times users' shaders on a textured room, in which every pixel is shaded, and prints a Markdown table.
#include <cmath>

#include "race.hpp"

using namespace rastile;

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int /*argc*/, char** argv) {
    Scene room = load_scene(argv[1]);
    room.lights = {{.from = {0.3, 0.8, 0.5}}};
    const TextureMap map = room.instances[0].mesh.materials()[0].color_map;
    const auto with = [&](const Shader& shader) {
        Camera camera = Camera::look_at({2, 0, 6}, {0, -0.5, 0});
        camera.lens = FieldOfView{70};
        return Case{.scene = room,
                    .options = {.width = 1920, .height = 1080, .samples = 1, .shader = shader},
                    .camera = camera};
    };

    const auto in_batches = [](const Fragments& f) {
        const auto [direction, color] = f.light(0);
        const Floats3 normal = f.normal();
        const Floats shine = pow(dot(normal, normalize(direction + f.view())), f.material().shininess);
        return f.color() * (color * max(dot(normal, direction), 0.0F) + glm::vec3(0.15F)) + color * (shine * 0.2F);
    };
    const auto plain = [](const Fragment& f) {
        const float cosine = glm::dot(f.normal, glm::normalize(f.light_direction + f.view));
        const float shine = std::pow(std::max(cosine, 0.0F), f.material->shininess);
        return f.color * (f.light_color * std::max(glm::dot(f.normal, f.light_direction), 0.0F) + 0.15F) +
               f.light_color * (shine * 0.2F);
    };
    race("Blinn-Phong on batches, and `phong`", with(in_batches), with("phong"));
    race("Blinn-Phong in the plain form, and `phong`", with(plain), with("phong"));

    const auto base = [](const Fragment& f) { return f.color; };
    const auto sampling = [&](const Fragment& f) { return f.color * glm::vec3(f.sample(map.texture, f.uv * 2.0F)); };
    const auto warping = [&](const Fragment& f) {
        return f.color * glm::vec3(f.sample(map.texture, f.uv + f.color.r * 0.01F));
    };
    race("One `Fragment::sample` at a multiple of the UVs, and none", with(sampling), with(base));
    race("One at any other point, and none", with(warping), with(base));
}
