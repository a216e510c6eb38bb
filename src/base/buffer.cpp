#include "base/buffer.hpp"

#include <cstdint>
#include <cstdlib>

#include "platform/memory.hpp"

namespace rastile::detail {

using platform::huge_page;

void prefer_huge_pages(void* block, std::size_t bytes) { platform::advise_page_size(block, bytes, true); }

void* allocate_block(std::size_t bytes) {
    if (bytes > PTRDIFF_MAX) throw std::bad_alloc();
    // A nearly full last page is worth completing, or it would fault in small pieces.
    const std::size_t missing = (huge_page - bytes % huge_page) % huge_page;
    if (missing <= bytes / 4) bytes += missing;
    void* block = platform::allocate_aligned(bytes >= huge_page ? huge_page : cache_line, bytes);
    if (block == nullptr) throw std::bad_alloc();
    prefer_huge_pages(block, bytes);
    return block;
}

void* allocate_items(std::size_t bytes, std::size_t alignment) {
    constexpr std::size_t small = 1024;
    void* block = bytes <= small && alignment <= alignof(std::max_align_t) ? std::malloc(bytes) : nullptr;
    return block != nullptr ? block : allocate_block(bytes);
}

void* allocate_sparse_block(std::size_t bytes) {
    void* block = allocate_block(bytes);
    platform::advise_page_size(block, bytes, false);
    return block;
}

void free_block(void* block) noexcept { std::free(block); }

}  // namespace rastile::detail
