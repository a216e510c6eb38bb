#pragma once

#include <fmt/format.h>

#include "rastile/error.hpp"
#include "rastile/image.hpp"

namespace rastile::detail {

template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    throw Error(fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// Calls `work`, and puts `name` in front of any `Error` from it.
template <class Work>
auto naming(std::string_view name, const Work& work) {
    try {
        return work();
    } catch (const Error& error) {
        fail("{}: {}", name, error.what());
    }
}

/// Throws unless both sides are within the limits. `what` names the image.
void check_image_size(long long width, long long height, std::string_view what);

/// Also throws unless it has as many pixels as its size says.
void check_pixels(const Image& image, std::string_view what);

}  // namespace rastile::detail
