#pragma once

#include <string_view>
#include <vector>

#include "rastile/api.hpp"

namespace rastile {

/// An instruction set. Every one gives the same bytes; `automatic` is the fastest that this CPU has.
enum class Simd { automatic, avx512, avx2, sse4, neon, scalar };

/// The instruction sets that this build can run on this CPU, fastest first. The last is `scalar`.
RASTILE_API std::vector<Simd> supported_simd();

/// The name that `--simd` takes.
RASTILE_API std::string_view to_string(Simd simd);

}  // namespace rastile
