#include "files/json_node.hpp"

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {

namespace {

using Json = nlohmann::json;
using Kind = JsonTree::Kind;

/// Walks the text for what the parsed document cannot tell: repeated keys, depth and size before they cost memory, and
/// the line of a place such as "objects[2].scale".
class Scanner : public nlohmann::json_sax<Json> {
public:
    explicit Scanner(std::string_view text, std::optional<std::string> wanted = {})
        : text_(text), stream_(std::string(text)), wanted_(std::move(wanted)) {
        Json::sax_parse(stream_, this, Json::input_format_t::json, true, true);
    }

    bool null() override { return value(); }
    bool boolean(bool /*unused*/) override { return value(); }
    bool number_integer(number_integer_t /*unused*/) override { return value(); }
    bool number_unsigned(number_unsigned_t /*unused*/) override { return value(); }
    bool number_float(number_float_t /*unused*/, const string_t& /*unused*/) override { return value(); }
    bool string(string_t& /*unused*/) override { return value(); }
    bool binary(binary_t& /*unused*/) override { return value(); }
    bool start_object(std::size_t /*unused*/) override { return open(false); }
    bool start_array(std::size_t /*unused*/) override { return open(true); }
    bool end_object() override { return levels_.pop_back(), true; }
    bool end_array() override { return levels_.pop_back(), true; }

    bool key(string_t& name) override {
        if (!levels_.back().keys.insert(name).second)
            return stop(fmt::format("the key '{}' is given twice", printable(name)));
        if (wanted_) place_ = levels_.back().place + (levels_.size() > 1 ? "." : "") + name;
        return place_ != wanted_ || stop("");
    }

    bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                     const nlohmann::detail::exception& error) override {
        // The library's message starts with its own error code and position.
        const std::string_view message = error.what();
        const std::size_t cause = message.find(" - ");
        return stop("this is not valid JSON: " +
                    printable(message.substr(cause != std::string_view::npos ? cause + 3 : message.find("] ") + 2)));
    }

    std::size_t line = 1;
    std::string problem;

private:
    struct Level {
        bool is_array;
        std::string place;
        std::size_t items = 0;
        std::set<std::string> keys{};
    };

    bool value() {
        if (wanted_ && !levels_.empty() && levels_.back().is_array)
            place_ = fmt::format("{}[{}]", levels_.back().place, levels_.back().items++);
        return place_ != wanted_ || stop("");
    }

    bool open(bool is_array) {
        if (!value()) return false;
        const bool is_list_item = !is_array && !levels_.empty() && levels_.back().is_array;
        if (is_list_item && ++list_items_ > limits::instances + limits::lights)
            return stop(fmt::format("the scene is past the limit of {} objects", limits::instances));
        levels_.push_back({is_array, place_});
        return levels_.size() <= 2 * limits::scene_depth + 4 ||
               stop(fmt::format("the scene is nested past the limit of {} levels", limits::scene_depth));
    }

    bool stop(std::string cause) {
        const std::streamoff read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
        line += std::count(text_.begin(), text_.begin() + std::max<std::streamoff>(read - 1, 0), '\n');
        problem = std::move(cause);
        return false;
    }

    std::string_view text_;
    std::istringstream stream_;
    std::optional<std::string> wanted_;
    std::string place_;
    std::vector<Level> levels_;
    std::size_t list_items_ = 0;  // objects and lights
};

// NOLINTNEXTLINE(misc-no-recursion): its depth is bounded
std::optional<std::string> place_of(const JsonTree& tree, const JsonTree::Value& parent, const JsonTree::Value* wanted,
                                    int depth = 0) {
    if (&parent == wanted) return "";
    if (depth > 4 * limits::scene_depth) return std::nullopt;
    for (const JsonTree::Value& child : parent.children()) {
        if (const auto rest = place_of(tree, child, wanted, depth + 1))
            return parent.kind == Kind::array ? fmt::format("[{}]{}", &child - parent.first_child, *rest)
                                              : fmt::format(".{}{}", tree.key_of(child), *rest);
    }
    return std::nullopt;
}

}  // namespace

struct JsonNode::Document {
    std::string file;
    SharedBytes text;
    JsonTree tree{};
};

JsonNode JsonNode::parse(std::string bytes, std::string file) {
    std::string text = to_utf8(decode_text(std::move(bytes)));
    remove_stray_characters(text);
    if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
    const Scanner scanner(text);
    if (!scanner.problem.empty()) detail::fail("{}:{}: {}", file, scanner.line, scanner.problem);
    const auto document = std::make_shared<Document>(Document{std::move(file), SharedBytes(std::move(text))});
    if (!document->tree.parse(document->text.view, /*allows_comments=*/true))
        detail::fail("{}: it has a number with too large an exponent", document->file);
    return {document, &document->tree.root()};
}

JsonNode JsonNode::parse_exactly(SharedBytes text, std::string file) {
    const auto document = std::make_shared<Document>(Document{std::move(file), std::move(text)});
    if (document->tree.parse(document->text.view, /*allows_comments=*/false)) return {document, &document->tree.root()};
    // The lenient reader either copes, or finds the line.
    return parse(std::string(document->text.view), document->file);
}

void JsonNode::fail(std::string_view cause) const { throw JsonFault(*this, std::string(cause)); }

Warning JsonNode::describe(std::string_view cause) const {
    std::string place = place_of(document_->tree, document_->tree.root(), value_).value_or("");
    if (place.starts_with('.')) place.erase(0, 1);
    return {.kind = {},
            .message = fmt::format("{}{}{}", printable(place), place.empty() ? "" : ": ", cause),
            .file = document_->file,
            .line = Scanner(document_->text.view, place).line};
}

const char* JsonFault::what() const noexcept try {
    if (message_->empty()) *message_ = describe().text();
    return message_->c_str();
} catch (const std::exception&) {
    return Error::what();
}

std::vector<std::string> JsonNode::keys_as_written() const {
    if (!is_object()) fail(fmt::format("expected an object, found {}", value_->kind_name()));
    std::vector<std::string> names;
    for (const JsonTree::Value& member : value_->children()) names.emplace_back(document_->tree.key_of(member));
    return names;
}

std::vector<std::string> JsonNode::keys() const {
    std::vector<std::string> names = keys_as_written();
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

void JsonNode::expect_keys(std::span<const std::string_view> known) const {
    for (const std::string& key : keys()) {
        if (std::ranges::find(known, key) != known.end()) continue;
        at(key).fail(fmt::format("unknown key '{}'; {}", printable(key), suggest_name(key, known, "key")));
    }
}

std::optional<JsonNode> JsonNode::find(std::string_view key) const {
    if (!is_object()) fail(fmt::format("expected an object, found {}", value_->kind_name()));
    const JsonTree::Value* member = document_->tree.find(*value_, key);
    return member == nullptr ? std::nullopt : std::optional(JsonNode(document_, member));
}

std::vector<JsonNode> JsonNode::items() const {
    if (value_->kind != Kind::array) fail(fmt::format("expected an array, found {}", value_->kind_name()));
    std::vector<JsonNode> nodes;
    nodes.reserve(value_->count);
    for (const JsonTree::Value& item : value_->children()) nodes.push_back({document_, &item});
    return nodes;
}

JsonNode JsonNode::at(std::string_view key) const {
    std::optional<JsonNode> member = find(key);
    if (!member) fail(fmt::format("'{}' is missing", key));
    return std::move(*member);
}

std::vector<JsonNode> JsonNode::items(std::string_view key) const {
    const std::optional<JsonNode> member = find(key);
    return member ? member->items() : std::vector<JsonNode>();
}

std::size_t JsonNode::whole_number(std::size_t most) const {
    if (!(number() >= 0 && number() <= static_cast<double>(most)) || number() != std::floor(number()))
        fail(fmt::format("expected a whole number from 0 to {}, found {}", most, number()));
    return static_cast<std::size_t>(number());
}

std::size_t JsonNode::whole_number(std::string_view key, std::size_t otherwise, std::size_t most) const {
    const std::optional<JsonNode> member = find(key);
    return member ? member->whole_number(most) : otherwise;
}

std::size_t JsonNode::index(std::size_t count, std::string_view what) const {
    if (!(number() >= 0 && number() < static_cast<double>(count)))
        fail(fmt::format("there is no {} {}: the file has {}", what, number(), count));
    return whole_number(count);
}

bool JsonNode::boolean() const {
    if (value_->kind != Kind::boolean) fail(fmt::format("expected true or false, found {}", value_->kind_name()));
    return value_->count != 0;
}

std::string JsonNode::text(std::string_view key, std::string_view otherwise) const {
    const std::optional<JsonNode> member = find(key);
    return member ? member->text() : std::string(otherwise);
}

bool JsonNode::is_number() const { return value_->kind == Kind::number; }
bool JsonNode::is_text() const { return value_->kind == Kind::string; }
bool JsonNode::is_object() const { return value_->kind == Kind::object; }

double JsonNode::number() const {
    if (!is_number()) fail(fmt::format("expected a number, found {}", value_->kind_name()));
    return value_->number;
}

double JsonNode::number_between(double least, double most) const {
    if (!(number() >= least && number() <= most))
        fail(fmt::format("expected a number from {} to {}, found {}", least, most, number()));
    return number();
}

std::string JsonNode::text() const {
    if (!is_text()) fail(fmt::format("expected a string, found {}", value_->kind_name()));
    return std::string(value_->text());
}

std::vector<double> JsonNode::numbers(std::size_t count) const {
    if (value_->kind != Kind::array || value_->count != count)
        fail(fmt::format("expected an array of {} numbers", count));
    std::vector<double> values;
    values.reserve(count);
    for (const JsonNode& item : items()) values.push_back(item.number());
    return values;
}

glm::dvec3 JsonNode::vector() const {
    const std::vector<double> values = numbers(3);
    return {values[0], values[1], values[2]};
}

std::string JsonNode::flag_text(char separator) const {
    if (is_text()) return text();
    if (value_->kind == Kind::boolean) return boolean() ? "true" : "false";
    if (value_->kind != Kind::array) return fmt::format("{}", number());
    std::string joined;
    for (const JsonNode& item : items()) {
        if (!joined.empty()) joined += separator;
        joined += item.is_text() ? item.text() : fmt::format("{}", item.number());
    }
    return joined;
}

}  // namespace rastile::detail
