// Turns an array, however it is stored, into numbers of the type that its reader wants.
#include <charconv>
#include <cmath>
#include <utility>

#include "base/fail.hpp"
#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "files/numbers.hpp"
#include "model/fbx/tree.hpp"

namespace rastile::detail::fbx {
namespace {

/// What does not fit becomes NaN or 0.
template <class Number, class Stored>
Number converted(Stored value) {
    if constexpr (std::is_integral_v<Number> && std::is_floating_point_v<Stored>) {
        return std::abs(value) < 9e18 ? static_cast<Number>(static_cast<std::int64_t>(value)) : 0;
    } else if constexpr (std::is_same_v<Number, float> && std::is_same_v<Stored, double>) {
        return std::abs(value) < 3e38 ? static_cast<float>(value) : std::numeric_limits<float>::quiet_NaN();
    } else {
        return static_cast<Number>(value);
    }
}

template <class Number, class Stored>
Buffer<Number> unpack(const Element& element, const Value& array, bool is_big_endian) {
    constexpr std::uint64_t greatest_ratio = 1032;
    const std::uint64_t size = std::uint64_t{array.count} * sizeof(Stored);
    if (size > array.bytes.size() * (array.is_packed ? greatest_ratio : 1))
        element.fail(fmt::format("it claims {} numbers, which {} bytes cannot hold", array.count, array.bytes.size()));
    Buffer<Stored> stored(array.count);
    const std::span room(reinterpret_cast<char*>(stored.data()), size);
    if (!array.is_packed) std::copy_n(array.bytes.data(), size, room.data());
    if (array.is_packed && size > 0 && inflate_whole(Wrapper::zlib, array.bytes, room).fit != Inflated::Fit::exact)
        element.fail("its packed numbers are damaged");
    for (Stored& value : is_big_endian ? std::span(stored) : std::span<Stored>())
        value = read_big_endian<Stored>(&value);
    if constexpr (std::is_same_v<Number, Stored>) {
        return stored;
    } else {
        Buffer<Number> numbers(stored.size());
        std::ranges::transform(stored, numbers.begin(), converted<Number, Stored>);
        return numbers;
    }
}

template <class Number>
Number parse_item(const Element& element, std::string_view word) {
    if constexpr (std::is_integral_v<Number>) {
        std::int64_t whole = 0;
        const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), whole);
        if (error == std::errc() && stop == word.data() + word.size()) return static_cast<Number>(whole);
    }
    if (const std::optional<double> real = parse_number(word)) return converted<Number>(*real);
    // Windows writes 1.#QNAN and -1.#IND.
    const std::string lower = to_lower(word);
    if (std::ranges::none_of(std::array{"#", "nan", "inf"},
                             [&](const char* part) { return lower.find(part) != std::string::npos; }))
        element.fail(fmt::format("'{}' is not a number", printable(word)));
    return converted<Number>(std::numeric_limits<double>::quiet_NaN());
}

template <class Number>
Buffer<Number> parse_items(const Element& element, const Value& array) {
    const auto is_gap = [](char c) { return c == ',' || (c >= 0 && c <= ' '); };
    Buffer<Number> numbers;
    numbers.reserve(std::min<std::size_t>(array.count, array.bytes.size() / 2 + 1));
    for (auto at = array.bytes.begin(); (at = std::find_if_not(at, array.bytes.end(), is_gap)) != array.bytes.end();) {
        const auto start = std::exchange(at, std::find_if(at, array.bytes.end(), is_gap));
        numbers.push_back(parse_item<Number>(element, {start, at}));
    }
    if (numbers.size() < array.count)
        element.fail(fmt::format("it claims {} numbers, but has {}", array.count, numbers.size()));
    return numbers;
}

}  // namespace

template <class Number>
Buffer<Number> Element::array() const {
    if (values().empty() || values().front().kind != Value::Kind::array) {
        Buffer<Number> listed;
        for (std::size_t i = 0; i < values().size(); ++i) listed.push_back(converted<Number>(number(i).value_or(0)));
        return listed;
    }
    const Value& array = values().front();
    const bool swaps = tree_->is_big_endian;
    if (!tree_->is_binary) return parse_items<Number>(*this, array);
    if (array.item_type == 'd') return unpack<Number, double>(*this, array, swaps);
    if (array.item_type == 'f') return unpack<Number, float>(*this, array, swaps);
    if (array.item_type == 'l') return unpack<Number, std::int64_t>(*this, array, swaps);
    if (array.item_type == 'i') return unpack<Number, std::int32_t>(*this, array, swaps);
    return unpack<Number, std::uint8_t>(*this, array, swaps);
}

template Buffer<float> Element::array() const;
template Buffer<double> Element::array() const;
template Buffer<std::int32_t> Element::array() const;
template Buffer<std::int64_t> Element::array() const;

}  // namespace rastile::detail::fbx
