#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <type_traits>
#include <vector>

namespace rastile::detail {

inline constexpr std::size_t cache_line = 64;

/// Aligned to a cache line. Large blocks ask for huge pages, which spare most page faults and TLB misses.
/// The block comes from the C heap, so C code may `free` it.
void* allocate_block(std::size_t bytes);
/// The same, but a small block is only aligned as asked, which takes no lock.
void* allocate_items(std::size_t bytes, std::size_t alignment);
/// For memory of which little may be written. It costs only the small pages that are.
void* allocate_sparse_block(std::size_t bytes);
void free_block(void* block) noexcept;
/// For memory from elsewhere, before it is first written.
void prefer_huge_pages(void* block, std::size_t bytes);

/// Like `resize`, with far fewer page faults. If it has to grow, its values are lost.
template <class T>
void resize_large(std::vector<T>& vector, std::size_t size) {
    if (size > vector.capacity()) {
        vector.clear();
        vector.reserve(size);
        prefer_huge_pages(vector.data(), size * sizeof(T));
    }
    vector.resize(size);
}

template <class T>
struct UninitializedAllocator {
    using value_type = T;

    UninitializedAllocator() = default;
    template <class U>
    explicit UninitializedAllocator(const UninitializedAllocator<U>& /*other*/) {}

    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
    T* allocate(std::size_t count) { return static_cast<T*>(allocate_items(count * sizeof(T), alignof(T))); }
    void deallocate(T* block, std::size_t /*count*/) noexcept { free_block(block); }
    template <class U>
    void construct(U* /*place*/) noexcept {
        static_assert(std::is_trivially_copyable_v<U>);
    }
    bool operator==(const UninitializedAllocator&) const = default;
};

/// A vector whose `resize` writes nothing, so that threads can fill it without a serial pass first.
template <class T>
using Buffer = std::vector<T, UninitializedAllocator<T>>;

/// Hands out runs of elements that never move. `clear` keeps the memory for the next use.
template <class T>
class Arena {
public:
    /// Room for `count` elements, which the next call hands out again unless `keep` claims it.
    T* reserve(std::size_t count) {
        while (page_ < pages_.size() && used_ + count > pages_[page_].size()) {
            ++page_;
            used_ = 0;
        }
        if (page_ == pages_.size()) pages_.emplace_back(std::max(count, page_elements));
        return pages_[page_].data() + used_;
    }
    void keep(std::size_t count) { used_ += count; }
    void clear() { page_ = used_ = 0; }

private:
    static constexpr std::size_t page_elements = 4096;
    std::vector<Buffer<T>> pages_;
    std::size_t page_ = 0, used_ = 0;
};

}  // namespace rastile::detail
