#pragma once

#include "light/context.hpp"
#include "rays/ray_scene.hpp"

namespace rastile::detail {

/// The volumes that a ray is in, such as a drink and the glass that it overlaps.
struct Media {
    const LinearMaterial *inner = nullptr, *outer = nullptr;
    float thickness = 0;  ///< What its material says of the last one, in the world.

    void enter(const LinearMaterial& material) { outer = std::exchange(inner, &material); }
    void leave(const LinearMaterial& material) {
        if (outer != &material || inner == &material) inner = outer;
        outer = nullptr;
    }
};

/// What a ray carries from the camera.
struct Path {
    static constexpr int white = -1;

    glm::vec3 weight{1};  ///< Of what it finds, in its target's sum.
    std::uint32_t target = 0;
    float blur = 0;               ///< The summed alpha² of the lobes on its way.
    float turning = 0;            ///< The summed curvature of the surfaces on its way, across its beam.
    float width = 0, spread = 0;  ///< Of its beam at the ray's origin, and the growth of that with distance.
    glm::vec3 heading{0};         ///< The direction in which it left the camera.
    glm::vec2 off_centre{0};      ///< Of its sample, in pixels.
    /// 0 once it has been reflected. Until then, it may end on the background, which it shows this many times over.
    float see_through = 0;
    float worth = 1;  ///< How many times its weight counts, in deciding whether to follow it.
    /// Which of its pixel's samples it is, and how many of those it may yet come to stand for.
    int sample = 0, siblings = 1;
    int turns = 0;  ///< At the surfaces on its way.
    Media media{};
    float samples_across = 1;  ///< A pixel is this many times as wide as its beam.
    int channel = white;       ///< The one colour that is left, after dispersion.
};

/// What the rays of one target have found.
struct Gathered {
    glm::vec3 lit{0};    ///< Light from the scene and the environment.
    glm::vec3 shown{0};  ///< The background, which is neither exposed nor tone mapped.
    float clear = 0;     ///< The share that sees a transparent background.
    bool has_met_anything = false;
};

/// Sums in integers, so that the order of the rays cannot show.
class GatheredSums {
public:
    void start(std::size_t targets) { sums_.assign(targets, {}); }
    void add_light(std::uint32_t target, const glm::vec3& light) { add(target, 0, light); }
    void add_background(std::uint32_t target, const glm::vec3& shown, float clear) {
        add(target, 3, shown);
        sums_[target].values[6] += fixed(clear);
    }
    void mark_met(std::uint32_t target) { sums_[target].has_met_anything = true; }

    Gathered operator[](std::size_t target) const {
        const auto at = [&](int place) { return static_cast<float>(sums_[target].values[place]) / unit; };
        return {{at(0), at(1), at(2)}, {at(3), at(4), at(5)}, at(6), sums_[target].has_met_anything};
    }

private:
    static constexpr float unit = 1 << 28, brightest = 1 << 24;
    struct Sum {
        std::array<std::int64_t, 7> values{};
        bool has_met_anything = false;
    };

    static std::int64_t fixed(float value) { return static_cast<std::int64_t>(within(value, 0, brightest) * unit); }
    void add(std::uint32_t target, int place, const glm::vec3& color) {
        for (int channel = 0; channel < 3; ++channel) sums_[target].values[place + channel] += fixed(color[channel]);
    }

    std::vector<Sum> sums_;
};

struct Flight {
    Ray ray;
    Path path;
};

/// For rays that meet nothing more: adds the environment, the ground's shadow and the background that they find.
void add_escapes(const ShadingContext& context, std::span<const Flight> escapes, GatheredSums& sums);

}  // namespace rastile::detail
