#include "c/boundary.hpp"

#include <algorithm>

#include "files/text.hpp"
#include "rastile/rastile.h"

namespace rastile::detail {
namespace {

thread_local std::string error_text;
thread_local const char* error_message = "";

std::vector<std::string> texts_for(const std::vector<Warning>& warnings) {
    std::vector<std::string> texts(warnings.size());
    std::ranges::transform(warnings, texts.begin(), &Warning::text);
    return texts;
}

}  // namespace

void keep_error(const char* message) noexcept try {
    error_text = to_utf8(message);
    error_message = error_text.c_str();
} catch (const std::bad_alloc&) {
    error_message = "out of memory";
}

std::string_view bytes_at(const void* bytes, std::size_t size) {
    return {static_cast<const char*>(size > 0 ? required(bytes, "bytes") : ""), size};
}

Settings settings_from(const char* const* flags) {
    Settings settings;
    for (; flags != nullptr && flags[0] != nullptr; flags += 2) {
        if (flags[1] == nullptr) fail("the flag '{}' has no value; a switch takes \"true\"", printable(flags[0]));
        settings[flags[0]] = flags[1];
    }
    return settings;
}

TextList::TextList(std::vector<std::string> texts) : texts_(std::move(texts)) {
    for (std::string& text : texts_) pointers_.push_back((text = to_utf8(text)).c_str());
    pointers_.push_back(nullptr);
}

TextList::TextList(const std::vector<Warning>& warnings) : TextList(texts_for(warnings)) {}

}  // namespace rastile::detail

const char* rastile_version() { return RASTILE_VERSION; }
const char* rastile_error() { return rastile::detail::error_message; }
