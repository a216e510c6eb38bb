// An element is the offset of its end, the count and length of its values, its name, its values and its children.
#include <utility>

#include "base/fail.hpp"
#include "files/bytes.hpp"
#include "files/text.hpp"
#include "model/fbx/tree.hpp"

namespace rastile::detail::fbx {
namespace {

class BinaryParser {
public:
    BinaryParser(std::string_view bytes, Tree& tree) : bytes_(bytes), tree_(tree) {}

    void parse() {
        constexpr std::size_t before_byte_order = 22;
        take(before_byte_order);
        tree_.is_big_endian = read<std::uint8_t>() != 0;
        tree_.set_version(read<std::uint32_t>());
        while (at_ < bytes_.size() && read_element(bytes_.size())) continue;
    }

private:
    std::string_view take(std::uint64_t count) {
        if (count > bytes_.size() - at_)
            tree_.fail(at_, fmt::format("the file is cut short: {} bytes should follow, and {} do", count,
                                        bytes_.size() - at_));
        return bytes_.substr(std::exchange(at_, at_ + count), count);
    }

    template <class T>
    T read() {
        const char* from = take(sizeof(T)).data();
        return tree_.is_big_endian ? read_big_endian<T>(from) : read_little_endian<T>(from);
    }

    std::uint64_t read_size() { return tree_.version >= 7500 ? read<std::uint64_t>() : read<std::uint32_t>(); }

    /// Returns false at the mark that ends a list.
    bool read_element(std::size_t parent_end) {
        const std::size_t start = at_;
        const std::uint64_t end = read_size(), value_count = read_size();
        read_size();
        const std::string_view name = take(read<std::uint8_t>());
        if (end == 0) return false;
        if (end > bytes_.size())
            tree_.fail(start, fmt::format("the file is cut short: {} ends at byte {} of {}", printable(name), end,
                                          bytes_.size()));
        const std::size_t record = tree_.open(name, start);
        for (std::uint64_t i = 0; i < value_count; ++i) tree_.add(read_value());
        while (at_ < end && read_element(end)) continue;
        if (at_ > end || end > parent_end) tree_.fail(start, fmt::format("{} runs past its end", printable(name)));
        at_ = end;
        tree_.close(record);
        return true;
    }

    Value read_value() {
        const auto whole = [](std::int64_t number) { return Value{.bits = static_cast<std::uint64_t>(number)}; };
        const auto real = [](double number) {
            return Value{.kind = Value::Kind::real, .bits = std::bit_cast<std::uint64_t>(number)};
        };
        const char type = read<char>();
        if (type == 'C' || type == 'B' || type == 'Z') return whole(read<std::uint8_t>());
        if (type == 'Y') return whole(read<std::int16_t>());
        if (type == 'I') return whole(read<std::int32_t>());
        if (type == 'L') return whole(read<std::int64_t>());
        if (type == 'F') return real(read<float>());
        if (type == 'D') return real(read<double>());
        if (type == 'S' || type == 'R') return {.kind = Value::Kind::text, .bytes = take(read<std::uint32_t>())};
        if (std::string_view("bcifld").find(type) == std::string_view::npos)
            tree_.fail(at_ - 1, fmt::format("a value has the unknown type {:#04x}", static_cast<unsigned char>(type)));
        Value array{.kind = Value::Kind::array, .item_type = type, .count = read<std::uint32_t>()};
        array.is_packed = read<std::uint32_t>() != 0;
        array.bytes = take(read<std::uint32_t>());
        return array;
    }

    std::string_view bytes_;
    Tree& tree_;
    std::size_t at_ = 0;
};

}  // namespace

void parse_binary(std::string_view bytes, Tree& tree) { BinaryParser(bytes, tree).parse(); }

}  // namespace rastile::detail::fbx
