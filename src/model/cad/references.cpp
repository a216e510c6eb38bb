// An assembly names its parts' files as the "external identification" of documents, or else as the documents' IDs.
#include <set>

#include "files/text.hpp"
#include "model/readers.hpp"

namespace rastile::detail {
namespace {

/// The first argument of each entity of this type, where that is text.
void add_first_texts(std::string_view text, std::string_view type, std::vector<std::string>& found) {
    constexpr std::string_view space = " \t\r\n";
    for (std::size_t at = 0; (at = text.find(type, at)) != std::string_view::npos;) {
        at = text.find_first_not_of(space, at + type.size());
        if (at == std::string_view::npos || text[at] != '(') continue;
        at = text.find_first_not_of(space, at + 1);
        if (at == std::string_view::npos || text[at] != '\'') continue;
        std::string& name = found.emplace_back();
        // A quote is doubled, and a line may end anywhere.
        for (++at; at < text.size() && (text[at] != '\'' || text.substr(++at).starts_with('\'')); ++at) {
            if (text[at] != '\r' && text[at] != '\n') name += text[at];
        }
    }
}

}  // namespace

std::vector<std::string> files_named_in_step(std::string_view text) {
    std::vector<std::string> names;
    add_first_texts(text, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", names);
    add_first_texts(text, "DOCUMENT_FILE", names);
    std::set<std::string> seen;
    // Documents may also be drawings and the like.
    std::erase_if(names, [&](const std::string& name) {
        const ModelSuffix* suffix = suffix_of(name);
        return suffix == nullptr || suffix->format != "STEP" || !seen.insert(name).second;
    });
    return names;
}

}  // namespace rastile::detail
