#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "files/json_tree.hpp"
#include "files/shared_bytes.hpp"
#include "rastile/error.hpp"

namespace rastile::detail {

/// A value in a JSON file. Whatever is wrong with it throws an error that gives the file, the line and its place.
class JsonNode {
public:
    /// The root of a document, in any encoding, with comments allowed. Repeated keys are an error.
    static JsonNode parse(std::string bytes, std::string file);

    /// The same for a document that a program wrote: its strings are left as they are, and it may be large.
    static JsonNode parse_exactly(SharedBytes text, std::string file);

    /// Throws a `JsonFault`.
    [[noreturn]] void fail(std::string_view cause) const;
    /// The file, the line, and the place in front of `cause`. It takes a pass over the whole document.
    Warning describe(std::string_view cause) const;

    /// Throws unless this is an object with only these keys.
    void expect_keys(std::span<const std::string_view> known) const;
    std::optional<JsonNode> find(std::string_view key) const;
    /// Throws if the key is not there.
    JsonNode at(std::string_view key) const;
    std::vector<std::string> keys() const;  ///< Sorted.
    std::vector<std::string> keys_as_written() const;
    std::vector<JsonNode> items() const;
    /// None if the key is not there.
    std::vector<JsonNode> items(std::string_view key) const;

    bool is_number() const;
    bool is_text() const;
    bool is_object() const;
    double number() const;
    double number_between(double least, double most) const;
    std::size_t whole_number(std::size_t most) const;
    /// A place in a list of `count` of `what`.
    std::size_t index(std::size_t count, std::string_view what) const;
    bool boolean() const;
    std::string text() const;
    std::vector<double> numbers(std::size_t count) const;
    glm::dvec3 vector() const;
    /// These read a member, or give `otherwise` if it is not there.
    std::size_t whole_number(std::string_view key, std::size_t otherwise, std::size_t most) const;
    std::string text(std::string_view key, std::string_view otherwise = {}) const;
    /// As it would be written after a flag: an array becomes "1,2,3".
    std::string flag_text(char separator = ',') const;

private:
    friend class JsonFault;
    struct Document;
    JsonNode(std::shared_ptr<const Document> document, const JsonTree::Value* value)
        : document_(std::move(document)), value_(value) {}

    std::shared_ptr<const Document> document_;
    const JsonTree::Value* value_;
};

/// Its place is found only if its message is read, so that a reader can pass over thousands of them.
class JsonFault : public Error {
public:
    JsonFault(JsonNode node, const std::string& cause) : Error(cause), node_(std::move(node)) {}

    Warning describe() const { return node_.describe(Error::what()); }
    const char* what() const noexcept override;
    /// The same for all faults of one value.
    const void* identity() const { return node_.value_; }

private:
    JsonNode node_;
    std::shared_ptr<std::string> message_ = std::make_shared<std::string>();
};

}  // namespace rastile::detail
