#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "files/text.hpp"

namespace rastile::detail {

std::string case_folded(const std::string& text) {
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> result(
        utf8proc_NFKC_Casefold(reinterpret_cast<const utf8proc_uint8_t*>(text.c_str())), std::free);
    return result != nullptr ? reinterpret_cast<const char*>(result.get()) : text;
}

}  // namespace rastile::detail
