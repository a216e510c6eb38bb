#include "model/fbx/tree.hpp"

#include <bit>
#include <cmath>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::fbx {

Tree::Tree(std::string_view bytes, std::string file_name)
    : file(std::move(file_name)), is_binary(bytes.starts_with(binary_signature)) {
    const std::size_t whole = open("", 0);
    is_binary ? parse_binary(bytes, *this) : parse_text(bytes, *this);
    close(whole);
    if (version == 0) fail(1, "it states no version of FBX");
}

Element Tree::root() const { return {*this, 0}; }

Warning Tree::describe(std::size_t place, std::string_view cause) const {
    if (is_binary) return {.kind = {}, .message = fmt::format("byte {}: {}", place, cause), .file = file};
    return {.kind = {}, .message = std::string(cause), .file = file, .line = place};
}

void Tree::fail(std::size_t place, std::string_view cause) const { throw Error(describe(place, cause).text()); }

void Tree::set_version(std::int64_t number) {
    version = number;
    if (version / 1000 != 7)
        detail::fail("{}: this is FBX {}.{}, and only FBX 7 is read; export it again as FBX 2011 or later, or as glTF",
                     file, version / 1000, version / 100 % 10);
}

std::size_t Tree::open(std::string_view name, std::size_t place) {
    if (++depth_ > limits::scene_depth)
        fail(place, fmt::format("elements are nested past the limit of {} levels", limits::scene_depth));
    records.push_back({name, static_cast<std::uint32_t>(place), static_cast<std::uint32_t>(values.size())});
    if (records.size() + values.size() > limits::fbx_values)
        fail(place, fmt::format("it is past the limit of {} elements and values", limits::fbx_values));
    return records.size() - 1;
}

void Tree::add(const Value& value) {
    Record& record = records.back();
    if (records.size() + values.size() > limits::fbx_values)
        fail(record.place, fmt::format("it is past the limit of {} elements and values", limits::fbx_values));
    // Each item is taken to be a double.
    if ((array_bytes_ += std::uint64_t{value.count} * sizeof(double)) > 2 * std::uint64_t{limits::archive_bytes})
        fail(record.place, fmt::format("{} claims {} numbers, which takes the file past the limit of {}",
                                       printable(record.name), value.count, limits::archive_bytes / 4));
    values.push_back(value);
    ++record.value_count;
}

void Tree::close(std::size_t record) {
    records[record].end = static_cast<std::uint32_t>(records.size());
    --depth_;
}

Element Element::operator[](std::string_view wanted) const {
    if (record_ == nullptr) return {};
    for (std::size_t child = record_ - tree_->records.data() + 1; child < record_->end;
         child = tree_->records[child].end) {
        if (tree_->records[child].name == wanted) return {*tree_, child};
    }
    return {};
}

std::vector<Element> Element::children() const {
    std::vector<Element> all;
    if (record_ == nullptr) return all;
    for (std::size_t child = record_ - tree_->records.data() + 1; child < record_->end;
         child = tree_->records[child].end)
        all.emplace_back(*tree_, child);
    return all;
}

std::vector<Element> Element::children(std::string_view wanted) const {
    std::vector<Element> named = children();
    std::erase_if(named, [&](const Element& child) { return child.name() != wanted; });
    return named;
}

std::span<const Value> Element::values() const {
    if (record_ == nullptr) return {};
    return std::span(tree_->values).subspan(record_->first_value, record_->value_count);
}

std::optional<double> Element::number(std::size_t index) const {
    if (const std::optional<std::int64_t> exact = whole(index)) return static_cast<double>(*exact);
    if (index >= values().size() || values()[index].kind != Value::Kind::real) return std::nullopt;
    const auto real = std::bit_cast<double>(values()[index].bits);
    return std::isfinite(real) ? std::optional(real) : std::nullopt;
}

std::optional<std::int64_t> Element::whole(std::size_t index) const {
    if (index >= values().size() || values()[index].kind != Value::Kind::whole) return std::nullopt;
    return static_cast<std::int64_t>(values()[index].bits);
}

std::string_view Element::text(std::size_t index) const {
    return index < values().size() && values()[index].kind == Value::Kind::text ? values()[index].bytes : "";
}

Warning Element::describe(std::string_view cause) const {
    return tree_->describe(record_->place, fmt::format("{}: {}", printable(record_->name), cause));
}

void Element::fail(std::string_view cause) const { throw Error(describe(cause).text()); }

}  // namespace rastile::detail::fbx
