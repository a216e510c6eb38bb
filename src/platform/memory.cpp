#include "platform/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rastile::platform {

void* allocate_aligned(std::size_t alignment, std::size_t bytes) {
    void* block = nullptr;
    return posix_memalign(&block, alignment, bytes) == 0 ? block : nullptr;
}

void advise_page_size([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes, [[maybe_unused]] bool huge) {
#ifdef MADV_HUGEPAGE
    if (std::align(huge_page, huge_page, block, bytes) != nullptr)
        madvise(block, bytes / huge_page * huge_page, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
}

void tune_heap() {
#ifdef __GLIBC__
    // Keeps freed memory for the next chunk or model, instead of returning it and faulting it in again.
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);

    // Faulting in small pages is a third of a short job, so the start of the heap gets huge ones. All threads must
    // then share that heap, which only a few can do without waiting for each other.
    constexpr int heap_bytes = 48 << 20, most_cores = 4;
    if (sysconf(_SC_NPROCESSORS_ONLN) > most_cores) return;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TRIM_THRESHOLD, 2 * heap_bytes);
    mallopt(M_TOP_PAD, heap_bytes);
    void* volatile block = std::malloc(1 << 20);
    if (block != nullptr) advise_page_size(block, heap_bytes, true);
    std::free(block);
    mallopt(M_TOP_PAD, 1 << 17);
#endif
}

}  // namespace rastile::platform
