#include "files/xml.hpp"

#include <charconv>

#include "base/fail.hpp"
#include "files/numbers.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t least_cut_bytes = 1 << 10, piece_bytes = 1 << 16, most_tree_bytes = 1 << 28;
constexpr std::string_view name_ends = " \t\r\n/>";

/// The name in the tag that starts `text`.
std::string_view tag_name(std::string_view text) { return text.substr(1, text.find_first_of(name_ends, 1) - 1); }

/// Where a tag that starts with `start`, and has no longer name, next is.
std::size_t find_tag(std::string_view text, std::string_view start, std::size_t from) {
    for (std::size_t at = text.find(start, from); at != std::string_view::npos; at = text.find(start, at + 1)) {
        if (text.substr(at + start.size(), 1).find_first_of(name_ends) == 0) return at;
    }
    return std::string_view::npos;
}

/// Just past the tag that starts at `at`. Its attributes may hold any character.
std::size_t end_of_tag(std::string_view text, std::size_t at) {
    for (char quote = 0; at < text.size() && (quote != 0 || text[at] != '>'); ++at) {
        if (text[at] == quote || (quote == 0 && (text[at] == '"' || text[at] == '\'')))
            quote = quote == 0 ? text[at] : '\0';
    }
    return std::min(at + 1, text.size());
}

/// Lines stay where they were.
void blank_comments(std::span<char> characters) {
    const std::string_view text(characters.data(), characters.size());
    for (std::size_t at = text.find('!', 1); at != std::string_view::npos; at = text.find('!', at + 1)) {
        const std::string_view tag = text.substr(at - 1);
        if (!tag.starts_with("<!--") && !tag.starts_with("<![CDATA[")) continue;
        const std::size_t end = text.find(tag[2] == '-' ? "-->" : "]]>", at + 3);
        if (end == std::string_view::npos) return;
        if (tag[2] == '-')
            std::ranges::replace_if(
                characters.subspan(at - 1, end + 4 - at), [](char c) { return c != '\n'; }, ' ');
        at = end;
    }
}

}  // namespace

std::string_view XmlElement::name() const { return document_->own_name(node_->name); }

std::vector<XmlElement> XmlElement::children() const {
    std::vector<XmlElement> found;
    for (std::size_t below = 1; below < node_->extent; below += node_[below].extent)
        found.push_back({*document_, *tree_, node_[below], piece_start_});
    return found;
}

std::vector<XmlElement> XmlElement::children(std::string_view name) const {
    std::vector<XmlElement> found;
    for (std::size_t below = 1; below < node_->extent; below += node_[below].extent) {
        if (document_->own_name(node_[below].name) == name)
            found.push_back({*document_, *tree_, node_[below], piece_start_});
    }
    return found;
}

std::optional<XmlElement> XmlElement::child(std::string_view name) const {
    const std::vector<XmlElement> found = children(name);
    return found.empty() ? std::nullopt : std::optional(found.front());
}

const char* XmlElement::find(std::string_view attribute) const {
    const char* found = nullptr;
    for_each_attribute([&](std::string_view name, const char* value) {
        if (name == attribute || (found == nullptr && document_->own_name(name) == attribute)) found = value;
    });
    return found;
}

std::string_view XmlElement::text(std::string_view attribute, std::string_view otherwise) const {
    const char* found = find(attribute);
    return found != nullptr ? found : otherwise;
}

double XmlElement::to_number(std::string_view attribute, const char* text) const {
    if (text == nullptr) fail(fmt::format("'{}' is missing", attribute));
    double value = 0;
    if (const char* end = read_plain_number(text, value); end != nullptr && *end == '\0') return value;
    const std::optional<double> unusual = read_exported_number(trim(text));
    if (!unusual) fail(fmt::format("{} is '{}', which is not a number", attribute, printable(text)));
    return *unusual;
}

std::uint32_t XmlElement::to_whole_number(std::string_view attribute, const char* text) const {
    if (text == nullptr) fail(fmt::format("'{}' is missing", attribute));
    std::string_view digits = trim(text);
    digits.remove_prefix(digits.starts_with('+') ? 1 : 0);
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || end != digits.data() + digits.size())
        fail(fmt::format("{} is '{}', which is not a whole number from 0", attribute, printable(text)));
    return value;
}

void XmlElement::fail(std::string_view cause) const {
    const std::size_t offset = tree_->offset_of(*node_);
    document_->fail_at(piece_start_ ? *piece_start_ + offset : document_->with_cuts(offset),
                       fmt::format("<{}>: {}", printable(name()), cause));
}

XmlDocument::XmlDocument(Buffer<char> text, std::string file, std::span<const std::string_view> lists)
    : text_(std::make_shared<XmlText>(XmlText{std::move(text), std::move(file)})) {
    if (is_wide_text(this->text())) {
        const std::string narrow = decode_text(std::string(this->text()));
        text_->characters.resize(narrow.size());
        std::ranges::copy(narrow, text_->characters.begin());
    }
    blank_comments(text_->characters);
    tree_ = parse(cut_lists(lists), [&](std::size_t offset) { return with_cuts(offset); });
    if (tree_->nodes().empty()) fail_at(0, "this is not valid XML: it has no element");
}

std::unique_ptr<XmlTree> XmlDocument::parse(std::string piece, FunctionRef<std::size_t(std::size_t)> place) const {
    try {
        return std::make_unique<XmlTree>(std::move(piece));
    } catch (const XmlSyntaxFault& fault) {
        fail_at(place(fault.offset), fmt::format("this is not valid XML: {}", fault.cause));
    } catch (const XmlTooLarge&) {
        fail_at(place(0), "apart from its lists, it has more tags and attributes than the limit of about 12 million");
    }
}

std::vector<XmlElement> XmlDocument::roots() const {
    std::vector<XmlElement> found;
    const std::span<const XmlTree::Node> nodes = tree_->nodes();
    for (std::size_t index = 0; index < nodes.size(); index += nodes[index].extent)
        found.push_back({*this, *tree_, nodes[index], {}});
    return found;
}

void XmlDocument::keep_to_namespaces(FunctionRef<bool(std::string_view)> is_own) {
    constexpr std::string_view declaration = "xmlns:";
    std::set<std::string_view> own;
    for (const XmlTree::Node& node : tree_->nodes()) {
        for (const auto& [name, address] : tree_->attributes_of(node)) {
            if (name.starts_with(declaration))
                (is_own(address) ? own : foreign_prefixes_).insert(name.substr(declaration.size()));
        }
    }
    for (const std::string_view prefix : own) foreign_prefixes_.erase(prefix);
}

std::string_view XmlDocument::own_name(std::string_view written) const {
    const std::size_t colon = written.find(':');
    if (colon == std::string_view::npos) return written;
    const std::string_view prefix = written.substr(0, colon);
    return prefix == "xmlns" || foreign_prefixes_.contains(prefix) ? written : written.substr(colon + 1);
}

/// Returns the text without the children of long lists.
std::string XmlDocument::cut_lists(std::span<const std::string_view> lists) {
    const std::string_view all = text();
    std::string kept;
    std::size_t copied = 0, searched = 0;
    const auto keep_up_to = [&](std::size_t end) {
        if (kept.size() + end - copied > most_tree_bytes)
            fail_at(copied, fmt::format("apart from its lists, it is past the limit of {} bytes", most_tree_bytes));
        kept += all.substr(copied, end - copied);
    };
    for (std::size_t at = all.find('<'); at != std::string_view::npos; at = all.find('<', at)) {
        const std::string_view tag = all.substr(at), name = tag_name(tag);
        if (tag.starts_with("<![CDATA[")) {
            at = all.find("]]>", at);
            continue;
        }
        if (tag.starts_with("<!") && !tag.starts_with("<!--"))
            fail_at(at, "it declares a document type or an entity, which is not allowed");
        const std::size_t start = at;
        at = end_of_tag(all, at);
        if (at <= searched || std::ranges::count(lists, XmlElement::local_name(name)) == 0 || all[at - 2] == '/')
            continue;
        searched = find_tag(all, "</" + std::string(name), at);
        const std::string_view children = all.substr(at, searched - at);
        // In character data or an instruction, a tag is not where it seems to be.
        if (searched == std::string_view::npos || children.size() < least_cut_bytes ||
            children.find('!') != std::string_view::npos || children.find('?') != std::string_view::npos)
            continue;
        keep_up_to(at);
        cuts_[kept.size() - (at - start) + 1] = {kept.size(), children};
        at = copied = searched;
    }
    keep_up_to(all.size());
    return kept;
}

std::vector<std::string_view> XmlDocument::pieces_of(const XmlElement& list) const {
    const auto cut = cuts_.find(list.tree_->offset_of(*list.node_));
    std::string_view rest = cut != cuts_.end() ? cut->second.text : "";
    rest.remove_prefix(std::min(rest.find('<'), rest.size()));
    const std::string start = rest.empty() ? "" : "<" + std::string(tag_name(rest));
    std::vector<std::string_view> pieces;
    while (!rest.empty())
        rest.remove_prefix(pieces.emplace_back(rest.substr(0, find_tag(rest, start, piece_bytes))).size());
    return pieces;
}

void XmlDocument::parse_piece(std::string_view piece, std::string_view item,
                              FunctionRef<void(const XmlElement&)> visit) const {
    const std::size_t start = piece.data() - text().data();
    if (piece.size() > most_tree_bytes)
        fail_at(start, fmt::format("an item is past the limit of {} bytes", most_tree_bytes));
    const auto tree = parse(std::string(piece), [&](std::size_t offset) { return start + offset; });
    const std::span<const XmlTree::Node> nodes = tree->nodes();
    for (std::size_t index = 0; index < nodes.size(); index += nodes[index].extent) {
        if (const XmlElement element(*this, *tree, nodes[index], start); element.name() == item) visit(element);
    }
}

std::size_t XmlDocument::with_cuts(std::size_t offset) const {
    std::size_t left_out = 0;
    for (const auto& [name, cut] : cuts_) left_out += cut.place <= offset ? cut.text.size() : 0;
    return offset + left_out;
}

void XmlDocument::fail_at(std::size_t offset, std::string_view cause) const {
    throw XmlFault(text_, std::min(offset, text().size()), std::string(cause));
}

const char* XmlFault::what() const noexcept try {
    const auto line = [&] { return 1 + std::ranges::count(std::span(text_->characters).first(offset_), '\n'); };
    if (message_->empty()) *message_ = fmt::format("{}:{}: {}", text_->file, line(), Error::what());
    return message_->c_str();
} catch (const std::exception&) {
    return Error::what();
}

}  // namespace rastile::detail
