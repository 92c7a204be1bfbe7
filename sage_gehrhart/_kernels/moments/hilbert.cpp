#include "hilbert.hpp"

#include <algorithm>
#include <cstring>
#include <future>
#include <numeric>

namespace gehrhart {
namespace {

using Lanes = int32_t __attribute__((vector_size(16)));
constexpr int kLanes = 4, kVectors = 4, kChunk = kLanes * kVectors;
// Counting this many offsets is one step.
constexpr int kOffsetsPerStep = 4;

// Counts a cone's offsets by degree. Those of a block are its first one plus the offsets numbered
// 0, 1, ..., whose residues are kept in a table. The degree of such a sum is the sum of the
// degrees, less that of each generator whose residue wraps around.
class OffsetCounter {
 public:
  void count(const Tree::Leaf& cone, const std::vector<int>& degrees, int64_t* counts, Stop& stop) {
    cone_ = &cone;
    degrees_ = degrees.data();
    rank_ = degrees.size();
    const Group& group = cone.offsets;
    if (group.order() < 2 * kChunk) {
      group.for_each(0, group.order(), [&](const Residues& offset) { ++counts[degree(offset)]; });
      return;
    }
    const auto [block, row] = group.blocks(std::clamp<int64_t>(
        static_cast<int64_t>(3 * std::sqrt(static_cast<double>(group.order()))), kChunk, 1024));
    tabulate(block);
    for (int64_t start = 0; start < group.order();) {
      stop.check();
      const int64_t size = std::min(block, row - start % row);
      group.for_each(start, start + 1, [&](const Residues& first) { add(first, size, counts); });
      start += size;
    }
  }

 private:
  using Residues = std::vector<int64_t>;

  int64_t lifted(const Residues& offset, size_t i) const {
    return offset[i] || !cone_->open[i] ? offset[i] : cone_->offsets.modulus();
  }

  int degree(const Residues& offset) const {
    int64_t sum = 0;
    for (size_t i = 0; i < rank_; ++i) sum += lifted(offset, i) * degrees_[i];
    return static_cast<int>(sum / cone_->offsets.modulus());
  }

  // A chunk holds its residues for each generator, and then its degrees in the closed cone.
  Lanes* chunk(int64_t number) { return &table_[number / kChunk * kVectors * (rank_ + 1)]; }

  void tabulate(int64_t block) {
    table_.assign((block + kChunk - 1) / kChunk * kVectors * (rank_ + 1), Lanes{});
    int64_t number = 0;
    cone_->offsets.for_each(0, block, [&](const Residues& offset) {
      Lanes* place = chunk(number) + number % kChunk / kLanes;
      int64_t sum = 0;
      for (size_t i = 0; i < rank_; ++i, place += kVectors) {
        (*place)[number % kLanes] = static_cast<int32_t>(offset[i]);
        sum += offset[i] * degrees_[i];
      }
      (*place)[number++ % kLanes] = static_cast<int32_t>(sum / cone_->offsets.modulus());
    });
  }

  void add(const Residues& first, int64_t size, int64_t* counts) {
    limits_.resize(2 * rank_);
    for (size_t i = 0; i < rank_; ++i) {
      const int64_t room = cone_->offsets.modulus() - lifted(first, i) - !cone_->open[i];
      limits_[2 * i] = Lanes{} + static_cast<int32_t>(room);
      limits_[2 * i + 1] = Lanes{} + degrees_[i];
    }
    counts += degree(first);
    for (int64_t number = 0; number < size; number += kChunk) {
      const Lanes* residues = chunk(number);
      Lanes sums[kVectors];
      std::copy_n(residues + kVectors * rank_, kVectors, sums);
      for (size_t i = 0; i < rank_; ++i, residues += kVectors) {
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v)
          sums[v] -= (residues[v] > limits_[2 * i]) & limits_[2 * i + 1];
      }
      int32_t changes[kChunk];
      std::memcpy(changes, sums, sizeof sums);
      for (int64_t j = std::min<int64_t>(kChunk, size - number); j--;) ++counts[changes[j]];
    }
  }

  const Tree::Leaf* cone_;
  const int* degrees_;
  size_t rank_;
  std::vector<Lanes> table_, limits_;
};

// For the sorted degrees of some cones' generators, the numbers of their offsets by degree.
using Classes = std::map<std::vector<int>, std::vector<int64_t>>;

template <class Number>
Vector numerator(const Classes& classes, const std::map<int, int>& exponents, size_t length,
                 Stop& stop) {
  std::vector<Number> total(length), part(length);
  for (const auto& [key, counts] : classes) {
    stop.check();
    std::fill(std::copy(counts.begin(), counts.end(), part.begin()), part.end(), 0);
    size_t size = counts.size();
    for (const auto& [degree, exponent] : exponents) {
      for (int64_t e = std::count(key.begin(), key.end(), degree); e < exponent; ++e) {
        for (size_t i = size; i--;) part[i + degree] = part[i + degree] - part[i];
        size += degree;
      }
    }
    for (size_t i = 0; i < size; ++i) total[i] = total[i] + part[i];
  }
  return {total.begin(), total.end()};
}

}  // namespace

std::vector<Tree::Leaf> cones_in_parallel(const Matrix& generators,
                                          const std::vector<std::vector<int>>& simplices,
                                          const Matrix& strict, const Vector& order, size_t threads,
                                          Stop& stop) {
  if (threads < 2) return Tree::cones(generators, simplices, strict, order, stop);
  const auto share = [&](size_t i, Stop& own) {
    const auto at = [&](size_t j) { return simplices.begin() + simplices.size() * j / threads; };
    return Tree::cones(generators, {at(i), at(i + 1)}, strict, order, own);
  };
  volatile uint8_t ended = 0;
  // Destroying a future waits for its thread. Without a thread to be had, get() does the work.
  std::vector<std::future<std::vector<Tree::Leaf>>> others;
  try {
    for (size_t i = 1; i < threads; ++i)
      others.push_back(std::async(std::launch::async | std::launch::deferred, [&, i] {
        Stop own(&ended);
        return share(i, own);
      }));
    std::vector<Tree::Leaf> cones = share(0, stop);
    for (auto& other : others) {
      std::vector<Tree::Leaf> more = other.get();
      std::move(more.begin(), more.end(), std::back_inserter(cones));
    }
    return cones;
  } catch (...) {
    ended = 1;
    throw;
  }
}

std::optional<HilbertSeries> hilbert_series(const std::vector<Tree::Leaf>& cones,
                                            const std::vector<int>& degrees, int32_t limit,
                                            Stop& stop) {
  int64_t left = limit, offsets = 0;
  for (const Tree::Leaf& cone : cones) {
    left -= cone.offsets.order() / kOffsetsPerStep + 1;
    if (cone.offsets.modulus() > INT32_MAX || left < 0) return {};
    offsets += cone.offsets.order();
  }
  Classes classes;
  OffsetCounter counter;
  std::vector<int> own, sorted;
  for (const Tree::Leaf& cone : cones) {
    stop.check();
    own.clear();
    for (const int generator : cone.generators) own.push_back(degrees.at(generator));
    sorted = own;
    std::sort(sorted.begin(), sorted.end());
    std::vector<int64_t>& counts = classes[sorted];
    const int64_t length = counts.empty() ? std::accumulate(own.begin(), own.end(), int64_t{1}) : 0;
    // Residues and degrees are below 2^31 from here on.
    if ((left -= length) < 0) return {};
    if (length) counts.resize(length);
    counter.count(cone, own, counts.data(), stop);
  }

  HilbertSeries series;
  for (const auto& [key, counts] : classes)
    for (const int degree : key)
      series.exponents[degree] =
          std::max<int>(series.exponents[degree], std::count(key.begin(), key.end(), degree));
  int64_t length = 1, factors = 0, most_missing = 0;
  for (const auto& [degree, exponent] : series.exponents) {
    if ((length += int64_t{degree} * exponent) > left) return {};
    factors += exponent;
  }
  for (const auto& [key, counts] : classes)
    most_missing = std::max(most_missing, factors - static_cast<int64_t>(key.size()));
  // Each factor at most doubles the coefficients.
  const bool words = Int(offsets).bits() + most_missing < 63;
  const double steps = static_cast<double>(classes.size()) * length * (most_missing + 2);
  if (steps / (words ? 16 : 2) > left) return {};
  series.numerator = words ? numerator<int64_t>(classes, series.exponents, length, stop)
                           : numerator<Int>(classes, series.exponents, length, stop);
  return series;
}

}  // namespace gehrhart
