#include "model/three_mf/print_settings.hpp"

#include <algorithm>

#include "files/numbers.hpp"
#include "files/text.hpp"

namespace rastile::detail::three_mf {
namespace {

std::string text_of(const ZipArchive& archive, std::string_view name) {
    const Buffer<char> bytes = archive.read(name);
    return {bytes.begin(), bytes.end()};
}

}  // namespace

JsonNode read_json(const ZipArchive& archive, std::string_view name) {
    return JsonNode::parse_exactly(SharedBytes(text_of(archive, name)), archive.place_of(name));
}

std::size_t to_ordinal(std::string_view text) {
    const double number = parse_number(trim(text)).value_or(0);
    return number >= 1 ? static_cast<std::size_t>(std::min(number, 1e6)) : 0;
}

PrintSettings::PrintSettings(const ZipArchive& archive) {
    constexpr std::string_view bambu = "Metadata/project_settings.config", prusa = "Metadata/Slic3r_PE.config";
    if (archive.contains(bambu)) {
        json_ = read_json(archive, bambu);
    } else if (archive.contains(prusa)) {
        lines_ = text_of(archive, prusa);
    }
}

std::vector<std::string> PrintSettings::list(std::string_view key, char prusa_separator) const {
    std::vector<std::string> values;
    if (json_) {
        for (const JsonNode& item : json_->items(key)) values.push_back(item.text());
    } else if (const std::string line = text(key); !line.empty()) {
        for (const std::string_view value : split(line, prusa_separator)) values.emplace_back(unquote(trim(value)));
    }
    return values;
}

std::string PrintSettings::text(std::string_view key) const {
    if (json_) {
        const std::optional<JsonNode> value = json_->find(key);
        return value && (value->is_text() || value->is_number()) ? value->flag_text() : "";
    }
    // From a line such as `; filament_colour = #FF8000;"#00FF00"`.
    const std::string start = "; " + std::string(key) + " = ";
    const std::size_t at = lines_.find(start);
    if (at == std::string::npos) return "";
    return lines_.substr(at + start.size(), lines_.find_first_of("\r\n", at) - at - start.size());
}

}  // namespace rastile::detail::three_mf
