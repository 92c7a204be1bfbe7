#include "body.hpp"

#include <algorithm>
#include <numeric>

#include "../exact/basis.hpp"
#include "../exact/lattice.hpp"

namespace gehrhart {
namespace {

// A body that is long in the given coordinates gets one more round for every so many bits.
constexpr int kMostRounds = 6, kBitsPerRound = 8;
// The forms' values are rounded to multiples of the reciprocal of this, for LLL alone.
constexpr int64_t kFine = 1 << 10;

Int floor_quotient(const Int& a, const Int& b) { return (a - a % b) / b; }

// Returns the greatest integer value, and leaves the program at its maximum.
Int greatest(LinearProgram& program, const Vector& form, Stop& stop) {
  if (!program.maximize(form, stop)) throw std::domain_error("the polyhedron is unbounded");
  const auto [value, denominator] = program.optimum();
  return floor_quotient(value, denominator);
}

Vector opposite(Vector form) {
  for (Int& entry : form) entry.negate();
  return form;
}

Matrix identity(int size, int length) {
  Matrix rows(size, Vector(length));
  for (int j = 0; j < size; ++j) rows[j][j] = 1;
  return rows;
}

}  // namespace

std::pair<Int, Int> integer_range(LinearProgram& program, Vector form, Stop& stop) {
  const Int high = greatest(program, form, stop);
  return {-greatest(program, opposite(std::move(form)), stop), high};
}

Body::Body(int dimension, int auxiliary, Matrix rows, Matrix equations, int64_t limit, Stop& stop)
    : dimension(dimension), auxiliary(auxiliary), inequalities(std::move(rows)) {
  LinearProgram given(dimension + auxiliary, inequalities, equations, stop);
  if (!given.feasible()) return;
  // The extreme points in the directions so far outline the body, and LLL finds the forms that
  // vary least on them. Their own extreme points then correct the outline.
  Matrix forms = identity(dimension, dimension + auxiliary), outline;
  Vector lows(dimension);
  widths.resize(dimension);
  for (int64_t round = 0, last_round = kMostRounds;; ++round) {
    for (const int sign : {-1, 1}) {
      for (int j = 0; j < dimension; ++j) {
        if (given.work() > limit) throw TooMuchWork();
        const Int bound = greatest(given, sign < 0 ? opposite(forms[j]) : forms[j], stop);
        if (sign < 0) lows[j] = -bound;
        if (sign > 0 && (widths[j] = bound - lows[j]).sign() < 0) return;
        outline.push_back(given.point());
        if (round == 0 && sign > 0)
          last_round =
              std::max<int64_t>(last_round, kMostRounds + widths[j].bits() / kBitsPerRound);
      }
    }
    if (round == last_round) break;
    Matrix vectors, reduced = forms;
    for (int j = 0; j < dimension; ++j) {
      Vector values;
      Int sum;
      for (const Vector& point : outline)
        sum = sum + values.emplace_back(dot(forms[j], point) * kFine / point.back());
      for (Int& value : values) value = value - sum / static_cast<int64_t>(outline.size());
      // Keeps the vectors independent where the outline is flat.
      for (int c = 0; c < dimension; ++c) values.push_back(c == j);
      vectors.push_back(std::move(values));
    }
    reduce(vectors, reduced, stop);
    if (reduced == forms) break;
    // A mere reordering needs no further round.
    const auto is_old = [&](const Vector& f) { return std::count(forms.begin(), forms.end(), f); };
    if (std::all_of(reduced.begin(), reduced.end(), is_old)) round = last_round - 1;
    forms = std::move(reduced);
  }

  for (Vector& form : forms) form.resize(dimension);
  Basis inverse(dimension);
  std::vector<int> names(dimension);
  std::iota(names.begin(), names.end(), 0);
  inverse.move_to(forms, names);
  basis.resize(dimension);
  origin.resize(dimension);
  for (int j = 0; j < dimension; ++j) basis[inverse.name(j)] = inverse.column(j);
  for (int j = 0; j < dimension; ++j) subtract(origin, -lows[j], basis[j]);
  for (Vector& row : inequalities) row = substitute(row);
  for (Vector& row : equations) row = substitute(row);
  program.emplace(dimension + auxiliary, inequalities, equations, stop);
}

Vector Body::substitute(const Vector& form) const {
  Vector result = form;
  for (int j = 0; j < dimension; ++j) result[j] = dot(basis[j], form);
  result.back() = form.back() + dot(origin, form);
  return result;
}

}  // namespace gehrhart
