#include "basis.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gehrhart {

Basis::Basis(int rank) : columns_(rank, Vector(rank)), names_(rank, kUnnamed) {
  for (int j = 0; j < rank; ++j) columns_[j][j] = 1;
}

void Basis::coefficients(const Vector& vector, Vector& result) const {
  result.assign(rank(), 0);
  for (int c = 0; c < rank(); ++c) {
    if (!vector[c]) continue;
    for (int j = 0; j < rank(); ++j) result[j].add_product(vector[c], columns_[j][c]);
  }
}

void Basis::replace(int j, const Vector& coefficients, int name) {
  Vector& pivot = columns_[j];
  if (coefficients[j].sign() < 0)
    for (Int& entry : pivot) entry.negate();
  const Int next = abs(coefficients[j]);
  if (next == 1 && determinant_ == 1) {
    for (int c = 0; c < rank(); ++c) {
      if (!pivot[c]) continue;
      for (int i = 0; i < rank(); ++i)
        if (i != j) columns_[i][c].add_product(coefficients[i], pivot[c], -1);
    }
  } else {
    const bool same = next == determinant_;
    const ExactDivisor divisor(determinant_);
    for (int i = 0; i < rank(); ++i) {
      const Int& multiple = coefficients[i];
      if (i == j || (same && !multiple)) continue;
      for (int c = 0; c < rank(); ++c)
        columns_[i][c] = divisor.cross(next, columns_[i][c], multiple, pivot[c]);
    }
  }
  determinant_ = next;
  names_[j] = name;
}

void Basis::move_to(const Matrix& vectors, const std::vector<int>& names) {
  const auto has = [](const std::vector<int>& list, int name) {
    // Counting has no branch to mispredict.
    return std::count(list.begin(), list.end(), name) > 0;
  };
  for (int name : names) {
    if (has(names_, name)) continue;
    coefficients(vectors.at(name), scratch_);
    int j = 0;
    while (j < rank() && (!scratch_[j] || has(names, names_[j]))) ++j;
    if (j == rank()) throw std::logic_error("the vectors of a simplex are linearly dependent");
    replace(j, scratch_, name);
  }
}

int64_t Group::exponent(const Basis& basis) {
  const int64_t determinant = basis.determinant().word();
  int64_t divisor = determinant;
  for (int j = 0; j < basis.rank() && divisor > 1; ++j)
    for (int c = 0; c < basis.rank() && divisor > 1; ++c)
      if (const int64_t rest = basis.column(j)[c].mod(divisor)) divisor = std::gcd(divisor, rest);
  return determinant / divisor;
}

Group::Group(const Basis& basis, const std::vector<int>& kept)
    : length_(static_cast<int>(kept.size())) {
  if (!basis.determinant().is_word()) throw std::overflow_error("a determinant exceeds 2^62");
  modulus_ = exponent(basis);
  if (modulus_ == 1) return;
  const int rank = basis.rank(), dropped = rank - length_;
  const int64_t determinant = basis.determinant().word(), scale = determinant / modulus_;
  std::vector<int> order;
  order.reserve(rank);
  for (int j = 0; j < rank; ++j)
    if (std::find(kept.begin(), kept.end(), j) == kept.end()) order.push_back(j);
  order.insert(order.end(), kept.begin(), kept.end());

  using Row = std::vector<int64_t>;
  std::vector<Row> pool(rank);
  const auto fetch = [&](int c) {
    pool[c].resize(rank);
    for (int i = 0; i < rank; ++i) pool[c][i] = basis.column(order[i])[c].mod(determinant);
    for (int i = 0; scale > 1 && i < rank; ++i) pool[c][i] /= scale;
  };
  // Hermite's normal form of the pool together with the multiples of the modulus.
  int64_t found = 1;
  for (int i = 0; i < rank && found < determinant; ++i) {
    Row pivot(rank);
    pivot[i] = modulus_;
    // Once the whole order is reached, the other rows cannot change the pivot.
    for (int r = 0; r < rank && found * (modulus_ / pivot[i]) < determinant; ++r) {
      if (pool[r].empty()) fetch(r);
      Row& row = pool[r];
      while (row[i]) {
        const int64_t multiple = pivot[i] / row[i];
        pivot[i] -= multiple * row[i];
        for (int c = i + 1; multiple && c < rank; ++c) {
          pivot[c] -= mul_mod(multiple, row[c], modulus_);
          if (pivot[c] < 0) pivot[c] += modulus_;
        }
        pivot.swap(row);
      }
    }
    const int64_t radix = modulus_ / pivot[i];
    found *= radix;
    if (radix > 1 && i >= dropped) {
      generators_.insert(generators_.end(), pivot.begin() + dropped, pivot.end());
      radices_.push_back(radix);
      order_ *= radix;
    }
  }
}

std::pair<int64_t, int64_t> Group::blocks(int64_t most) const {
  int64_t whole = 1;
  for (const int64_t radix : radices_) {
    if (radix > most / whole) return {most / whole * whole, radix * whole};
    whole *= radix;
  }
  return {whole, whole};
}

std::vector<int64_t> Group::take_longest_run(int64_t& length) {
  length = 1;
  if (radices_.empty()) return std::vector<int64_t>(length_);
  const auto radix = std::max_element(radices_.begin(), radices_.end());
  const auto first = generators_.begin() + (radix - radices_.begin()) * length_;
  const std::vector<int64_t> generator(first, first + length_);
  order_ /= length = *radix;
  generators_.erase(first, first + length_);
  radices_.erase(radix);
  return generator;
}

}  // namespace gehrhart
