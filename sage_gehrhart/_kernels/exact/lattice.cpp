#include "lattice.hpp"

#include <algorithm>

namespace gehrhart {

// Checkpoints hold parts of decompositions, which depend on each rounding here.
void reduce(Matrix& vectors, Matrix& companions, Stop& stop) {
  if (vectors.empty()) return;
  const size_t n = vectors.size(), width = vectors[0].size();
  int bits = 0;
  for (const Vector& vector : vectors)
    for (const Int& entry : vector) bits = std::max(bits, entry.bits());
  // Squares have to stay within the range of a double.
  const int shift = std::max(bits - 480, 0);
  // The vectors of Gram and Schmidt, their coefficients, and their squared lengths.
  std::vector<double> store(n * (width + n + 1));
  double *const stars = store.data(), *const mus = stars + n * width, *const norms = mus + n * n;
  const auto inner = [&](size_t i, size_t j) {
    double sum = 0;
    for (size_t c = 0; c < width; ++c) sum += stars[i * width + c] * stars[j * width + c];
    return sum;
  };
  int64_t rounds = int64_t{4} * n * n * (bits + 8);
  for (size_t k = 0; k < n && rounds-- > 0;) {
    stop.check();
    double *const star = stars + k * width, *const mu = mus + k * n;
    for (size_t c = 0; c < width; ++c) star[c] = vectors[k][c].to_double(shift);
    for (size_t j = 0; j < k; ++j) {
      mu[j] = norms[j] > 0 ? inner(k, j) / norms[j] : 0;
      for (size_t c = 0; c < width; ++c) star[c] -= mu[j] * stars[j * width + c];
    }
    norms[k] = inner(k, k);
    bool changed = false;
    for (size_t j = k; j--;) {
      if (!std::isfinite(mu[j])) return;
      if (std::fabs(mu[j]) <= 0.51) continue;
      const double rounded = std::round(mu[j]);
      const Int multiple = Int::from_double(rounded);
      subtract(vectors[k], multiple, vectors[j]);
      subtract(companions[k], multiple, companions[j]);
      for (size_t i = 0; i < j; ++i) mu[i] -= rounded * mus[j * n + i];
      changed = true;
    }
    if (changed) continue;
    if (k > 0 && norms[k] < (0.95 - mu[k - 1] * mu[k - 1]) * norms[k - 1]) {
      vectors[k].swap(vectors[k - 1]);
      companions[k].swap(companions[k - 1]);
      --k;
    } else {
      ++k;
    }
  }
}

}  // namespace gehrhart
