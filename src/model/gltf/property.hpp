#pragma once

#include <map>

#include "model/gltf/document.hpp"

namespace rastile::detail::gltf {

/// What KHR_animation_pointer has set at one moment, by JSON pointer.
using Overrides = std::map<std::string, std::vector<float>>;

/// An object of the document that may be absent, and whose numbers may be animated. So one function can read a
/// material, a light or a camera, both at rest and in every pose. A faulty value counts as absent.
class Property {
public:
    Property(const Document& document, std::optional<JsonNode> node, std::string pointer, const Overrides& overrides)
        : document_(document), node_(std::move(node)), pointer_(std::move(pointer)), overrides_(overrides) {}

    explicit operator bool() const { return node_.has_value(); }
    std::optional<JsonNode> find(std::string_view key) const {
        return node_ ? document_.member(*node_, key) : std::nullopt;
    }
    Property operator[](std::string_view key) const {
        return {document_, find(key), overrides_.empty() ? std::string() : pointer_to(key), overrides_};
    }
    Property extension(std::string_view name) const { return (*this)["extensions"][name]; }

    template <int N>
    glm::vec<N, float> vector(std::string_view key, glm::vec<N, float> otherwise) const {
        const std::vector<double> values = numbers(key, N);
        for (std::size_t k = 0; k < values.size(); ++k) otherwise[static_cast<int>(k)] = static_cast<float>(values[k]);
        return otherwise;
    }
    std::optional<double> number(std::string_view key) const {
        const std::vector<double> values = numbers(key, 1);
        return values.empty() ? std::nullopt : std::optional(values[0]);
    }
    float number(std::string_view key, float otherwise) const {
        return static_cast<float>(number(key).value_or(otherwise));
    }

private:
    std::string pointer_to(std::string_view key) const { return (pointer_ + "/").append(key); }

    std::vector<double> numbers(std::string_view key, std::size_t count) const {
        const auto animated = overrides_.empty() ? overrides_.end() : overrides_.find(pointer_to(key));
        if (animated != overrides_.end() && animated->second.size() == count)
            return {animated->second.begin(), animated->second.end()};
        std::vector<double> values;
        if (const std::optional<JsonNode> value = find(key))
            document_.tolerate(any_value,
                               [&] { values = count == 1 ? std::vector{value->number()} : value->numbers(count); });
        return values;
    }

    const Document& document_;
    std::optional<JsonNode> node_;
    std::string pointer_;
    const Overrides& overrides_;
};

inline constexpr double degrees_per_radian = 57.295779513082321;

}  // namespace rastile::detail::gltf
