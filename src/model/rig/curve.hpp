#pragma once

#include <memory>
#include <vector>

namespace rastile::detail {

/// One value over time, of any number of components.
struct Curve {
    enum class Interpolation { step, linear, cubic };

    Interpolation interpolation = Interpolation::linear;
    bool is_rotation = false;  ///< Its values are unit quaternions.
    /// A cubic key is a tangent in, a value and a tangent out.
    std::shared_ptr<const std::vector<float>> times, values;

    /// Before the first key and after the last, it holds still.
    void sample(double seconds, std::vector<float>& value) const;
};

}  // namespace rastile::detail
