#include "tangents.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "../linear/echelon.hpp"

namespace gehrhart {
namespace {

// A positive multiple of the way from a vertex to another point, both given by their rays.
Vector direction(const Vector& from, const Vector& to, const Vector& grading) {
  Vector result(to.size());
  subtract(result, -dot(from, grading), to);
  subtract(result, dot(to, grading), from);
  return result;
}

}  // namespace

Tangents::Tangents(Matrix given_rays, Vector given_grading, const Matrix& strict, Vector order,
                   Stop& stop)
    : rays(std::move(given_rays)),
      grading(std::move(given_grading)),
      order_vector(std::move(order)) {
  const size_t rank = grading.size();
  if (rank < 2 || rank > kMostTangentRank) throw std::invalid_argument("the rank is out of range");
  for (const Vector& row : strict)
    if (dot(row, order_vector).sign() >= 0) excluded.push_back(row);
  lattice.assign(rank, Vector(rank + 1));
  for (size_t c = 0; c < rank; ++c) {
    lattice[c][0] = grading[c];
    lattice[c][c + 1] = 1;
  }
  echelon(lattice, 1, stop);
  if (!(abs(lattice[0][0]) == 1)) throw std::invalid_argument("the grading is not primitive");
  for (size_t c = 0; c < rank; ++c) point.push_back(lattice[0][c + 1] * lattice[0][0]);
  lattice.erase(lattice.begin());
  for (Vector& row : lattice) row.erase(row.begin());
}

bool is_open(const Vector& form, const Vector& y) {
  int sign = dot(form, y).sign();
  for (size_t c = 0; !sign; ++c) sign = form.at(c).sign();
  return sign < 0;
}

TangentSimplex::TangentSimplex(const Tangents& all, const int32_t* names)
    : basis(static_cast<int>(all.grading.size())) {
  const int rank = basis.rank();
  const Vector& ray = all.rays.at(names[0]);
  Matrix given{all.point};
  for (int i = 1; i < rank; ++i) {
    given.push_back(direction(ray, all.rays.at(names[i]), all.grading));
    make_primitive(given.back());
  }
  std::vector<int> everyone(rank);
  std::iota(everyone.begin(), everyone.end(), 0);
  basis.move_to(given, everyone);
  const Vector y = direction(ray, all.order_vector, all.grading);
  for (int j = 0; j < rank; ++j) {
    rows.push_back(std::move(given[basis.name(j)]));
    if (basis.name(j) == 0)
      degree_position = j;
    else if (is_open(basis.column(j), y))
      open_ |= 1U << j;
  }
  for (const Vector& row : all.excluded) {
    if (dot(row, ray)) continue;
    uint32_t leaving = 0;
    for (int j = 0; j < rank; ++j)
      if (j != degree_position && dot(row, rows[j])) leaving |= 1U << j;
    if (__builtin_popcount(leaving) == 1) open_ |= leaving;
    faces_.push_back(leaving);
  }
  const auto removed = [&](uint32_t leaving) { return leaving & open_; };
  faces_.erase(std::remove_if(faces_.begin(), faces_.end(), removed), faces_.end());
}

// A point is off a face if it goes along one of the edges that leave it: inclusion and exclusion.
std::vector<TangentSimplex::Piece> TangentSimplex::pieces(Stop& stop) const {
  std::map<uint32_t, int64_t> terms{{open_, 1}};
  for (uint32_t leaving : faces_) {
    std::map<uint32_t, int64_t> next;
    for (const auto& [open, times] : terms) {
      stop.check();
      if (open & leaving)
        next[open] += times;
      else if (times)
        for (uint32_t some = leaving; some; some = (some - 1) & leaving)
          next[open | some] += __builtin_parity(some) ? times : -times;
    }
    terms.swap(next);
  }
  std::vector<Piece> result;
  for (const auto& [open, times] : terms)
    if (times) result.push_back({open, times});
  return result;
}

double TangentSimplex::most_pieces() const {
  double product = 1;
  uint32_t involved = 0;
  for (uint32_t leaving : faces_) {
    product *= std::ldexp(1, __builtin_popcount(leaving)) - 1;
    involved |= leaving;
  }
  return std::min(product, std::ldexp(1, __builtin_popcount(involved)));
}

Vector TangentSimplex::inward(const Piece& piece) const {
  Vector y(rows.size());
  for (size_t j = 0; j < rows.size(); ++j)
    if (j != degree_position) subtract(y, piece.open >> j & 1 ? 1 : -1, rows[j]);
  return y;
}

}  // namespace gehrhart
