#include "files/xml_tree.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "files/text.hpp"

namespace rastile::detail {
namespace {

constexpr bool is_xml_space(char c) { return is_blank(c) || c == '\n' || c == '\r'; }

constexpr auto xml_name_characters = [] {
    std::array<bool, 256> table{};
    for (int c = 0; c < 256; ++c)
        table[c] = c >= 0x80 || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= ':') || c == '_' ||
                   c == '-' || c == '.';
    return table;
}();

/// For what stands between & and ;.
std::optional<char32_t> referenced_character(std::string_view name) {
    constexpr auto entities = std::to_array<std::pair<std::string_view, char>>(
        {{"lt", '<'}, {"gt", '>'}, {"amp", '&'}, {"quot", '"'}, {"apos", '\''}});
    for (const auto& [known, character] : entities) {
        if (name == known) return character;
    }
    if (!name.starts_with('#')) return std::nullopt;
    const bool is_hexadecimal = name.starts_with("#x");
    name.remove_prefix(is_hexadecimal ? 2 : 1);
    std::uint32_t code = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), code, is_hexadecimal ? 16 : 10);
    return error == std::errc() && end == name.data() + name.size() ? std::optional<char32_t>(code) : std::nullopt;
}

/// XML 1.0, section 3.3.3. The result is never longer. An unknown reference stays as it is.
std::string normalized_value(std::string_view value) {
    constexpr std::size_t longest_reference = 16;
    std::string result;
    for (std::size_t at = 0; at < value.size(); ++at) {
        const std::size_t length = value[at] == '&' ? value.substr(at, longest_reference).find(';') : value.npos;
        const auto code = length != value.npos ? referenced_character(value.substr(at + 1, length - 1)) : std::nullopt;
        if (code) {
            append_utf8(*code, result);
            at += length;
        } else if (!value.substr(at).starts_with("\r\n")) {
            result += is_xml_space(value[at]) ? ' ' : value[at];
        }
    }
    return result;
}

}  // namespace

/// It works in place, and relies on the zero that ends the text.
class XmlTree::Parser {
public:
    explicit Parser(XmlTree& tree) : tree_(tree), text_(tree.text_), at_(tree.text_.data()) {}

    void parse() {
        while (move_past("<")) {
            if (*at_ == '/') {
                read_end_tag();
            } else if (*at_ == '?' || *at_ == '!') {
                pass_over_markup();
            } else {
                read_start_tag();
            }
        }
        if (!open_.empty()) throw XmlSyntaxFault{text_.size(), "it ends inside an element"};
    }

private:
    std::size_t offset() const { return at_ - text_.data(); }
    [[noreturn]] void reject(const char* cause) const { throw XmlSyntaxFault{offset(), cause}; }

    bool move_past(std::string_view mark) {
        const std::size_t found = text_.find(mark, offset());
        if (found != text_.npos) at_ = &tree_.text_[found + mark.size()];
        return found != text_.npos;
    }
    void skip_spaces() {
        while (is_xml_space(*at_)) ++at_;
    }
    void expect(char wanted, const char* cause) {
        if (*at_ != wanted) reject(cause);
        ++at_;
    }
    std::string_view take_name(const char* cause) {
        const char* start = at_;
        while (xml_name_characters[static_cast<unsigned char>(*at_)]) ++at_;
        if (at_ == start) reject(cause);
        return {start, at_};
    }

    void pass_over_markup() {
        const std::string_view rest = text_.substr(offset());
        if (rest.starts_with('!') && !rest.starts_with("!--") && !rest.starts_with("![CDATA["))
            reject("a declaration is not allowed");
        if (!move_past(rest[0] == '?' ? "?>" : rest[1] == '-' ? "-->" : "]]>"))
            reject("a comment, an instruction or character data does not end");
    }

    void read_start_tag() {
        Node node{.name = take_name("a tag has no name"),
                  .first_attribute = static_cast<std::uint32_t>(tree_.attributes_.size())};
        for (skip_spaces(); *at_ != '>' && *at_ != '/'; skip_spaces(), ++node.attribute_count) read_attribute();
        if (*at_ == '>') {
            open_.push_back(tree_.nodes_.size());
            node.content = static_cast<std::uint32_t>(offset() + 1);
        }
        if (*at_++ == '/') expect('>', "a tag does not end");
        tree_.nodes_.push_back(node);
    }

    void read_attribute() {
        const std::string_view name = take_name("a tag does not end");
        skip_spaces();
        expect('=', "an attribute has no value");
        skip_spaces();
        const char quote = *at_ == '\'' ? '\'' : '"';
        expect(quote, "an attribute's value is not in quotes");
        char* value = at_;
        bool is_plain = true;
        for (; *at_ != quote && *at_ != '\0'; ++at_) is_plain &= *at_ != '&' && *at_ >= ' ';
        char* end = at_;
        expect(quote, "an attribute's value does not end");
        if (!is_plain) end = std::ranges::copy(normalized_value({value, end}), value).out;
        *end = '\0';
        tree_.attributes_.push_back({name, value});
    }

    void read_end_tag() {
        ++at_;
        if (open_.empty() || take_name("a tag has no name") != tree_.nodes_[open_.back()].name)
            reject("an end tag does not match its start tag");
        skip_spaces();
        expect('>', "a tag does not end");
        tree_.nodes_[open_.back()].extent = static_cast<std::uint32_t>(tree_.nodes_.size() - open_.back());
        open_.pop_back();
    }

    XmlTree& tree_;
    std::string_view text_;
    char* at_;
    std::vector<std::size_t> open_;
};

XmlTree::XmlTree(std::string text) : text_(std::move(text)) {
    // A tree of tiny tags takes eight times the memory of its text.
    constexpr std::size_t most_bytes = 384 << 20, surely_small = most_bytes / sizeof(Node);
    if (text_.size() > surely_small) {
        const std::size_t tags = std::ranges::count(text_, '<'), attributes = std::ranges::count(text_, '=');
        if (std::uint64_t{tags} * sizeof(Node) + std::uint64_t{attributes} * sizeof(Attribute) > most_bytes)
            throw XmlTooLarge();
        nodes_.reserve(tags);
        attributes_.reserve(attributes);
    }
    Parser(*this).parse();
}

std::string_view XmlTree::content_of(const Node& node) const {
    if (node.content == 0) return {};
    const std::string_view rest = std::string_view(text_).substr(node.content);
    constexpr std::string_view spaces = " \t\r\n";
    const std::string_view content = rest.substr(0, rest.find('<'));
    const std::size_t first = content.find_first_not_of(spaces);
    return first == content.npos ? "" : content.substr(first, content.find_last_not_of(spaces) + 1 - first);
}

}  // namespace rastile::detail
