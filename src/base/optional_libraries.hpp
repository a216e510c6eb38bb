// The build defines each RASTILE_HAS_ macro as 1 or 0.
#pragma once

#include "base/fail.hpp"

namespace rastile::detail {

[[noreturn]] inline void fail_for_want_of(std::string_view format, std::string_view package) {
    fail("this build has no support for {}; install {} and build Rastile again", format, package);
}

}  // namespace rastile::detail
