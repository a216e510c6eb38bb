#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <glm/glm.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <map>
#include <random>
#include <utility>

#include "rastile/rastile.hpp"

namespace doctest {
template <glm::length_t N, class T>
struct StringMaker<glm::vec<N, T>> {
    static String convert(const glm::vec<N, T>& vector) {
        std::string text;
        for (int i = 0; i < N; ++i) text += fmt::format("{}{}", i == 0 ? "(" : ", ", +vector[i]);
        return (text + ")").c_str();
    }
};
}  // namespace doctest

/// Each component is within `tolerance`.
#define CHECK_NEAR(actual, expected, tolerance)                                 \
    do {                                                                        \
        const auto near_actual = (actual);                                      \
        const auto near_expected = (expected);                                  \
        INFO(#actual, " is ", near_actual, ", expected ", near_expected);       \
        CHECK(::rastile::test::gap(near_actual, near_expected) <= (tolerance)); \
    } while (false)

/// `expression` throws an `Error` whose message contains `part`.
#define CHECK_ERROR(expression, part) \
    CHECK_THROWS_WITH_AS((void)(expression), doctest::Contains(part), ::rastile::Error)

namespace rastile::test {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

inline const fs::path source_dir = RASTILE_SOURCE_DIR;
inline constexpr bool is_sanitized = RASTILE_SANITIZED;
inline constexpr glm::u8vec4 black{0, 0, 0, 255}, white{255, 255, 255, 255};

/// NaN is infinitely far from everything.
inline double gap(double a, double b) {
    return std::isnan(a - b) ? std::numeric_limits<double>::infinity() : std::abs(a - b);
}
template <glm::length_t N, class A, class B>
double gap(const glm::vec<N, A>& a, const glm::vec<N, B>& b) {
    double worst = 0;
    for (int i = 0; i < N; ++i) worst = std::max(worst, gap(a[i], b[i]));
    return worst;
}

inline double to_linear(double encoded) {
    return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}
/// From 0 to 255, and not rounded.
inline double to_level(double linear) {
    return 255 * (linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(std::min(linear, 1.0), 1 / 2.4) - 0.055);
}
inline glm::ivec3 rgb(const Image& image, int x, int y) { return image.at(x, y); }

class Random {
public:
    explicit Random(unsigned seed) : engine_(seed) {}
    double between(double low, double high) {
        return low + (high - low) * (static_cast<double>(engine_()) / 4294967296.0);
    }
    int below(int end) { return static_cast<int>(engine_() % end); }
    glm::dvec3 point(double reach) { return {between(-reach, reach), between(-reach, reach), between(-reach, reach)}; }

private:
    std::mt19937 engine_;
};

/// Three positions for each triangle.
inline Mesh soup(const std::vector<glm::vec3>& positions, Material material = {}) {
    std::vector<glm::uvec3> triangles;
    for (unsigned i = 0; i + 2 < positions.size(); i += 3) triangles.emplace_back(i, i + 1, i + 2);
    return Mesh({.positions = positions, .triangles = triangles, .materials = {std::move(material)}});
}

/// From −1 to 1 in x and y, facing +Z, with UVs from 0 to 1.
inline Instance square(Material material = {}, const glm::dmat4& placement = glm::dmat4(1)) {
    const std::vector<glm::vec3> positions{{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}};
    const std::vector<glm::vec2> uvs{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    const std::vector<glm::uvec3> triangles{{0, 1, 2}, {0, 2, 3}};
    const std::vector<std::uint8_t> diagonals{0b010, 0b100};
    return {Mesh({.positions = positions,
                  .triangles = triangles,
                  .uvs = uvs,
                  .diagonals = diagonals,
                  .materials = {std::move(material)}}),
            placement};
}

inline glm::dmat4 moved(const glm::dvec3& offset, const glm::dvec3& scale = glm::dvec3(1)) {
    return glm::scale(glm::translate(glm::dmat4(1), offset), scale);
}
inline glm::dmat4 turned(double degrees, const glm::dvec3& axis) {
    return glm::rotate(glm::dmat4(1), glm::radians(degrees), axis);
}

/// Shows exactly `square()` in a square image.
inline Camera front_camera() { return {moved({0, 0, 5}), Orthographic{2}}; }

/// One sample, unlit, on black.
inline RenderOptions plain(int width = 16, int height = 16) {
    return {.width = width, .height = height, .samples = 1, .background = black, .shader = "unlit"};
}

inline RenderOptions lit(const char* shader, const Light& light, float ambient = 0, int side = 16) {
    RenderOptions options = plain(side, side);
    options.shader = shader, options.lights = {light}, options.ambient = ambient;
    return options;
}

inline Frame draw(const Scene& scene, const RenderOptions& options = plain(), const Camera& camera = front_camera()) {
    static Renderer renderer;
    return renderer.render(scene, camera, options);
}

inline Image image_of(int width, int height, const std::vector<glm::u8vec4>& pixels) {
    Image image(width, height);
    for (int i = 0; i < width * height; ++i) image.set(i % width, i / width, pixels[i % pixels.size()]);
    return image;
}

inline Scene load_text(const std::string& text, const Files& files = {}, const LoadOptions& options = {}) {
    return load_scene_from_memory(
        text,
        [&](const std::string& path) { return files.contains(path) ? std::optional(files.at(path)) : std::nullopt; },
        options);
}

class TemporaryFolder {
public:
    explicit TemporaryFolder(const Files& files = {}) {
        std::string name = (fs::temp_directory_path() / "rastile-test-XXXXXX").string();
        REQUIRE(mkdtemp(name.data()) != nullptr);
        path = name;
        for (const auto& [file, bytes] : files) write(file, bytes);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    void write(const std::string& file, const std::string& bytes) const {
        fs::create_directories((path / file).parent_path());
        std::ofstream(path / file, std::ios::binary) << bytes;
    }
    fs::path operator/(const std::string& file) const { return path / file; }

    fs::path path;
};

}  // namespace rastile::test
