#include "base/standard_floats.hpp"

#include <utility>

namespace rastile::detail {
namespace {
thread_local bool floats_are_standard = false;
}

// Out of line, so that the compiler cannot move arithmetic across them.
[[gnu::noinline]] StandardFloats::StandardFloats() : is_outermost_(!std::exchange(floats_are_standard, true)) {
    if (!is_outermost_) return;
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
}

[[gnu::noinline]] StandardFloats::~StandardFloats() {
    if (!is_outermost_) return;
    std::fesetenv(&host_);
    floats_are_standard = false;
}

}  // namespace rastile::detail
