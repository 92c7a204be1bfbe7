// Primes, and the vectors whose lanes hold residues modulo different ones.
//
// In: a job's primes and the name of an instruction set. Out: the primes in groups of 8 or 4, each
// of which one run of a kernel's loops serves, and the Table that the runs write to.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#if defined(__x86_64__)
#define GEHRHART_X86 1
#endif

namespace gehrhart {

constexpr int kPrimeBits = 46;

// At most one for each lane. `roots` are primitive roots of unity, where some are needed.
struct Primes {
  std::vector<int64_t> primes, roots;
};

// A table with one row for each prime.
struct Table {
  int64_t* data;
  size_t stride;
  Table from_row(size_t row) const { return {data + row * stride, stride}; }
};

// The greatest prime between 2^31 and `limit` that is 1 modulo `order`, or 0. The limit is at most
// 2^kPrimeBits.
int64_t prime_below(int64_t limit, int64_t order);

enum class InstructionSet { kPortable, kAvx2, kAvx512 };

// The names of those that this processor runs, the fastest first.
std::vector<std::string> instruction_sets();

// The primes of one vector, which start at row `first` of the job's table.
struct LaneGroup {
  InstructionSet instructions;
  size_t first;
  Primes primes;
};

// Deals primes first, ..., end - 1 out to vectors.
std::vector<LaneGroup> lane_groups(const std::string& instruction_set, const Primes& primes,
                                   size_t first, size_t end);

}  // namespace gehrhart
