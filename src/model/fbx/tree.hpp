// An FBX file, binary or text, is a tree of named elements, each with a list of values.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "base/buffer.hpp"
#include "rastile/error.hpp"

namespace rastile::detail::fbx {

struct Value {
    enum class Kind : std::uint8_t { whole, real, text, array };

    Kind kind = Kind::whole;
    char item_type = 0;  ///< Of an array in a binary file: its letter there.
    bool is_packed = false;
    std::uint32_t count = 0;  ///< Of an array's items.
    std::uint64_t bits = 0;   ///< Of a number.
    std::string_view bytes{};
};

class Element;

/// Refers to the file's bytes, and unpacks an array only when it is asked for.
class Tree {
public:
    struct Record {
        std::string_view name;
        std::uint32_t place;  ///< Its byte or its line.
        std::uint32_t first_value, value_count = 0;
        std::uint32_t end = 0;  ///< The record after its last descendant.
    };

    /// Throws if the file is damaged, or of another version than 7.
    Tree(std::string_view bytes, std::string file_name);

    Element root() const;
    Warning describe(std::size_t place, std::string_view cause) const;
    [[noreturn]] void fail(std::size_t place, std::string_view cause) const;

    // For the two parsers. They throw past a limit.
    std::size_t open(std::string_view name, std::size_t place);
    void add(const Value& value);
    void close(std::size_t record);
    void set_version(std::int64_t number);

    std::string file;
    bool is_binary = false, is_big_endian = false;
    std::int64_t version = 0;
    std::vector<Record> records;  ///< Each is followed by its descendants.
    std::vector<Value> values;

private:
    int depth_ = 0;
    std::uint64_t array_bytes_ = 0;
};

inline constexpr std::string_view binary_signature = "Kaydara FBX Binary";
void parse_binary(std::string_view bytes, Tree& tree);
void parse_text(std::string_view text, Tree& tree);

/// One that is absent has no name, values or children.
class Element {
public:
    Element() = default;
    Element(const Tree& tree, std::size_t record) : tree_(&tree), record_(&tree.records[record]) {}

    explicit operator bool() const { return record_ != nullptr; }
    std::string_view name() const { return record_ != nullptr ? record_->name : ""; }
    /// The first child of this name.
    Element operator[](std::string_view wanted) const;
    std::vector<Element> children() const;
    std::vector<Element> children(std::string_view wanted) const;

    std::span<const Value> values() const;
    // These give nothing for a value that is absent or of another kind.
    std::optional<double> number(std::size_t index = 0) const;
    std::optional<std::int64_t> whole(std::size_t index = 0) const;
    std::string_view text(std::size_t index = 0) const;
    /// For float, double, and whole numbers of 32 or 64 bits. Throws if the array is damaged. Any thread may call it.
    template <class Number>
    Buffer<Number> array() const;

    Warning describe(std::string_view cause) const;
    /// With its place and its name. It must be present.
    [[noreturn]] void fail(std::string_view cause) const;

private:
    const Tree* tree_ = nullptr;
    const Tree::Record* record_ = nullptr;
};

}  // namespace rastile::detail::fbx
