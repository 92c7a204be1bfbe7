#include "echelon.hpp"

#include <algorithm>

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

}  // namespace gehrhart
