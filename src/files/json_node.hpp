#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace rastile::detail {

/// A value in a JSON file. Whatever is wrong with it throws an error that gives the file, the line and its place.
class JsonNode {
public:
    /// The root of a document, in any encoding, with comments allowed. Repeated keys are an error.
    static JsonNode parse(std::string bytes, std::string file);

    [[noreturn]] void fail(std::string_view cause) const;

    /// Throws unless this is an object with only these keys.
    void expect_keys(std::span<const std::string_view> known) const;
    std::optional<JsonNode> find(const std::string& key) const;
    std::vector<std::string> keys() const;
    std::vector<JsonNode> items() const;

    bool is_number() const;
    bool is_text() const;
    double number() const;
    double number_between(double least, double most) const;
    std::string text() const;
    std::vector<double> numbers(std::size_t count) const;
    glm::dvec3 vector() const;
    /// As it would be written after a flag: an array becomes "1,2,3".
    std::string flag_text() const;

private:
    struct Document;
    JsonNode(std::shared_ptr<const Document> document, const nlohmann::json* value)
        : document_(std::move(document)), value_(value) {}

    std::shared_ptr<const Document> document_;
    const nlohmann::json* value_;
};

}  // namespace rastile::detail
