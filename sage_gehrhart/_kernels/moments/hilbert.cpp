#include "hilbert.hpp"

#include <algorithm>
#include <numeric>

namespace gehrhart {
namespace {

void count_offsets(const Tree::Leaf& cone, const std::vector<int>& degrees,
                   std::vector<int64_t>& counts) {
  const int64_t modulus = cone.offsets.modulus();
  const double inverse = 1.0 / static_cast<double>(modulus);
  const size_t rank = degrees.size();
  std::vector<int64_t> starts;
  for (const char open : cone.open) starts.push_back(open ? modulus : 0);
  cone.offsets.for_each(0, cone.offsets.order(), [&](const std::vector<int64_t>& residues) {
    int64_t sum = 0;
    for (size_t i = 0; i < rank; ++i) sum += (residues[i] ? residues[i] : starts[i]) * degrees[i];
    // The quotient is an integer below 2^31, so rounding finds it.
    ++counts[static_cast<size_t>(static_cast<double>(sum) * inverse + 0.5)];
  });
}

}  // namespace

std::optional<HilbertSeries> hilbert_series(const std::vector<Tree::Leaf>& cones,
                                            const std::vector<int>& degrees, int32_t limit,
                                            Stop& stop) {
  int64_t left = limit;
  std::map<std::vector<int>, std::vector<int64_t>> classes;
  std::vector<int> own, sorted;
  for (const Tree::Leaf& cone : cones) {
    stop.check();
    own.clear();
    for (const int generator : cone.generators) own.push_back(degrees.at(generator));
    sorted = own;
    std::sort(sorted.begin(), sorted.end());
    std::vector<int64_t>& counts = classes[sorted];
    const int64_t length = counts.empty() ? std::accumulate(own.begin(), own.end(), int64_t{1}) : 0;
    if (cone.offsets.modulus() > limit || (left -= cone.offsets.order() + length) < 0) return {};
    if (length) counts.resize(length);
    count_offsets(cone, own, counts);
  }

  HilbertSeries series;
  for (const auto& [key, counts] : classes)
    for (const int degree : key)
      series.exponents[degree] =
          std::max<int>(series.exponents[degree], std::count(key.begin(), key.end(), degree));
  int64_t length = 1, factors = 0;
  for (const auto& [degree, exponent] : series.exponents) {
    if ((length += int64_t{degree} * exponent) > left) return {};
    factors += exponent;
  }
  series.numerator.resize(length);
  for (const auto& [key, counts] : classes) {
    if ((left -= length * (factors - static_cast<int64_t>(key.size()) + 2) / 2) < 0) return {};
    Vector part(counts.begin(), counts.end());
    for (const auto& [degree, exponent] : series.exponents) {
      for (int64_t e = std::count(key.begin(), key.end(), degree); e < exponent; ++e) {
        part.resize(part.size() + degree);
        for (size_t i = part.size() - degree; i--;) part[i + degree] = part[i + degree] - part[i];
      }
    }
    for (size_t i = 0; i < part.size(); ++i) series.numerator[i] = series.numerator[i] + part[i];
  }
  return series;
}

}  // namespace gehrhart
