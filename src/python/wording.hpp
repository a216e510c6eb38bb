#pragma once

#include <string>
#include <string_view>

namespace rastile::python {

/// A message of the command's, with its flags as keywords: "give --up-axis z" becomes "give up_axis='z'".
std::string in_python_words(std::string_view message);

}  // namespace rastile::python
