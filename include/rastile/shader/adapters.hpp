// Inlines a user's function into a loop, and gives that a form which the library can call. None of this is API.
#pragma once

#include <concepts>
#include <cstring>
#include <functional>
#include <optional>
#include <span>

#include "rastile/shader/fragments.hpp"
#include "rastile/shader/vertex.hpp"

namespace rastile::detail {

/// Varyings go between the functions as rows of floats.
struct AdaptedVertexFunction {
    std::function<void(std::span<Vertex>, float* varyings)> run;  ///< `varyings` is null if they are not wanted.
    std::size_t varying_count;
    std::optional<float> reach;  ///< If it moves vertices.
};

/// It has one of the two forms.
struct AdaptedFragmentFunction {
    std::function<void(std::span<const Fragment>, const float* varyings, glm::vec4* colors)> plain{};
    std::function<Rgbas(const Fragments&)> batch{};
    bool has_alpha = false;
};

template <class Function>
using VaryingsOf = std::invoke_result_t<Function, Vertex&>;

template <class Values>
inline constexpr std::size_t float_count = sizeof(Values) / sizeof(float);
template <>
inline constexpr std::size_t float_count<void> = 0;

template <class Function, class Values>
inline constexpr bool takes_one = std::invocable<Function, const Fragment&, const Values&>;
template <class Function>
inline constexpr bool takes_one<Function, void> = std::invocable<Function, const Fragment&>;

template <class Function, class Values>
inline constexpr bool takes_batch = std::invocable<Function, const Fragments&, const Varyings<Values>&>;
template <class Function>
inline constexpr bool takes_batch<Function, void> = std::invocable<Function, const Fragments&>;

template <class Function, class Values>
concept PlainFunctionOf = takes_one<Function, Values>;
/// A generic lambda is taken for the plain form, and never tried on a batch.
template <class Function, class Values>
concept FragmentFunctionOf = PlainFunctionOf<Function, Values> || takes_batch<Function, Values>;

template <class Function>
AdaptedVertexFunction adapt_vertex_function(Function function, std::optional<float> reach) {
    using Values = VaryingsOf<Function>;
    const auto run = [function = std::move(function)](std::span<Vertex> vertices, [[maybe_unused]] float* rows) {
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            if constexpr (std::is_void_v<Values>) {
                function(vertices[i]);
            } else {
                static_assert(std::is_trivially_copyable_v<Values> && alignof(Values) == alignof(float) &&
                                  !std::has_unique_object_representations_v<Values>,
                              "varyings are made of floats, and of GLM's vectors of them");
                const Values values = function(vertices[i]);
                if (rows != nullptr) std::memcpy(rows + i * float_count<Values>, &values, sizeof(values));
            }
        }
    };
    return {run, float_count<Values>, reach};
}

template <class Values, class Function>
auto call_plain(const Function& function, const Fragment& fragment, [[maybe_unused]] const float* row) {
    if constexpr (std::is_void_v<Values>) {
        return function(fragment);
    } else {
        Values values{};
        std::memcpy(static_cast<void*>(&values), row, sizeof(values));
        return function(fragment, values);
    }
}

template <class Values, class Function>
auto call_batch(const Function& function, const Fragments& fragments) {
    if constexpr (std::is_void_v<Values>) {
        return function(fragments);
    } else {
        return function(fragments, Varyings<Values>(fragments));
    }
}

template <class Values, PlainFunctionOf<Values> Function>
AdaptedFragmentFunction adapt_fragment_function(Function function) {
    using Color = decltype(call_plain<Values>(function, Fragment(), nullptr));
    const auto run = [function = std::move(function)](std::span<const Fragment> fragments, const float* rows,
                                                      glm::vec4* colors) {
        for (std::size_t i = 0; i < fragments.size(); ++i) {
            const Color color = call_plain<Values>(function, fragments[i], rows + i * float_count<Values>);
            if constexpr (std::is_same_v<Color, Rgba>) {
                colors[i] = {color.rgb, color.alpha};
            } else {
                glm::vec3 rgb;
                rgb = color;
                colors[i] = {rgb, 1};
            }
        }
    };
    return {.plain = run, .has_alpha = std::is_same_v<Color, Rgba>};
}

template <class Values, class Function>
AdaptedFragmentFunction adapt_fragment_function(Function function) {
    using Colors = decltype(call_batch<Values>(function, std::declval<const Fragments&>()));
    const auto run = [function = std::move(function)](const Fragments& fragments) -> Rgbas {
        if constexpr (std::is_same_v<Colors, Rgbas>) {
            return call_batch<Values>(function, fragments);
        } else {
            return {call_batch<Values>(function, fragments), 1.0F};
        }
    };
    return {.batch = run, .has_alpha = std::is_same_v<Colors, Rgbas>};
}

}  // namespace rastile::detail
