#include "barvinok.hpp"

#include <algorithm>

#include "../exact/lattice.hpp"

namespace gehrhart {
namespace {

constexpr int64_t kMostCharacters = 1 << 17;

bool can_keep(const Basis& basis, int64_t roots_order) {
  return basis.determinant().below(kMostCharacters) && roots_order % Group::exponent(basis) == 0;
}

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

bool Barvinok::keeps(const Basis& basis, int64_t roots_order) {
  return basis.determinant().below(threshold(basis.rank())) && can_keep(basis, roots_order);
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
  split(basis, forms, sublattice(std::move(lattice), std::move(residues), false), 1, part);
}

void Barvinok::split(const Basis& basis, const Matrix& forms, Matrix lattice, int sign,
                     Part part) const {
  stop_.check();
  if (keeps(basis, roots_order_)) return visit_(basis, forms, sign, part);
  const Int& determinant = basis.determinant();
  const int rank = basis.rank(), scale = std::max(determinant.bits() - 900, 0);
  Matrix vectors(lattice.size());
  for (size_t i = 0; i < lattice.size(); ++i) {
    basis.coefficients(lattice[i], vectors[i]);
    vectors[i][degree_row_] = 0;
  }
  reduce(vectors, lattice, stop_);

  // A form's coefficients are the new determinants. Centring them at least halves the old one.
  Vector best;
  double best_score = 0, best_total = 0;
  const Int half = determinant / 2;
  for (size_t i = 0; i < lattice.size(); ++i) {
    Vector form = lattice[i];
    double score = 0, total = 0;
    for (int j = 0; j < rank; ++j) {
      const Int centred = (vectors[i][j] + half) % determinant - half;
      subtract(form, (vectors[i][j] - centred) / determinant, forms[j]);
      if (!centred) continue;
      const double size = abs(centred).to_double(scale);
      score += 1 + std::sqrt(size);
      total += size + threshold(rank) / 4;
    }
    if (score > 0 && (best.empty() || score < best_score)) {
      best = std::move(form);
      best_score = score;
      best_total = total;
    }
  }
  if (can_keep(basis, roots_order_) && (best.empty() || best_total >= determinant.to_double()))
    return visit_(basis, forms, sign, part);
  if (best.empty()) throw std::logic_error("the roots of unity do not suit a vertex's degree");

  Vector coefficients;
  basis.coefficients(best, coefficients);
  bool positive = false;
  for (int j = 0; j < rank; ++j) positive |= j != degree_row_ && coefficients[j].sign() > 0;
  if (!positive) {
    for (Int& entry : best) entry.negate();
    for (Int& entry : coefficients) entry.negate();
  }
  std::vector<int> replaced;
  for (int j = 0; j < rank; ++j)
    if (j != degree_row_ && coefficients[j]) replaced.push_back(j);
  for (size_t i = 0; i < replaced.size(); ++i) {
    Part child_part;
    if (!part.of_piece(i, replaced.size(), child_part)) continue;
    const int j = replaced[i];
    Basis child = basis;
    child.replace(j, coefficients, Basis::kUnnamed);
    Matrix child_forms = forms;
    child_forms[j] = best;
    split(child, child_forms, lattice, sign * coefficients[j].sign(), child_part);
  }
}

}  // namespace gehrhart
