#include "simplotope.hpp"

#include "../exact/basis.hpp"

#define GEHRHART_LOOPS "../simplotope/means.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart {

std::optional<Circuits> disjoint_circuits(const Vector& grading, const Matrix& facets, Stop& stop) {
  const int rank = static_cast<int>(grading.size());
  Basis basis(rank);
  Circuits found;
  std::vector<char> used(rank);
  int first = 0;
  Vector coefficients;
  for (size_t i = 0; i <= facets.size(); ++i) {
    stop.check();
    basis.coefficients(i ? facets[i - 1] : grading, coefficients);
    int place = 0;
    while (place < rank && (!coefficients[place] || basis.name(place) != Basis::kUnnamed)) ++place;
    if (place < rank) {
      basis.replace(place, coefficients, 0);
      if (i == 0) first = place;
      continue;
    }
    for (int j = 0; j < rank; ++j)
      if (j != first && coefficients[j] && std::exchange(used[j], true)) return {};
    std::swap(coefficients[0], coefficients[first]);
    found.coefficients.push_back(coefficients);
  }
  found.determinant = basis.determinant();
  for (int j = 0; j < rank; ++j) found.columns.push_back(basis.column(j));
  std::swap(found.columns[0], found.columns[first]);
  return found;
}

void simplotope_means(const LaneGroup& group, const Simplotope& simplotope, const Exponents& set,
                      Table result, Stop& stop) {
  GEHRHART_FOR(group.instructions, simplotope_means)(group.primes, simplotope, set, result, stop);
}

}  // namespace gehrhart
