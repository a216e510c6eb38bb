#include "base/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <memory>

namespace rastile::detail {

namespace {
constexpr std::size_t huge_page = std::size_t{2} << 20;
}  // namespace

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (std::align(huge_page, huge_page, block, bytes) != nullptr)
        madvise(block, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

void* allocate_block(std::size_t bytes) {
    // A nearly full last page is worth completing, or it would fault in small pieces.
    const std::size_t missing = (huge_page - bytes % huge_page) % huge_page;
    if (missing <= bytes / 4) bytes += missing;
    void* block = nullptr;
    if (posix_memalign(&block, bytes >= huge_page ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
    prefer_huge_pages(block, bytes);
    return block;
}

void free_block(void* block) noexcept { std::free(block); }

}  // namespace rastile::detail
