// Compiles the file GEHRHART_LOOPS once for each instruction set, in a namespace that has the vector
// type Vec and field.inc. GEHRHART_FOR(instructions, function) then picks one of the copies.
//
// Include it last. The target is set by a pragma after all headers: with a compiler flag, the linker
// could pick this file's copy of a library template for code that has to run on every processor.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <unordered_map>

#include "../exact/exponents.hpp"
#include "../exact/integer.hpp"
#include "../exact/stop.hpp"
#include "lanes.hpp"
#include "scratch.hpp"

namespace gehrhart::portable {
constexpr size_t kLanes = 4;
#include "portable.inc"
#include "field.inc"
#include GEHRHART_LOOPS
}  // namespace gehrhart::portable

#ifndef GEHRHART_X86
#define GEHRHART_FOR(instructions, function) portable::function
#else
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace gehrhart::avx2 {
constexpr size_t kLanes = 4;
using Register = __m256d;
#define INTRINSIC(name) _mm256_##name##_pd
#define NEAREST INTRINSIC(round)
#include "x86.inc"
#undef INTRINSIC
#undef NEAREST
#include "field.inc"
#include GEHRHART_LOOPS
}  // namespace gehrhart::avx2
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx2,fma")
#endif
namespace gehrhart::avx512 {
constexpr size_t kLanes = 8;
using Register = __m512d;
#define INTRINSIC(name) _mm512_##name##_pd
#define NEAREST INTRINSIC(roundscale)
#include "x86.inc"
#undef INTRINSIC
#undef NEAREST
#include "field.inc"
#include GEHRHART_LOOPS
}  // namespace gehrhart::avx512
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

#define GEHRHART_FOR(instructions, function)                      \
  ((instructions) == InstructionSet::kAvx512 ? avx512::function   \
   : (instructions) == InstructionSet::kAvx2 ? avx2::function     \
                                             : portable::function)
#endif
