#pragma once

#include <filesystem>
#include <glm/mat4x4.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rastile/camera.hpp"
#include "rastile/environment.hpp"
#include "rastile/error.hpp"
#include "rastile/mesh.hpp"

namespace rastile {
namespace detail {
struct Membership;
struct Rigging;
}  // namespace detail

/// A mesh placed in the world. Changing it between frames prepares nothing again.
struct Instance {
    Mesh mesh;
    glm::dmat4 model_to_world{1};
    /// Its object ID. If absent: its position in the scene or, if it is alone, the mesh's own object IDs.
    std::optional<std::int32_t> id{};
    /// Replaces the mesh's materials: one for each of them, or one for all.
    std::vector<Material> materials{};
    bool visible = true;
    /// Added to its triangle IDs, so that they can run on through the meshes of one object.
    std::int32_t first_triangle_id = 0;
    std::optional<Shader> shader{};  ///< Takes the place of its materials', and of `RenderOptions::shader`.
    std::shared_ptr<const detail::Membership> internals{};
};

/// At intensity 1, a white light shows a matte surface that faces it in its base colour.
/// Point and spot lights do so at distance 1, and fall off with the square of the distance.
struct Light {
    enum class Type { directional, point, spot };

    Type type = Type::directional;
    glm::dvec3 from{0, 1, 0};      ///< Directional: the direction toward the light.
    glm::dvec3 position{0, 0, 0};  ///< Point and spot.
    glm::dvec3 target{0, -1, 0};   ///< Spot: a point on its axis.
    double angle = 30;             ///< Spot: degrees from the axis to the cone's edge, below 90.
    double softness = 0.2;         ///< Spot: the share of `angle` over which it fades out.
    glm::vec3 color{1};            ///< sRGB.
    float intensity = 1;
    std::optional<double> range{};  ///< Point and spot: the distance at which it has faded to nothing.
    bool fades_like_gltf = false;   ///< Its range and cone follow KHR_lights_punctual. Otherwise they end more softly.
    /// Where a frame has shadows. If absent, it does, except for a point light without an environment.
    std::optional<bool> casts_shadow{};
};

struct NamedCamera {
    std::string name;
    Camera camera;
};

struct Animation {
    std::string name;
    double seconds = 0;
};

/// An axis-aligned box.
struct Bounds {
    glm::dvec3 min{0}, max{0};
};

/// Flags of `rastile render` by name, without the dashes, each with the text of its value: {"size", "640x480"}.
/// A switch is "true" or "false", and "material", "hide" and "only" have a line for each value. See settings.hpp.
using Settings = std::map<std::string, std::string>;

/// Where a loaded scene came from.
struct SceneSource {
    std::vector<std::filesystem::path> files;     ///< Every file read.
    std::vector<std::filesystem::path> textures;  ///< Those that are textures.
    std::vector<Warning> warnings;
    Settings settings;             ///< A scene file's "render" key.
    Settings comparison;           ///< A scene file's "compare" key.
    std::vector<Warning> notes{};  ///< Guesses and advice. Unlike warnings, they never fail a strict load.
    std::string format{};          ///< Such as "glTF", "OBJ" or "scene". An archive has its model's.
    /// The names in a glTF file.
    std::vector<std::string> scenes{}, variants{}, extensions{};
};

/// Plain data. Any number of renderers may draw it at once, so long as nothing changes it meanwhile.
struct RASTILE_API Scene {
    std::vector<Instance> instances{};
    std::vector<Light> lights{};  ///< If empty, and with no environment, studio lights follow the camera.
    SceneSource source{};
    Environment environment{};  ///< The studio, if any model is glTF or FBX.
    std::vector<NamedCamera> cameras{};
    std::vector<Animation> animations{};
    std::vector<std::shared_ptr<const detail::Rigging>> internals{};

    /// The smallest box around all that can be seen, in world space; none if there is nothing.
    std::optional<Bounds> bounds() const;
    /// The names that `LoadOptions::materials`, `hide` and `only` can choose, each once.
    std::vector<std::string> part_names() const;
    std::vector<std::string> material_names() const;

    /// Appends the instances, lights, cameras and animations of `model`. Animations of one name become one.
    /// Without an `id`, the instances keep their own.
    void add(const Scene& model, const glm::dmat4& model_to_world = glm::dmat4(1), std::optional<std::int32_t> id = {});
    /// Sets whatever the files animate to a moment of one of `animations`, held at its ends. Nothing is loaded or
    /// clustered again. It finds instances, lights and cameras by their places in the lists, so only append to those.
    void pose(std::size_t animation, double seconds);
};

}  // namespace rastile
