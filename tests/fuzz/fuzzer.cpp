#include "fuzz_targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    rastile::test::load_and_render(RASTILE_FUZZ_KIND, {reinterpret_cast<const char*>(data), size});
    return 0;
}
