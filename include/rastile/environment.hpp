#pragma once

#include <memory>

#include "rastile/image.hpp"

namespace rastile {
namespace detail {
class EnvironmentMaps;
}

/// Light from all around. It never changes. Copies share their memory and whatever frames have prepared from it, so
/// keep one for as long as you draw with it.
class RASTILE_API Environment {
public:
    /// No environment.
    Environment() = default;
    /// From an equirectangular picture of linear RGB or RGBA. Its top row is +Y, its centre +X, and +Z lies right of
    /// that.
    explicit Environment(DataImage<float> radiance);

    /// Soft boxes in a pale room, which show shape and true colour from every side.
    static Environment studio();
    /// A white light tent with dark accents, for metal, gems and glass on white.
    static Environment tent();
    /// A radiance of 1 everywhere.
    static Environment white();

    explicit operator bool() const { return maps_ != nullptr; }
    const std::shared_ptr<const detail::EnvironmentMaps>& internals() const { return maps_; }

private:
    std::shared_ptr<const detail::EnvironmentMaps> maps_;
};

}  // namespace rastile
