// A square integer matrix with its adjugate, updated one row at a time, and the finite group
// that the adjugate defines.
#pragma once

#include <vector>

#include "integer.hpp"

namespace gehrhart {

// Neighbouring simplices share most rows, so a few pivots replace an inversion.
class Basis {
 public:
  static constexpr int kUnnamed = -1;

  // Starts as the identity matrix.
  explicit Basis(int rank);

  int rank() const { return static_cast<int>(names_.size()); }
  // Positive.
  const Int& determinant() const { return determinant_; }
  // Row i times column j is the determinant if i = j, and otherwise 0.
  const Vector& column(int j) const { return columns_[j]; }
  // The caller's index for row j.
  int name(int j) const { return names_[j]; }
  // The determinant times the coefficients of a vector in the rows.
  void coefficients(const Vector& vector, Vector& result) const;
  // Exchanges row j for the vector with these coefficients.
  void replace(int j, const Vector& coefficients, int name);
  // Makes the rows vectors[names[0]], ..., in some order.
  void move_to(const Matrix& vectors, const std::vector<int>& names);

 private:
  Matrix columns_;
  Int determinant_ = 1;
  std::vector<int> names_;
  Vector scratch_;
};

// The coefficient vectors of lattice points modulo the rows, as residues modulo `modulus`.
// For a cone's generators these are its offsets; for its facets, its characters.
class Group {
 public:
  Group() = default;
  // The elements that vanish outside the `kept` rows, in those rows' order.
  Group(const Basis& basis, const std::vector<int>& kept);

  // The exponent of the whole group, for a determinant that fits a word.
  static int64_t exponent(const Basis& basis);

  int64_t modulus() const { return modulus_; }
  int64_t order() const { return order_; }
  // Whether some element is not 0 in this place.
  bool moves(int place) const {
    for (size_t i = place; i < generators_.size(); i += length_)
      if (generators_[i]) return true;
    return false;
  }

  // Removes the generator with the most multiples, which it returns, and sets their number. What
  // is left to visit is no group, but one element of each run of those multiples.
  std::vector<int64_t> take_longest_run(int64_t& length);

  // The numbers of the elements fall into rows, and each row into blocks of at most `most`, of
  // which the last may be shorter. Element j of a block is its first one plus element j of the
  // group. Returns the lengths of a block and of a row.
  std::pair<int64_t, int64_t> blocks(int64_t most) const;

  // Visits the elements numbered begin, ..., end - 1.
  template <class Visit>
  void for_each(int64_t begin, int64_t end, Visit visit) const {
    std::vector<int64_t> element(length_), digits(radices_.size());
    int64_t rest = begin;
    for (size_t g = 0; g < radices_.size(); rest /= radices_[g++])
      if ((digits[g] = rest % radices_[g])) add(element, g, digits[g]);
    for (int64_t index = begin; index < end; ++index) {
      visit(element);
      for (size_t g = 0; g < radices_.size(); ++g) {
        if (++digits[g] < radices_[g]) {
          for (int i = 0; i < length_; ++i) {
            element[i] += generators_[g * length_ + i];
            if (element[i] >= modulus_) element[i] -= modulus_;
          }
          break;
        }
        digits[g] = 0;
        add(element, g, modulus_ + 1 - radices_[g]);
      }
    }
  }

 private:
  void add(std::vector<int64_t>& element, size_t g, int64_t multiple) const {
    for (int i = 0; i < length_; ++i)
      element[i] =
          (element[i] + mul_mod(multiple, generators_[g * length_ + i], modulus_)) % modulus_;
  }

  int length_ = 0;
  int64_t modulus_ = 1, order_ = 1;
  // Each element is, in one way, the sum of generators times digits below their radices.
  std::vector<int64_t> generators_, radices_;
};

}  // namespace gehrhart
