#pragma once

#include <fmt/format.h>

#include <glm/vec2.hpp>
#include <nlohmann/json.hpp>

namespace rastile::cli {

/// Infinite numbers are written as null.
using Json = nlohmann::ordered_json;

template <glm::length_t N, class T>
Json to_array(const glm::vec<N, T>& vector) {
    Json array = Json::array();
    for (glm::length_t i = 0; i < N; ++i) array.push_back(vector[i] + T{0});
    return array;
}

/// An object, with one member a line.
inline void print_json(const Json& object) {
    std::string text;
    for (const auto& member : object.items()) {
        text += fmt::format("{}  \"{}\": {}", text.empty() ? "" : ",\n", member.key(),
                            member.value().dump(-1, ' ', false, Json::error_handler_t::replace));
    }
    fmt::print("{{\n{}\n}}\n", text);
}

}  // namespace rastile::cli
