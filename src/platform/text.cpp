#include "platform/text.hpp"

#include <fnmatch.h>
#include <iconv.h>

#include <cstdint>

namespace rastile::platform {

bool matches_pattern(const std::string& pattern, const std::string& text) {
    return fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
}

std::optional<std::string> from_code_page(const char* code_page, std::string_view bytes) {
    iconv_t converter = iconv_open("UTF-8", code_page);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string from(bytes), to(4 * bytes.size(), '\0');
    char *in = from.data(), *out = to.data();
    std::size_t in_left = from.size(), out_left = to.size();
    const bool converted = iconv(converter, &in, &in_left, &out, &out_left) == 0;
    iconv_close(converter);
    return converted ? std::optional(to.substr(0, to.size() - out_left)) : std::nullopt;
}

}  // namespace rastile::platform
