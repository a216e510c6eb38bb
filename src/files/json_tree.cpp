#include "files/json_tree.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "files/numbers.hpp"

// Under a private name, so that it cannot clash with a host's own copy.
#define RAPIDJSON_NAMESPACE rastile_rapidjson
// Its empty stack adds to a null pointer, to see that it must grow.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), apply_to = function)
#endif
#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

template <>
struct rastile_rapidjson::StreamTraits<rastile_rapidjson::MemoryStream> {
    enum { copyOptimization = 1 };  // NOLINT(readability-identifier-naming): it keeps the position in a register
};

namespace rastile::detail {

namespace rapidjson = rastile_rapidjson;

// NOLINTBEGIN(readability-identifier-naming): RapidJSON names the members
class JsonTree::Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
public:
    explicit Builder(JsonTree& tree) : tree_(tree) {}

    bool Null() { return add(Kind::null, 0), true; }
    bool Bool(bool value) { return add(Kind::boolean, value ? 1 : 0), true; }

    /// RapidJSON's own conversion is not always correctly rounded.
    bool RawNumber(const char* text, std::uint32_t length, bool /*copy*/) {
        constexpr std::size_t exact_digits = 15;
        const std::string_view word(text, length);
        double& number = add(Kind::number, 0).number;
        if (word == "-0") return true;
        if (length <= exact_digits && std::ranges::none_of(word, [](char c) { return c > '9'; }))
            return read_plain_number(text, number) != nullptr;
        const std::optional<double> finite = parse_number(word);
        number = finite.value_or(0);
        // One that is too small for a double is 0.
        return finite || (read_plain_number(text, number) != nullptr && std::abs(number) < 1);
    }

    bool String(const char* text, std::uint32_t length, bool /*copy*/) {
        add(Kind::string, length).characters = keep({text, length}).data();
        return true;
    }

    bool Key(const char* text, std::uint32_t length, bool /*copy*/) {
        auto known = numbers_.find({text, length});
        if (known == numbers_.end()) {
            tree_.keys_.push_back(keep({text, length}));
            known = numbers_.emplace(tree_.keys_.back(), numbers_.size()).first;
        }
        key_ = known->second;
        return true;
    }

    bool StartObject() { return open(Kind::object); }
    bool StartArray() { return open(Kind::array); }
    bool EndObject(std::uint32_t count) { return EndArray(count); }
    bool EndArray(std::uint32_t count) {
        --depth_;
        Value* children = tree_.values_.reserve(count);
        tree_.values_.keep(count);
        std::copy(open_.end() - count, open_.end(), children);
        open_.resize(open_.size() - count);
        open_.back().count = count;
        open_.back().first_child = children;
        return true;
    }

    const Value& root() const { return open_.front(); }

private:
    Value& add(Kind kind, std::uint32_t count) {
        return open_.emplace_back(Value{.kind = kind, .key = key_, .count = count, .number = 0});
    }

    /// The reader calls itself for each level.
    bool open(Kind kind) {
        constexpr int deepest = 2048;
        add(kind, 0);
        return ++depth_ <= deepest;
    }

    std::string_view keep(std::string_view text) {
        char* place = tree_.characters_.reserve(text.size());
        tree_.characters_.keep(text.size());
        return {place, text.copy(place, text.size())};
    }

    JsonTree& tree_;
    std::vector<Value> open_;  // the arrays and objects that have not ended, each followed by its children so far
    std::unordered_map<std::string_view, std::uint32_t> numbers_;
    std::uint32_t key_ = 0;
    int depth_ = 0;
};
// NOLINTEND(readability-identifier-naming)

std::string_view JsonTree::Value::kind_name() const {
    constexpr std::array<std::string_view, 6> names{"null", "boolean", "number", "string", "array", "object"};
    return names.at(static_cast<std::size_t>(kind));
}

bool JsonTree::parse(std::string_view text, bool allows_comments) {
    constexpr unsigned quick = rapidjson::kParseNumbersAsStringsFlag,
                       strict = quick | rapidjson::kParseValidateEncodingFlag;
    if (constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF"; text.starts_with(byte_order_mark))
        text.remove_prefix(byte_order_mark.size());
    rapidjson::MemoryStream stream(text.data(), text.size());
    rapidjson::Reader reader;
    Builder builder(*this);
    const bool is_ascii =
        static_cast<std::uint8_t>(std::accumulate(text.begin(), text.end(), '\0', std::bit_or<char>())) < 0x80;
    const bool is_valid = allows_comments ? reader.Parse<strict | rapidjson::kParseCommentsFlag>(stream, builder)
                          : is_ascii      ? reader.Parse<quick>(stream, builder)
                                          : reader.Parse<strict>(stream, builder);
    if (is_valid) root_ = builder.root();
    return is_valid;
}

const JsonTree::Value* JsonTree::find(const Value& object, std::string_view key) const {
    const std::span<const Value> members = object.children();
    const auto last =
        std::find_if(members.rbegin(), members.rend(), [&](const Value& member) { return key_of(member) == key; });
    return last == members.rend() ? nullptr : &*last;
}

}  // namespace rastile::detail
