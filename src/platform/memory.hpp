// The operating system's memory.
#pragma once

#include <cstddef>

namespace rastile::platform {

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// From the C heap. Null if there is no room.
void* allocate_aligned(std::size_t alignment, std::size_t bytes);
/// Asks for huge pages, or for small ones, before the memory is first written.
void advise_page_size(void* block, std::size_t bytes, bool huge);

/// Settings of the heap that suit a program of our own, and that a library must not make.
void tune_heap();

}  // namespace rastile::platform
