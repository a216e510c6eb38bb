#include "model/ply/ply_file.hpp"

#include <cmath>

#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

struct PlyTypeName {
    std::string_view name, alias;
    std::size_t bytes;
};

// In the order of `PlyType`.
constexpr auto ply_types = std::to_array<PlyTypeName>({{"char", "int8", 1},
                                                       {"uchar", "uint8", 1},
                                                       {"short", "int16", 2},
                                                       {"ushort", "uint16", 2},
                                                       {"int", "int32", 4},
                                                       {"uint", "uint32", 4},
                                                       {"float", "float32", 4},
                                                       {"double", "float64", 8},
                                                       {"long", "int64", 8},
                                                       {"ulong", "uint64", 8}});

}  // namespace

std::optional<std::size_t> PlyElement::find(std::initializer_list<std::string_view> names, bool is_list) const {
    for (std::size_t i = 0; i < properties.size(); ++i) {
        if (properties[i].count_type.has_value() == is_list && std::ranges::count(names, properties[i].name) > 0)
            return i;
    }
    return std::nullopt;
}

PlyFile::PlyFile(ByteSource& source) : source_(source) {
    read_header();
    check_size();
    is_in_header_ = false;
    if (!is_text_) return;
    std::size_t records = 0;
    for (const PlyElement& element : elements) records += element.count;
    has_record_lines_ = words_.emplace(source.take_rest(), source.name(), line_ + 1).count_lines() >= records;
}

void PlyFile::fail(std::string_view cause) const {
    if (words_) words_->fail(cause);
    if (is_in_header_) detail::fail("{}:{}: {}", source_.name(), line_, cause);
    detail::fail("{}: byte {}: {}", source_.name(), source_.position() + used_, cause);
}

void PlyFile::read_header() {
    constexpr std::size_t longest_line = 1 << 16;
    // Binary values may start with any byte, so exactly one line ending is taken: the kind that the first line has.
    const std::string_view start = source_.peek(16);
    const char ending = start.find('\r') < start.find('\n') - 1 ? '\r' : '\n';
    for (;;) {
        ++line_;
        const std::size_t length = source_.peek(longest_line).find(ending);
        if (length == std::string_view::npos && trim(source_.peek(longest_line)) != "end_header")
            fail("the header has no end_header");
        std::string_view line = source_.take(std::min(length, longest_line) + 1);
        while (line.ends_with('\n') || line.ends_with('\r')) line.remove_suffix(1);
        if (trim(line) == "end_header") break;
        if (line_ > 1) read_header_line(line);
    }
    if (!has_format_) fail("the header has no format");
}

void PlyFile::read_header_line(std::string_view line) {
    const std::string keyword = to_lower(take_word(line));
    const std::string_view first = take_word(line);
    if (keyword == "format") {
        is_text_ = first == "ascii";
        is_big_endian_ = first == "binary_big_endian";
        has_format_ = true;
        if (!is_text_ && !is_big_endian_ && first != "binary_little_endian")
            fail(fmt::format("'{}' is not a format of PLY", printable(first)));
    } else if (keyword == "element") {
        const double count = parse_number(line).value_or(-1);
        if (count < 0 || count != std::floor(count)) fail(fmt::format("'{}' is not a count", printable(trim(line))));
        if (count > limits::mesh_primitives)
            fail(fmt::format("it is past the limit of {} primitives or vertices", limits::mesh_primitives));
        elements.push_back({to_lower(first), static_cast<std::size_t>(count), {}});
    } else if (keyword == "property") {
        if (elements.empty()) fail("this property comes before any element");
        const std::optional<PlyType> count_type =
            first == "list" ? std::optional(type_named(take_word(line))) : std::nullopt;
        const PlyType type = type_named(count_type ? take_word(line) : first);
        elements.back().properties.push_back({to_lower(trim(line)), type, count_type});
    } else if (keyword == "comment" && to_lower(first) == "texturefile") {
        texture_files.push_back({std::string(trim(line)), line_});
    }
}

PlyType PlyFile::type_named(std::string_view name) const {
    const auto found = std::ranges::find_if(
        ply_types, [&](const PlyTypeName& type) { return name == type.name || name == type.alias; });
    if (found == ply_types.end()) fail(fmt::format("'{}' is not a type of PLY", printable(name)));
    return static_cast<PlyType>(found - ply_types.begin());
}

void PlyFile::check_size() {
    // In text, a value takes a digit and a space, which the last one may lack.
    std::uint64_t left = source_.bytes_left() + (is_text_ ? 1 : 0);
    for (PlyElement& element : elements) {
        std::uint64_t least = 0;
        for (const PlyProperty& property : element.properties)
            least += is_text_
                         ? 2
                         : ply_types.at(static_cast<std::size_t>(property.count_type.value_or(property.type))).bytes;
        if (least == 0) element.count = 0;
        if (least * element.count > left)
            fail(fmt::format("the header claims {} of '{}', but the file is cut short", element.count,
                             printable(element.name)));
        left -= least * element.count;
    }
}

void PlyFile::read_list(const PlyProperty& property, std::vector<double>& values) {
    const double count = number(property.count_type.value_or(PlyType::uint8));
    if (!(count >= 0 && count <= limits::mesh_primitives)) fail(fmt::format("a list cannot have {} items", count));
    // It grows only as values arrive, so a wrong count costs no memory.
    values.clear();
    while (static_cast<double>(values.size()) < count) values.push_back(number(property.type));
}

void PlyFile::refill(std::size_t needed) {
    source_.take(std::exchange(used_, 0));
    block_ = source_.peek(1 << 18);
    if (block_.size() < needed) fail("the file is cut short");
}

}  // namespace rastile::detail
