// The number of set bits in a word.
#pragma once

#include <cstdint>

namespace gehrhart {

#if defined(__x86_64__) && !defined(__POPCNT__)
// The builtin is a library call unless the whole file is built for a newer processor.
inline const bool kHasPopcnt = (__builtin_cpu_init(), __builtin_cpu_supports("popcnt"));

inline int count_bits(uint64_t x) {
  if (!kHasPopcnt) return __builtin_popcountll(x);
  // It is volatile so that it stays behind the test.
  __asm__ volatile("popcntq %0, %0" : "+r"(x) : : "cc");
  return static_cast<int>(x);
}
#else
inline int count_bits(uint64_t x) { return __builtin_popcountll(x); }
#endif

}  // namespace gehrhart
