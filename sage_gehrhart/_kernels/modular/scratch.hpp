// A thread's working memory. In: a block's number and a size. Out: that block, aligned for any
// vector; if it had to grow, its contents are lost.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

namespace gehrhart {

// Large uninitialized blocks that outlive a unit of work, since fresh pages are expensive.
class Scratch {
 public:
  void* block(size_t index, size_t bytes);

  // The work of the divisions of series, for the benchmark.
  uint64_t products = 0, reductions = 0;

 private:
  struct Block {
    std::unique_ptr<void, decltype(&std::free)> memory{nullptr, &std::free};
    size_t bytes = 0;
  };
  std::vector<Block> blocks_;
};

}  // namespace gehrhart
