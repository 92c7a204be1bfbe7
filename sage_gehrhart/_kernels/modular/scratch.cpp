// Allocates the blocks of scratch.hpp, the large ones in huge pages.
#include "scratch.hpp"

#include <sys/mman.h>

namespace gehrhart {

void* Scratch::block(size_t index, size_t bytes) {
  constexpr size_t kHugePage = 2 << 20;
  if (index >= blocks_.size()) blocks_.resize(index + 1);
  Block& block = blocks_[index];
  if (block.bytes < bytes) {
    block = Block();
    void* memory;
    const bool huge = bytes >= kHugePage;
    if (posix_memalign(&memory, huge ? kHugePage : 64, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    block.memory.reset(memory);
    block.bytes = bytes;
  }
  return block.memory.get();
}

}  // namespace gehrhart
