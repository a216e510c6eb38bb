#pragma once

#include <string>
#include <vector>

namespace rastile::detail {

/// A place where a STEP assembly names another STEP file.
struct StepReference {
    std::string name;   ///< In UTF-8, without its escapes.
    std::size_t begin;  ///< In the text, inside the quotes.
    std::size_t end;
};

/// In the order of the text.
std::vector<StepReference> references_in_step(std::string_view text);

}  // namespace rastile::detail
