#include "echelon.hpp"

#include <algorithm>

#include "../exact/basis.hpp"

namespace gehrhart {

size_t echelon(Matrix& rows, size_t columns, Stop& stop) {
  size_t rank = 0;
  for (size_t c = 0; c < columns && rank < rows.size(); ++c) {
    // The least entry as the pivot, and centred remainders, keep the other entries small.
    for (bool more = true; more;) {
      stop.check();
      size_t least = rows.size();
      for (size_t i = rank; i < rows.size(); ++i)
        if (rows[i][c] && (least == rows.size() || abs(rows[i][c]) < abs(rows[least][c])))
          least = i;
      if (least == rows.size()) break;
      std::rotate(rows.begin() + rank, rows.begin() + least, rows.begin() + least + 1);
      const Int pivot = rows[rank][c], half = abs(pivot) / 2;
      more = false;
      for (size_t i = rank + 1; i < rows.size(); ++i) {
        if (!rows[i][c]) continue;
        subtract(rows[i], (rows[i][c] + half * rows[i][c].sign()) / pivot, rows[rank]);
        more |= bool(rows[i][c]);
      }
      rank += !more;
    }
  }
  return rank;
}

Matrix kernel(const Matrix& forms, Matrix generators, Stop& stop) {
  if (generators.empty()) return {};
  generators.resize(echelon(generators, generators[0].size(), stop));
  Matrix rows;
  for (const Vector& generator : generators) {
    rows.emplace_back();
    for (const Vector& form : forms) rows.back().push_back(dot(form, generator));
    rows.back().insert(rows.back().end(), generator.begin(), generator.end());
  }
  rows.erase(rows.begin(), rows.begin() + echelon(rows, forms.size(), stop));
  for (Vector& row : rows) row.erase(row.begin(), row.begin() + forms.size());
  return rows;
}

std::pair<Matrix, Int> right_inverse(const Matrix& rows, Stop& stop) {
  // The rows displace unit vectors, those with the least pivots first.
  Basis basis(static_cast<int>(rows.at(0).size()));
  std::vector<int> places;
  Vector coefficients;
  for (const Vector& row : rows) {
    stop.check();
    basis.coefficients(row, coefficients);
    int best = -1;
    for (int j = 0; j < basis.rank(); ++j)
      if (basis.name(j) == Basis::kUnnamed && coefficients[j])
        if (best < 0 || abs(coefficients[j]) < abs(coefficients[best])) best = j;
    if (best < 0) throw std::logic_error("the rows of a basis are linearly dependent");
    basis.replace(places.emplace_back(best), coefficients, 0);
  }
  Matrix forms;
  for (const int j : places) forms.push_back(basis.column(j));
  return {forms, basis.determinant()};
}

}  // namespace gehrhart
