#include "vertex.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

#include "../vertices/barvinok.hpp"

namespace gehrhart::parametric {
namespace {

using Residues = std::vector<int64_t>;

Int divide_upwards(const Int& a, const Int& b) { return (a + (-a) % b) / b; }

// The group that the generators span modulo `modulus`, up to equality in the first `compared`
// places; or nothing if it has more than `most` elements.
std::optional<std::vector<Residues>> span(const std::vector<Residues>& generators, size_t length,
                                          size_t compared, int64_t modulus, int64_t most) {
  const auto plus = [&](Residues a, const Residues& b) {
    for (size_t i = 0; i < length; ++i) a[i] = (a[i] + b[i]) % modulus;
    return a;
  };
  const auto key = [&](const Residues& a) { return Residues(a.begin(), a.begin() + compared); };
  std::vector<Residues> elements{Residues(length)};
  std::set<Residues> known{Residues(compared)};
  for (const Residues& generator : generators) {
    const size_t subgroup = elements.size();
    for (Residues step = generator; !known.count(key(step)); step = plus(step, generator)) {
      if (static_cast<int64_t>(elements.size() + subgroup) > most) return std::nullopt;
      for (size_t i = 0; i < subgroup; ++i) {
        elements.push_back(plus(elements[i], step));
        known.insert(key(elements.back()));
      }
    }
  }
  return elements;
}

// Each cyclic group of the characters, by the least of its generators.
std::vector<Wave> waves_of(const std::vector<Residues>& characters, int64_t period) {
  std::vector<Wave> waves;
  std::set<Residues> seen;
  for (const Residues& character : characters) {
    if (seen.count(character)) continue;
    int64_t step = period;
    for (int64_t entry : character) step = std::gcd(step, entry);
    Wave wave{period / step, character};
    for (int64_t unit = 1; unit < wave.modulus; ++unit) {
      if (std::gcd(unit, wave.modulus) > 1) continue;
      Residues generator = character;
      for (int64_t& entry : generator) entry = entry * unit % period;
      wave.form = std::min(wave.form, generator);
      seen.insert(std::move(generator));
    }
    for (int64_t& entry : wave.form) entry /= step;
    waves.push_back(std::move(wave));
  }
  // The characters' order depends on the vertices that were built before.
  std::sort(waves.begin(), waves.end(), [](const Wave& a, const Wave& b) {
    return std::tie(a.modulus, a.form) < std::tie(b.modulus, b.form);
  });
  return waves;
}

}  // namespace

Vertices::Vertices(const Polytope& polytope, bool integral, Stop& stop)
    : polytope_(polytope), integral_(integral), stop_(stop), basis_(polytope.dimension + 1) {
  for (const Vector& row : polytope.rows) {
    forms_.emplace_back(row.begin(), row.begin() + polytope.dimension);
    forms_.back().emplace_back(0);
  }
  forms_.emplace_back(polytope.dimension + 1);
  forms_.back().back() = 1;
}

Vertex Vertices::at(const std::vector<int>& rows, const Require& require) {
  stop_.check();
  const int rank = polytope_.dimension, width = polytope_.parameters + 1;
  const int grading = static_cast<int>(forms_.size()) - 1;
  std::vector<int> names = rows;
  names.push_back(grading);
  basis_.move_to(forms_, names);

  // Only the grading has a last coordinate, so it keeps the last position.
  Cone whole{1, {}, Matrix(rank)};
  Matrix forms;
  for (int j = 0; j < rank; ++j) {
    const Vector& row = polytope_.rows[basis_.name(j)];
    forms.push_back(forms_[basis_.name(j)]);
    whole.edges.emplace_back(basis_.column(j).begin(), basis_.column(j).begin() + rank);
    for (int c = 0; c < width; ++c) whole.heights[j].push_back(-row[rank + c]);
  }
  forms.push_back(forms_[grading]);
  const Int& determinant = basis_.determinant();
  if (integral_ || determinant == 1) return {determinant, {std::move(whole)}};

  // Column c of the vertex's affine function, times the determinant.
  Matrix apex(width, Vector(rank));
  Int divisor = determinant;
  for (int c = 0; c < width; ++c) {
    for (int j = 0; j < rank; ++j) subtract(apex[c], -whole.heights[j][c], whole.edges[j]);
    for (int i = 0; i < rank && c + 1 < width; ++i) divisor = gcd(divisor, apex[c][i]);
  }
  Vertex vertex{determinant / divisor, {}};
  const auto leaf = [&](const Basis& basis, const Matrix& facets, int sign, Part) {
    Cone cone{sign, {}, Matrix(rank)};
    for (int j = 0; j < rank; ++j) {
      cone.edges.emplace_back(basis.column(j).begin(), basis.column(j).begin() + rank);
      for (const Vector& column : apex)
        cone.heights[j].push_back(divide_upwards(dot(column, facets[j]), divisor));
    }
    vertex.cones.push_back(std::move(cone));
    const size_t count = vertex.cones.size();
    if (require && count >= 1024 && (count & (count - 1)) == 0)
      require(count * (100 + rank * (100 + 16.0 * (rank + width))));
  };
  // Without roots of unity, only unimodular cones are kept.
  Barvinok(1, rank, leaf, stop_).decompose(basis_, forms, forms_[grading], 1, {0, 1});
  return vertex;
}

std::optional<Classes> Vertices::classes(const Vertex& vertex, int64_t most) const {
  const int parameters = polytope_.parameters;
  if (integral_ || vertex.period == 1)
    return Classes{{Residues(parameters)}, {{1, Residues(parameters)}}};
  most = std::min(most, kMostClasses);
  if (!vertex.period.below(most + 1)) return std::nullopt;
  const int64_t period = vertex.period.word();
  // The heights of any one cone are coordinates of the vertex. A move carries its q along.
  const Matrix& heights = vertex.cones[0].heights;
  const size_t rank = heights.size();
  std::vector<Residues> forms(rank), moves(parameters, Residues(rank + parameters));
  for (int c = 0; c < parameters; ++c) {
    for (size_t j = 0; j < rank; ++j) forms[j].push_back(moves[c][j] = heights[j][c].mod(period));
    moves[c][rank + c] = 1;
  }
  const auto characters = span(forms, parameters, parameters, period, most);
  if (!characters) return std::nullopt;
  Classes classes{*span(moves, rank + parameters, rank, period, most),
                  waves_of(*characters, period)};
  for (Residues& member : classes.members) member.erase(member.begin(), member.begin() + rank);
  return classes;
}

}  // namespace gehrhart::parametric
