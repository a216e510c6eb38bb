#pragma once

#include <span>
#include <string_view>

#include "base/buffer.hpp"

namespace rastile::detail {

/// A parsed JSON document, at 16 bytes a value. A CAD export has millions of them.
class JsonTree {
public:
    enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

    struct Value {
        Kind kind : 3;
        std::uint32_t key : 29;  ///< For a member of an object: see `key_of`.
        std::uint32_t count;     ///< Of characters or children; or 1 for true.
        union {
            double number;
            const char* characters;
            const Value* first_child;
        };

        std::string_view text() const { return {characters, count}; }
        /// The items of an array, or the members of an object, as they were written.
        std::span<const Value> children() const {
            return kind >= Kind::array ? std::span(first_child, count) : std::span<const Value>();
        }
        std::string_view kind_name() const;
    };

    /// Returns whether it is valid JSON.
    bool parse(std::string_view text, bool allows_comments);

    const Value& root() const { return root_; }
    std::string_view key_of(const Value& member) const { return keys_[member.key]; }
    /// Null if there is none. Of a key that is given twice, the last counts.
    const Value* find(const Value& object, std::string_view key) const;

private:
    class Builder;

    Value root_{};
    Arena<Value> values_;
    Arena<char> characters_;
    std::vector<std::string_view> keys_;
};

}  // namespace rastile::detail
