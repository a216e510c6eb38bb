#pragma once

#include "files/files.hpp"
#include "rastile/golden.hpp"

namespace rastile::detail {

/// The stems of a golden file, and of what a failure leaves.
struct GoldenPlace {
    fs::path stem, failure_stem = stem;
};

GoldenResult check_golden_at(const Image& image, const GoldenPlace& place, const CompareOptions& options, bool update);
/// For the data that one of `data_settings` names.
GoldenResult check_pinned(const Frame& frame, std::string_view name, const GoldenPlace& place,
                          const CompareOptions& options, bool update);

/// The names in "pin".
std::vector<std::string> pinned_data(const Settings& comparison);

/// Takes over the figures of `comparison`, and writes its diff if it failed and `diff` is given.
void record_comparison(Comparison comparison, const fs::path& diff, GoldenResult& result);

inline GoldenResult result_of(std::string name, GoldenResult::Status status, std::string message) {
    return {std::move(name), status, std::move(message), {}, {}, {}};
}

}  // namespace rastile::detail
