// An assembly names its parts' files as the "external identification" of documents, or else as the documents' IDs.
#include "model/cad/references.hpp"

#include <charconv>

#include "files/text.hpp"
#include "model/readers.hpp"

namespace rastile::detail {
namespace {

/// Takes a code of this many hexadecimal digits, if `text` starts with one.
bool take_code(std::string_view& text, std::size_t digits, std::string& out) {
    std::uint32_t code = 0;
    if (text.size() < digits ||
        std::from_chars(text.data(), text.data() + digits, code, 16).ptr != text.data() + digits)
        return false;
    append_utf8(code, out);
    text.remove_prefix(digits);
    return true;
}

/// By ISO 10303-21. Writers also leave a path's backslashes single.
std::string without_escapes(std::string_view text) {
    const auto take = [&](std::string_view start) {
        const bool is_there = text.starts_with(start);
        if (is_there) text.remove_prefix(start.size());
        return is_there;
    };
    std::string plain;
    while (!text.empty()) {
        if (const std::size_t digits = take("\\X2\\") ? 4 : take("\\X4\\") ? 8 : 0) {
            while (take_code(text, digits, plain)) {
            }
            take("\\X0\\");
        } else if (take("\\X\\")) {
            take_code(text, 2, plain);
        } else if (text.size() > 3 && take("\\S\\")) {
            append_utf8(static_cast<unsigned char>(text.front()) | 0x80U, plain);
            text.remove_prefix(1);
        } else {
            plain += text.front();
            if (!take("\\\\")) text.remove_prefix(1);
        }
    }
    return plain;
}

/// The first argument of each entity of this type, where that is text.
void add_first_texts(std::string_view text, std::string_view type, std::vector<StepReference>& found) {
    constexpr std::string_view space = " \t\r\n";
    for (std::size_t at = 0; (at = text.find(type, at)) != std::string_view::npos;) {
        at = text.find_first_not_of(space, at + type.size());
        if (at == std::string_view::npos || text[at] != '(') continue;
        at = text.find_first_not_of(space, at + 1);
        if (at == std::string_view::npos || text[at] != '\'') continue;
        const std::size_t begin = at + 1;
        std::string name;
        // A quote is doubled, and a line may end anywhere.
        for (++at; at < text.size() && (text[at] != '\'' || text.substr(++at).starts_with('\'')); ++at) {
            if (text[at] != '\r' && text[at] != '\n') name += text[at];
        }
        if (at < text.size()) found.push_back({without_escapes(name), begin, at - 1});
    }
}

}  // namespace

std::vector<StepReference> references_in_step(std::string_view text) {
    std::vector<StepReference> found;
    add_first_texts(text, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", found);
    add_first_texts(text, "DOCUMENT_FILE", found);
    std::ranges::sort(found, {}, &StepReference::begin);
    std::vector<StepReference> kept;
    for (StepReference& reference : found) {
        // Documents may also be drawings and the like.
        const ModelSuffix* suffix = suffix_of(reference.name);
        if (suffix != nullptr && suffix->format == "STEP" && (kept.empty() || kept.back().end <= reference.begin))
            kept.push_back(std::move(reference));
    }
    return kept;
}

}  // namespace rastile::detail
