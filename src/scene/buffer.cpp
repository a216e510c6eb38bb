#include "scene/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>

namespace rastile::detail {

void* allocate_block(std::size_t bytes) {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    void* block = nullptr;
    if (posix_memalign(&block, bytes >= huge_page ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (bytes >= huge_page) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

void free_block(void* block) noexcept { std::free(block); }

}  // namespace rastile::detail
