#include "placing.hpp"

#include <algorithm>

#include "../exact/basis.hpp"

namespace gehrhart {
namespace {

size_t position_of(const std::vector<int>& list, int element) {
  return std::find(list.begin(), list.end(), element) - list.begin();
}

}  // namespace

Placing::Placing(Matrix vectors, const Vector& grading, Int denominator, Stop& stop)
    : vectors_(std::move(vectors)), denominator_(std::move(denominator)) {
  const int rank = static_cast<int>(grading.size());
  Basis basis(rank);
  Vector coefficients;
  int found = 0;
  for (int i = 0; i < vectors_.size(); ++i) {
    stop.check();
    degrees_.push_back(dot(vectors_[i], grading));
    int j = rank;
    if (found < rank) {
      basis.coefficients(vectors_[i], coefficients);
      for (j = 0; j < rank && (!coefficients[j] || basis.name(j) != Basis::kUnnamed);) ++j;
    }
    if (j == rank) {
      waiting_.push_back(i);
    } else {
      basis.replace(j, coefficients, i);
      ++found;
    }
  }
  if (found < rank || rank < 2) throw std::invalid_argument("the vectors must span the space");
  std::reverse(waiting_.begin(), waiting_.end());
  facets_.resize(rank);
  for (int j = 0; j < rank; ++j) {
    facets_[j].form = basis.column(j);
    for (int i = 0; i < rank; ++i) {
      if (i == j) continue;
      facets_[j].vertices.push_back(basis.name(i));
      facets_[j].neighbours.push_back(i);
    }
  }
  add_simplex(facets_[0].vertices, basis.name(0), basis.determinant());
}

bool Placing::advance(double steps, Stop& stop) {
  for (; !waiting_.empty() && steps_ <= steps; waiting_.pop_back()) place(waiting_.back(), stop);
  return waiting_.empty();
}

void Placing::add_simplex(const std::vector<int>& base, int apex, const Int& determinant) {
  Int product = degrees_[apex];
  for (int vertex : base) product = product * degrees_[vertex];
  numerator_.add_product(determinant, denominator_ / product);
  ++simplices_;
}

// The new facet takes the seen one's place for their common neighbour, and that neighbour's place
// for the seen one.
int Placing::add_facet(int seen, size_t position, int apex) {
  if (free_.empty()) {
    if (facets_.size() >= INT32_MAX) throw std::overflow_error("a hull has too many facets");
    free_.push_back(static_cast<int>(facets_.size()));
    facets_.emplace_back();
  }
  const int index = free_.back();
  free_.pop_back();
  Facet &old = facets_[seen], &other = facets_[old.neighbours[position]], &facet = facets_[index];
  const size_t back = position_of(other.neighbours, seen);
  const ExactDivisor divisor(dot(old.form, vectors_[other.vertices[back]]));
  facet.form.resize(old.form.size());
  for (size_t c = 0; c < old.form.size(); ++c)
    facet.form[c] = divisor.cross(other.value, old.form[c], old.value, other.form[c]);
  facet.value = 0;
  facet.vertices = old.vertices;
  facet.vertices[position] = apex;
  facet.neighbours = old.neighbours;
  return other.neighbours[back] = old.neighbours[position] = index;
}

// Goes round the face without two vertices of a seen facet, until it comes to a new facet.
int Placing::turn(int seen, int dropped, int kept) const {
  for (;;) {
    const int next = facets_[seen].neighbours[position_of(facets_[seen].vertices, dropped)];
    const Facet& facet = facets_[next];
    if (facet.value.sign() >= 0) return next;
    dropped = std::exchange(kept, facet.vertices[position_of(facet.neighbours, seen)]);
    seen = next;
  }
}

void Placing::place(int apex, Stop& stop) {
  const size_t rank = vectors_[apex].size();
  std::vector<int> seen;
  for (size_t i = 0; i < facets_.size(); ++i) {
    if (facets_[i].form.empty()) continue;
    stop.check();
    facets_[i].value = dot(facets_[i].form, vectors_[apex]);
    if (facets_[i].value.sign() < 0) seen.push_back(static_cast<int>(i));
  }
  struct Ridge {
    int seen, facet;
    size_t position;
  };
  std::vector<Ridge> horizon;
  for (int i : seen) {
    stop.check();
    add_simplex(facets_[i].vertices, apex, -facets_[i].value);
    for (size_t j = 0; j + 1 < rank; ++j)
      if (facets_[facets_[i].neighbours[j]].value.sign() >= 0)
        horizon.push_back({i, add_facet(i, j, apex), j});
  }
  for (const auto& [old, facet, position] : horizon) {
    stop.check();
    const std::vector<int>& vertices = facets_[old].vertices;
    for (size_t j = 0; j + 1 < rank; ++j)
      if (j != position) facets_[facet].neighbours[j] = turn(old, vertices[j], vertices[position]);
  }
  const double words = seen.empty() ? 1 : 1 + facets_[seen[0]].value.bits() / 32;
  steps_ += rank * words * (facets_.size() + horizon.size() * (6 + words));
  for (int i : seen) {
    facets_[i].form.clear();
    free_.push_back(i);
  }
}

}  // namespace gehrhart
