// Mesa's fixed-function OpenGL as a reference. It is opened at run time, so that the tests build without it.
#include <dlfcn.h>

#include <glm/gtc/type_ptr.hpp>

#include "support.hpp"

namespace rastile::test {
namespace {

void* open_mesa() { return is_sanitized ? nullptr : dlopen("libOSMesa.so.8", RTLD_NOW); }

template <class Result = void, class... Arguments>
Result gl(const char* name, Arguments... arguments) {
    return reinterpret_cast<Result (*)(Arguments...)>(dlsym(open_mesa(), name))(arguments...);
}

struct Corner {
    glm::vec3 position, normal;
};

/// With OpenGL's default material, and its first light.
Image draw_with_mesa(const std::vector<Corner>& corners, const glm::mat4& projection, const glm::vec4& to_light,
                     int side) {
    enum : unsigned {
        triangles = 4,
        lighting = 0xB50,
        depth_test = 0xB71,
        position = 0x1203,
        bytes = 0x1401,
        modelview = 0x1700,
        to_clip = 0x1701,
        rgba = 0x1908,
        first_light = 0x4000,
        color_and_depth = 0x4100
    };
    constexpr int rows_go_up = 0x11;
    Image image(side, side);
    void* context = gl<void*>("OSMesaCreateContextExt", rgba, 24, 0, 0, static_cast<void*>(nullptr));
    REQUIRE(gl<unsigned char>("OSMesaMakeCurrent", context, image.pixels.data(), bytes, side, side) != 0);
    gl("OSMesaPixelStore", rows_go_up, 0);
    gl("glClearColor", 0.0F, 0.0F, 0.0F, 1.0F), gl("glClear", color_and_depth);
    for (const unsigned feature : {lighting, depth_test, first_light}) gl("glEnable", feature);
    gl("glLightfv", first_light, position, glm::value_ptr(to_light));
    gl("glMatrixMode", to_clip), gl("glLoadMatrixf", glm::value_ptr(projection)), gl("glMatrixMode", modelview);
    gl("glBegin", triangles);
    for (const Corner& corner : corners) gl("glNormal3fv", &corner.normal.x), gl("glVertex3fv", &corner.position.x);
    gl("glEnd"), gl("glFinish"), gl("OSMesaDestroyContext", context);
    return image;
}

}  // namespace

TEST_CASE("Gouraud lighting on sRGB levels gives llvmpipe's picture" * doctest::skip(open_mesa() == nullptr)) {
    constexpr int side = 200;
    Random random(4);
    std::vector<Corner> corners;
    std::vector<glm::vec3> positions, normals;
    std::vector<glm::uvec3> triangles;
    for (unsigned i = 0; i < 60; ++i) {
        positions.emplace_back(random.point(3) - glm::dvec3(0, 0, 3.5));
        normals.emplace_back(glm::normalize(random.point(1) + glm::dvec3(0, 0, 1)));
        if (i % 3 != 2) continue;
        // Each faces the way of its normals, which a mesh would otherwise see to.
        const glm::vec3 face = glm::cross(positions[i - 1] - positions[i - 2], positions[i] - positions[i - 2]);
        for (unsigned k = i - 2; k <= i; ++k)
            corners.push_back({positions[k], normals[k] *= glm::dot(normals[k], face) < 0 ? -1.0F : 1.0F});
        triangles.emplace_back(i - 2, i - 1, i);
    }
    const glm::vec3 to_light = glm::normalize(glm::vec3(1, 2, 2));
    RenderOptions options = plain(side, side);
    options.srgb_levels = true;
    options.shader =
        Shader([&](const Vertex& v) { return 0.04F + 0.8F * std::max(glm::dot(v.normal, to_light), 0.0F); },
               [](const Fragment& /*f*/, float light) { return glm::vec3(light); });
    const Scene scene{.instances = {{Mesh({.positions = positions, .triangles = triangles, .normals = normals})}}};
    const Image ours = draw(scene, options, {.lens = FieldOfView{60}, .near_plane = 1.5, .far_plane = 10}).color,
                theirs = draw_with_mesa(corners, glm::perspective(glm::radians(60.0F), 1.0F, 1.5F, 10.0F),
                                        {to_light, 0}, side);
    const Comparison result = compare(theirs, ours, {.tolerance = 1, .max_pixels = 20});
    CHECK_MESSAGE(result.passed, result.summary());
    CHECK(std::ranges::count_if(theirs.pixels, [](int level) { return level > 20 && level < 255; }) > side * side);
}

}  // namespace rastile::test
