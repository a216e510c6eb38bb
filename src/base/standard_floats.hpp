#pragma once

#include <cfenv>

namespace rastile::detail {

/// While one exists, this thread rounds to nearest, keeps denormals and traps nothing, whatever the host has set.
/// Every public function that does arithmetic starts with one. Nested ones cost next to nothing.
class StandardFloats {
public:
    StandardFloats();
    StandardFloats(const StandardFloats&) = delete;
    StandardFloats& operator=(const StandardFloats&) = delete;
    ~StandardFloats();

private:
    bool is_outermost_;
    std::fenv_t host_;
};

}  // namespace rastile::detail
