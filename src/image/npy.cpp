#include "image/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "base/fail.hpp"
#include "files/file_kind.hpp"
#include "files/files.hpp"
#include "files/text.hpp"
#include "rastile/write.hpp"

namespace rastile {
namespace detail {
namespace {

using namespace std::string_view_literals;

template <class T>
std::string encode(const DataImage<T>& data, std::string_view type) {
    if (data.values.empty()) fail("the data image is empty: ask for it in the render options");
    if (!has_its_size(data)) fail("the data image's values do not match its size");
    const std::string channels = data.channels > 1 ? fmt::format(", {}", data.channels) : "";
    // The header is padded so that the values start at byte 128.
    const std::string header = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}, {}{}), }}", type,
                                           data.height, data.width, channels);
    std::string bytes = fmt::format("{}{:<117}\n", "\x93NUMPY\x01\x00\x76\x00"sv, header);
    return bytes.append(reinterpret_cast<const char*>(data.values.data()), data.values.size() * sizeof(T));
}

/// What stands between `open` and `close` after a key of the header.
std::string_view header_value(std::string_view header, std::string_view key, char open, char close) {
    const std::size_t begin = header.find(open, header.find(':', header.find(key)));
    const std::size_t end = begin == std::string_view::npos ? begin : header.find(close, begin + 1);
    if (end == std::string_view::npos) fail("the .npy header has no '{}'", key);
    return header.substr(begin + 1, end - begin - 1);
}

std::uint64_t read_unsigned(std::string_view bytes, bool big_endian) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
        value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
    return value;
}

ExactNumber read_number(std::string_view bytes, char kind, bool big_endian) {
    const std::uint64_t bits = read_unsigned(bytes, big_endian);
    if (kind == 'f' && bytes.size() == 4) return {std::bit_cast<float>(static_cast<std::uint32_t>(bits))};
    if (kind == 'f') return {std::bit_cast<double>(bits)};
    const std::size_t unused = 64 - 8 * bytes.size();
    const auto exactly = [](auto whole) {
        // Each half fits a double, and Dekker's sum finds what adding them loses.
        const double high = static_cast<double>(whole >> 32) * 0x1p32, low = static_cast<double>(whole & 0xFFFFFFFF);
        return ExactNumber{high + low, low - ((high + low) - high)};
    };
    return kind == 'i' ? exactly(static_cast<std::int64_t>(bits << unused) >> unused) : exactly(bits);
}

}  // namespace

std::string encode_npy(const DataImage<float>& data) { return encode(data, "<f4"); }
std::string encode_npy(const DataImage<std::int32_t>& data) { return encode(data, "<i4"); }

bool is_npy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }

DataImage<ExactNumber> decode_npy(std::string_view bytes) {
    if (!is_npy(bytes))
        fail("this is {}, not a .npy array", describe_foreign_file(bytes).value_or("some other kind of file"));
    if (bytes.size() < 12) fail("the .npy file is cut short");
    const std::size_t length_size = bytes[6] == 1 ? 2 : 4;
    const std::string_view header = bytes.substr(8 + length_size, read_unsigned(bytes.substr(8, length_size), false));
    bytes.remove_prefix(8 + length_size + header.size());

    const std::string_view type = header_value(header, "descr", '\'', '\'');
    constexpr std::array<std::string_view, 11> known{"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"};
    if (type.empty() || std::ranges::find(known, type.substr(1)) == known.end())
        fail("the .npy type '{}' is not supported", printable(type));
    std::vector<int> shape;
    for (const std::string_view part : split(header_value(header, "shape", '(', ')'), ',')) {
        const std::string_view digits = trim(part);
        if (!digits.empty()) std::from_chars(digits.data(), digits.data() + digits.size(), shape.emplace_back());
    }
    if (shape.size() > 3) fail("the array has {} dimensions; at most 3 are supported", shape.size());
    shape.resize(3, 1);
    check_image_size(shape[1], shape[0], "the array");
    const std::size_t item = type[2] - '0', height = shape[0], width = shape[1], channels = std::max(shape[2], 0);
    if (channels == 0 || bytes.size() / item / channels < height * width) fail("the .npy file is cut short");

    const bool by_columns = header_value(header, "fortran_order", ':', ',').find("True") != std::string_view::npos;
    DataImage<ExactNumber> data{shape[1], shape[0], shape[2], std::vector<ExactNumber>(height * width * channels)};
    for (std::size_t i = 0; i < data.values.size(); ++i) {
        const std::size_t from =
            by_columns ? (i % channels * width + i / channels % width) * height + i / channels / width : i;
        data.values[i] = read_number(bytes.substr(from * item, item), type[1], type[0] == '>');
    }
    return data;
}

}  // namespace detail

void write_npy(const std::filesystem::path& path, const DataImage<float>& data) {
    detail::write_file(path, detail::encode_npy(data));
}
void write_npy(const std::filesystem::path& path, const DataImage<std::int32_t>& data) {
    detail::write_file(path, detail::encode_npy(data));
}

}  // namespace rastile
