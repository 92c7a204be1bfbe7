#include "barvinok.hpp"

#include <algorithm>
#include <cfloat>

#include "../exact/lattice.hpp"

namespace gehrhart {
namespace {

// Euclid's algorithm on `entries`, applied to the forms. If the entries are a form's coefficients
// in them (`modulo`), it leaves a basis modulo that form. If they are their values on a vector, it
// leaves a basis of the forms that vanish there.
Matrix sublattice(Matrix forms, Vector entries, bool modulo) {
  const size_t rank = entries.size();
  for (size_t i = 0; i + 1 < rank; ++i) {
    while (entries[i]) {
      const Int multiple = entries.back() / entries[i];
      entries.back() = entries.back() - multiple * entries[i];
      if (modulo)
        subtract(forms[i], -multiple, forms.back());
      else
        subtract(forms.back(), multiple, forms[i]);
      std::swap(entries.back(), entries[i]);
      forms.back().swap(forms[i]);
    }
  }
  forms.pop_back();
  return forms;
}

}  // namespace

// Which cones are kept as they are:
struct Barvinok::Limits {
  // all with determinants below `threshold`, and those below `most` that a split does not help,
  int64_t threshold, most;
  // if the orders of their characters divide this number, as all do for 0.
  int64_t roots_order;
  bool pairs = false;

  static Limits normal(int rank, int64_t roots_order) {
    return {Barvinok::threshold(rank), 1 << 17, roots_order};
  }
  bool allow(const Basis& basis) const {
    return basis.determinant().below(most) &&
           (!roots_order || roots_order % Group::exponent(basis) == 0);
  }
  bool keep(const Basis& basis) const {
    return basis.determinant().below(threshold) && allow(basis);
  }
};

bool Barvinok::keeps(const Basis& basis, int64_t roots_order) {
  return Limits::normal(basis.rank(), roots_order).keep(basis);
}

void Barvinok::decompose(const Basis& basis, const Matrix& forms, const Vector& ray,
                         int64_t divisor, Part part) const {
  Matrix lattice(ray.size(), Vector(ray.size()));
  for (size_t i = 0; i < ray.size(); ++i) lattice[i][i] = 1;
  lattice = sublattice(std::move(lattice), forms[degree_row_], true);
  Vector residues;
  for (const Vector& form : lattice) residues.push_back(dot(form, ray).mod(divisor));
  // A zero form with the value `divisor` turns the congruence into an equation.
  lattice.emplace_back(ray.size());
  residues.push_back(divisor);
  split(Limits::normal(basis.rank(), roots_order_), basis, forms,
        sublattice(std::move(lattice), std::move(residues), false), 1, part, 0);
}

void Barvinok::decompose_tangent(const Basis& basis, const Matrix& edges, const Matrix& lattice,
                                 int64_t limit, Part part) const {
  split({limit, limit, 0, true}, basis, edges, lattice, 1, part, 0);
}

// A vector's coefficients are the new determinants, and centring them at least halves the old one.
// The candidates are the reduced basis and, with `pairs`, the sums and differences of two vectors.
// Checkpoints hold parts of decompositions, so another choice needs another version of the job.
bool Barvinok::find_short_vector(const Basis& basis, const Matrix& rows, bool pairs,
                                 Level& level) const {
  const Int& determinant = basis.determinant();
  const int rank = basis.rank(), scale = std::max(determinant.bits() - 900, 0);
  const size_t count = level.lattice.size();
  level.coefficients.resize(count);
  for (size_t i = 0; i < count; ++i) {
    basis.coefficients(level.lattice[i], level.coefficients[i]);
    level.coefficients[i][degree_row_] = 0;
  }
  reduce(level.coefficients, level.lattice, stop_);

  const Int half = determinant / 2;
  const double roughly_half = determinant.to_double(scale) * 0.49;
  const auto centre = [&](const Int& entry) { return (entry + half) % determinant - half; };
  // A coefficient must not pass for 0 beside a huge determinant.
  const auto roughly = [&](const Int& entry) {
    return entry.sign() * std::max(std::fabs(entry.to_double(scale)), DBL_MIN);
  };
  centred_.resize(count * rank);
  for (size_t i = 0; i < count; ++i) {
    for (int j = 0; j < rank; ++j) {
      double& entry = centred_[i * rank + j] = roughly(level.coefficients[i][j]);
      if (std::fabs(entry) > roughly_half) entry = roughly(centre(level.coefficients[i][j]));
    }
  }
  struct {
    double score;
    size_t first, second;
    int sign;
  } best{HUGE_VAL, 0, 0, 0};
  const auto consider = [&](size_t first, size_t second, int sign) {
    double score = 0;
    for (int j = 0; j < rank && score < best.score; ++j) {
      const double size =
          std::fabs(centred_[first * rank + j] + sign * centred_[second * rank + j]);
      // Beyond this size, rounding could hide that the sum is a multiple of the determinant.
      if (sign && size > roughly_half) return;
      if (size > 0) score += 1 + std::sqrt(size);
    }
    if (score > 0 && score < best.score) best = {score, first, second, sign};
  };
  for (size_t i = 0; i < count; ++i) consider(i, i, 0);
  for (size_t i = 0; pairs && i < count; ++i)
    for (size_t k = 0; k < i; ++k)
      for (int sign : {1, -1}) consider(i, k, sign);
  if (best.score == HUGE_VAL) return false;

  Vector &shortest = level.shortest, &coefficients = level.shortest_coefficients;
  subtract(shortest = level.lattice[best.first], -best.sign, level.lattice[best.second]);
  basis.coefficients(shortest, coefficients);
  bool positive = false;
  for (int j = 0; j < rank; ++j) {
    if (j == degree_row_) continue;
    if (!(abs(coefficients[j]) < half)) {
      Int centred = centre(coefficients[j]);
      subtract(shortest, (coefficients[j] - centred) / determinant, rows[j]);
      coefficients[j] = std::move(centred);
    }
    positive |= coefficients[j].sign() > 0;
  }
  if (!positive) {
    for (Int& entry : shortest) entry.negate();
    for (Int& entry : coefficients) entry.negate();
  }
  return true;
}

void Barvinok::split(const Limits& limits, const Basis& basis, const Matrix& rows,
                     const Matrix& lattice, int sign, Part part, size_t depth) const {
  stop_.check();
  if (limits.keep(basis)) return visit_(basis, rows, sign, part);
  if (levels_.size() == depth) levels_.emplace_back();
  Level& level = levels_[depth];
  level.lattice = lattice;
  const bool found = find_short_vector(basis, rows, limits.pairs, level);
  const Vector& coefficients = level.shortest_coefficients;
  int children = 0;
  double total = 0;
  for (int j = 0; found && j < basis.rank(); ++j) {
    if (j == degree_row_ || !coefficients[j]) continue;
    ++children;
    total += std::fabs(coefficients[j].to_double()) + limits.threshold / 4;
  }
  if ((!found || total >= basis.determinant().to_double()) && limits.allow(basis))
    return visit_(basis, rows, sign, part);
  if (!children) throw std::logic_error("the roots of unity do not suit a vertex's degree");

  level.child_rows = rows;
  for (int j = 0, child = 0; j < basis.rank(); ++j) {
    Part child_part;
    if (j == degree_row_ || !coefficients[j] || !part.of_piece(child++, children, child_part))
      continue;
    level.child = basis;
    level.child.replace(j, coefficients, Basis::kUnnamed);
    level.child_rows[j] = level.shortest;
    split(limits, level.child, level.child_rows, level.lattice, sign * coefficients[j].sign(),
          child_part, depth + 1);
    level.child_rows[j] = rows[j];
  }
}

}  // namespace gehrhart
