#pragma once

#include <functional>
#include <tuple>
#include <type_traits>

#include "rastile/shader/floats.hpp"
#include "rastile/shader/fragment.hpp"

namespace rastile {

struct Rgbas {
    Floats3 rgb;
    Floats alpha;
};

struct IncomingLights {
    Floats3 direction, color;
};

/// Up to `Floats::size` fragments of one instance and material. Each function is `Fragment`'s member of that name,
/// for all of them. Numbers after the first `count()` repeat the last one, and what a shader makes of them is not used.
class RASTILE_API Fragments {
public:
    Fragments(detail::FragmentInputs& inputs, int first) : inputs_(&inputs), first_(first) {}

    std::size_t count() const;
    const Material& material() const;
    std::uint32_t instance() const;

    Floats3 position() const;
    Floats3 normal() const;
    Floats3 view() const;
    Floats2 uv() const;
    Floats2 uv_dx() const;
    Floats2 uv_dy() const;
    Floats3 color() const;
    Floats occlusion() const;
    Floats2 pixel() const;
    Floats roughness() const;
    Floats metallic() const;
    /// 1 or 0.
    Floats is_front() const;
    Floats3 face_normal() const;
    Floats3 tangent() const;
    Floats3 bitangent() const;
    Floats3 barycentrics() const;
    std::array<std::int32_t, Floats::size> object_id() const;
    std::array<std::int32_t, Floats::size> triangle_id() const;

    std::size_t light_count() const;
    IncomingLights light(std::size_t index) const;
    Floats3 environment(const Floats3& direction, const Floats& roughness) const;

    Rgbas sample(const TextureMap& map, const Floats2& at, const Floats2& dx, const Floats2& dy) const;
    Rgbas sample(const TextureMap& map, const Floats2& at, const Floats& level) const;
    Rgbas sample(const CubeMap& cube, const Floats3& direction, const Floats3& dx, const Floats3& dy) const;
    Rgbas sample(const CubeMap& cube, const Floats3& direction, const Floats& level) const;

private:
    template <class Values>
    friend class Varyings;
    void copy_varying(detail::Derivative derivative, std::size_t place, Floats& target) const;

    detail::FragmentInputs* inputs_;
    int first_;
};

namespace detail {
/// A batch reads a float, or one of GLM's vectors, at a time.
template <class Part>
struct BatchOf {
    using Type = std::tuple_element_t<Part::length() - 2, std::tuple<Floats2, Floats3, Rgbas>>;
};
template <>
struct BatchOf<float> {
    using Type = Floats;
};
}  // namespace detail

/// What a vertex function's `Values` come to at a batch's fragments.
template <class Values>
class Varyings {
public:
    explicit Varyings(const Fragments& fragments) : fragments_(fragments) {}

    /// `member` is as in `&Values::height`, or a function that returns a reference into the `Values` that it gets.
    /// `std::identity{}` is the whole. A `float`, `vec2`, `vec3` or `vec4` gives `Floats`, `Floats2`, `Floats3` or
    /// `Rgbas`.
    auto operator[](const auto& member) const { return read(member, detail::Derivative::none); }
    /// Its change to the next pixel on the right, and below.
    auto dx(const auto& member) const { return read(member, detail::Derivative::across); }
    auto dy(const auto& member) const { return read(member, detail::Derivative::down); }

private:
    auto read(const auto& member, detail::Derivative derivative) const {
        static const Values layout{};
        const auto& part = std::invoke(member, layout);
        const auto bytes = reinterpret_cast<const char*>(&part) - reinterpret_cast<const char*>(&layout);
        auto place = static_cast<std::size_t>(bytes) / sizeof(float);
        const auto fill = [&](auto&... numbers) { (fragments_.copy_varying(derivative, place++, numbers), ...); };
        typename detail::BatchOf<std::remove_cvref_t<decltype(part)>>::Type result;
        if constexpr (sizeof(part) == sizeof(float)) fill(result);
        if constexpr (sizeof(part) == sizeof(glm::vec2)) fill(result.x, result.y);
        if constexpr (sizeof(part) == sizeof(glm::vec3)) fill(result.x, result.y, result.z);
        if constexpr (sizeof(part) == sizeof(glm::vec4)) fill(result.rgb.x, result.rgb.y, result.rgb.z, result.alpha);
        return result;
    }

    const Fragments& fragments_;
};

}  // namespace rastile
