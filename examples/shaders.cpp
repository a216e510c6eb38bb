// The shaders of docs/shaders.md. Each writes its picture to a folder.
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <iostream>
#include <rastile/rastile.hpp>

namespace {

using namespace rastile;

Image picture_of(const Scene& scene, const Shader& shader, const FramingOptions& framing = {}) {
    const RenderOptions options{.width = 320, .height = 240, .shader = shader, .shadows = true};
    return Renderer().render(scene, Camera::framing(scene, framing), options).color;
}

/// A square from −1 to 1 in x and z, with a number for each vertex.
Mesh grid(unsigned steps, float (*number_at)(const glm::vec3&) = nullptr) {
    std::vector<glm::vec3> positions;
    std::vector<glm::uvec3> triangles;
    std::vector<float> numbers;
    for (unsigned row = 0; row <= steps; ++row) {
        for (unsigned column = 0; column <= steps; ++column) {
            positions.push_back(glm::vec3(column, 0, row) * (2 / static_cast<float>(steps)) - glm::vec3(1, 0, 1));
            if (number_at != nullptr) numbers.push_back(number_at(positions.back()));
            const unsigned here = row * (steps + 1) + column, below = here + steps + 1;
            if (row < steps && column < steps)
                triangles.insert(triangles.end(), {{here, below, here + 1}, {here + 1, below, below + 1}});
        }
    }
    const Material water{.color = {0.1F, 0.45F, 0.7F}, .roughness = 0.25F};
    return Mesh({.positions = positions, .triangles = triangles, .materials = {water}, .attributes = numbers});
}

Shader gouraud() {
    const glm::vec3 to_light = glm::normalize(glm::vec3(1, 2, 2));
    const auto vertex = [=](const Vertex& v) { return std::max(glm::dot(v.world_normal(), to_light), 0.0F); };
    const auto fragment = [](const Fragment& f, float light) { return f.color * (0.05F + light); };
    return Shader(vertex, fragment);
}

Shader section_cut() {
    return [](const Fragment& f) -> Rgba {
        if (f.position.z > 0.05F) return discard;
        if (!f.is_front()) return glm::vec3(0.8F, 0.05F, 0.02F);
        return f.color * (0.1F + f.light_color * std::max(glm::dot(f.normal, f.light_direction), 0.0F));
    };
}

Shader heat_map() {
    struct Heat {
        float degrees;
    };
    const auto vertex = [](const Vertex& v) { return Heat{v.attributes[0]}; };
    const auto fragment = [](const Fragment& /*f*/, const Heat& heat) {
        const float band = std::floor(heat.degrees / 10) / 10;
        return glm::vec3(band * 1.5F, band * band, 0.25F * std::abs(1 - 2 * band));
    };
    return Shader(vertex, fragment);
}

Shader matcap(const Image& ball, const Camera& camera) {
    const TextureMap map{.texture = Texture(ball), .clamp = true};
    const glm::vec3 right = camera.camera_to_world[0], up = camera.camera_to_world[1];
    return [=](const Fragments& f) {
        const Floats3 normal = f.normal();
        const Floats2 at{dot(normal, right) * 0.49F + 0.5F, dot(normal, up) * 0.49F + 0.5F};
        return f.sample(map, at, 0.0F).rgb;
    };
}

Shader waves(float seconds) {
    const auto vertex = [=](Vertex& v) {
        const float radius = std::hypot(v.position.x, v.position.z), phase = 14 * radius - 3 * seconds;
        const float slope = 0.05F * 14 * std::cos(phase) / std::max(radius, 0.1F);
        v.normal = {-slope * v.position.x, 1, -slope * v.position.z};
        v.position.y += 0.05F * std::sin(phase);
    };
    return Shader(vertex, "pbr", 0.05F);
}

Image mirror(Scene scene, const Camera& camera, double floor_height) {
    Renderer renderer;
    const RenderOptions options{.width = 320, .height = 240};

    const glm::dmat4 flip = glm::scale(glm::translate(glm::dmat4(1), {0, 2 * floor_height, 0}), {1, -1, 1});
    Camera below = camera;
    below.camera_to_world = flip * camera.camera_to_world;
    const TextureMap seen{.texture = Texture(renderer.render(scene, below, options).color), .clamp = true};

    const Shader polished = [&](const Fragment& f) {
        const glm::vec2 at = (glm::vec2(f.pixel) + 0.5F) / glm::vec2(options.width, options.height);
        return glm::vec3(f.sample(seen, {at.x, 1 - at.y}, 1.5F)) * 0.5F;
    };
    scene.instances.push_back(
        {.mesh = grid(1),
         .model_to_world = glm::scale(glm::translate(glm::dmat4(1), {0, floor_height, 0}), glm::dvec3(3.2)),
         .shader = polished});
    return renderer.render(scene, camera, options).color;
}

float temperature_at(const glm::vec3& point) {
    const auto source = [&](float x, float z) {
        return 1 / (1 + 9 * glm::dot(point - glm::vec3(x, 0, z), point - glm::vec3(x, 0, z)));
    };
    return 95 * source(-0.4F, 0.3F) + 60 * source(0.5F, -0.3F);
}

Image golden_ball(const Mesh& sphere) {
    const Scene scene{
        .instances = {{.mesh = sphere, .materials = {{.color = {1, 0.75F, 0.4F}, .roughness = 0.3F, .metallic = 1}}}},
        .environment = Environment::studio()};
    const Camera camera = Camera::framing(scene, {.azimuth = 0,
                                                  .elevation = 0,
                                                  .lens = Orthographic{scene.bounds().value_or(Bounds()).max.y -
                                                                       scene.bounds().value_or(Bounds()).min.y}});
    return Renderer().render(scene, camera, {.width = 128, .height = 128}).color;
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc != 3) throw Error("usage: shaders ASSETS OUT_DIR");
    const std::filesystem::path assets = argv[1], out = argv[2];
    const Scene knot = load_scene(assets / "knot.obj"), vase = load_scene(assets / "vase.obj");
    write_png(out / "gouraud.png", picture_of(knot, gouraud()));
    write_png(out / "section-cut.png", picture_of(knot, section_cut()));
    write_png(out / "heat-map.png",
              picture_of({.instances = {{grid(24, temperature_at)}}}, heat_map(), {.elevation = 50}));
    const Image ball = golden_ball(load_scene(assets / "ball.obj").instances[0].mesh);
    write_png(out / "matcap.png", picture_of(knot, matcap(ball, Camera::framing(knot))));
    write_png(out / "waves.png", picture_of({.instances = {{grid(96)}}}, waves(1), {.elevation = 30}));
    const Bounds box = vase.bounds().value_or(Bounds());
    const glm::dvec3 foot(0, box.min.y, 0);
    const double height = box.max.y - box.min.y;
    write_png(out / "mirror.png", mirror(vase,
                                         Camera::look_at(foot + glm::dvec3(1.1, 0.9, 1.75) * height,
                                                         foot + glm::dvec3(0, 0.27, 0) * height),
                                         box.min.y));
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
