// The build defines each RASTILE_HAS_ macro as 1 or 0.
#pragma once

#include "base/fail.hpp"

namespace rastile::detail {

inline std::string want_of(std::string_view format, std::string_view package) {
    return fmt::format("this build has no support for {}; install {} and build Rastile again", format, package);
}

[[noreturn]] inline void fail_for_want_of(std::string_view format, std::string_view package) {
    throw Error(want_of(format, package));
}

}  // namespace rastile::detail
