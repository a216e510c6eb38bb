#pragma once

#include <algorithm>
#include <vector>

#include "base/fail.hpp"

namespace rastile::detail {

/// Keeps the first warning of each kind, and counts the rest.
inline void add_warning(std::vector<Warning>& warnings, Warning warning) {
    const auto known = std::ranges::find(warnings, warning.kind, &Warning::kind);
    if (known == warnings.end()) return warnings.push_back(std::move(warning));
    known->count += warning.count;
}

/// For strict mode.
inline void fail_on_warnings(const std::vector<Warning>& warnings) {
    if (!warnings.empty()) fail("{} [strict]", warnings.front().text());
}

}  // namespace rastile::detail
