// Vectors and colours among the properties of a PLY element.
#pragma once

#include <glm/gtc/vec1.hpp>
#include <glm/vec4.hpp>
#include <glm/vector_relational.hpp>

#include "model/ply/ply_file.hpp"

namespace rastile::detail {

/// Properties that make up one vector.
template <int N>
class PlyVector {
public:
    PlyVector(const PlyElement& element, const std::array<std::initializer_list<std::string_view>, N>& names) {
        for (int k = 0; k < N; ++k) {
            const std::optional<std::size_t> place = element.find(names[k]);
            is_there_ &= place.has_value();
            places_[k] = place.value_or(0);
        }
        if (is_there_) type = element.properties[places_[0]].type;
    }

    explicit operator bool() const { return is_there_; }
    glm::vec<N, double> of(const PlyRecord& record) const {
        glm::vec<N, double> vector;
        for (int k = 0; k < N; ++k) vector[k] = record.numbers[places_[k]];
        return vector;
    }

    PlyType type = PlyType::float32;

private:
    std::array<std::size_t, N> places_{};
    bool is_there_ = true;
};

/// Some writers put bytes into floats. Only all of a file's values together can tell.
class FloatRange {
public:
    void add(float value) {
        if (!std::isfinite(value)) return;
        largest_ = std::max(largest_, value);
        are_whole_ &= value == std::floor(value);
    }
    /// The value that means 1. Light can be a little brighter than white.
    float one() const { return largest_ >= (are_whole_ ? 2 : 16) ? 255 : 1; }

private:
    float largest_ = 0;
    bool are_whole_ = true;
};

class PlyColor {
public:
    explicit PlyColor(const PlyElement& element)
        : rgb(element, {{{"red", "r", "diffuse_red"}, {"green", "g", "diffuse_green"}, {"blue", "b", "diffuse_blue"}}}),
          alpha(element, {{{"alpha", "a", "diffuse_alpha"}}}) {}

    /// It has yet to be divided by `one`.
    glm::vec4 of(const PlyRecord& record) {
        const glm::vec3 color = to_unit(rgb.of(record), rgb.type, color_range_);
        return {color, alpha ? to_unit(glm::vec3(alpha.of(record).x), alpha.type, alpha_range_).x : 1};
    }
    /// Whether `one` depends on the colours that have been read.
    bool has_floats() const { return rgb && (is_float(rgb.type) || (alpha && is_float(alpha.type))); }
    glm::vec4 one() const { return {glm::vec3(color_range_.one()), alpha_range_.one()}; }

    PlyVector<3> rgb;
    PlyVector<1> alpha;

private:
    static bool is_float(PlyType type) { return type == PlyType::float32 || type == PlyType::float64; }

    static glm::vec3 to_unit(const glm::vec3& color, PlyType type, FloatRange& range) {
        if (type == PlyType::uint16) return color / 65535.0F;
        // Some writers call a byte "char", and mean no sign by it.
        if (type == PlyType::int8) return (color + 256.0F * glm::vec3(glm::lessThan(color, glm::vec3(0)))) / 255.0F;
        if (!is_float(type)) return color / 255.0F;
        for (int k = 0; k < 3; ++k) range.add(color[k]);
        return color;
    }

    FloatRange color_range_, alpha_range_;
};

}  // namespace rastile::detail
