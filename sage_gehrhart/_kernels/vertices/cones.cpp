#include "cones.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "barvinok.hpp"

namespace gehrhart {

int Fan::pole_order() const {
  int order = rank() - 1;
  for (const Binomial& binomial : binomials) order += binomial.multiplicity - 1;
  return order;
}

int Fan::enter(size_t simplex, Basis& basis) const {
  const int grading = static_cast<int>(rows.size()) - 1;
  std::vector<int> names(&simplices[simplex * rank()], &simplices[simplex * rank()] + rank());
  names[0] = grading;
  basis.move_to(rows, names);
  int position = 0;
  while (basis.name(position) != grading) ++position;
  return position;
}

namespace {

void list_characters(Cone& cone, const Group& group) {
  const int64_t order = group.modulus();
  const size_t edges = cone.edges.size();
  cone.characters.clear();
  group.for_each(0, group.order(), [&](const std::vector<int64_t>& character) {
    const auto complex = std::find_if(character.begin(), character.end(),
                                      [&](int64_t a) { return a != 0 && 2 * a != order; });
    if (complex != character.end() && 2 * *complex > order) return;
    int64_t on_k = character[edges], wave = 0;
    for (size_t j = 0; j < edges; ++j) on_k += character[j] * cone.edges[j].whole;
    on_k %= order;
    if (cone.period->characters > 1) {
      // The ray is a lattice point, so the character's phase on it is a whole number of turns.
      __int128 phase = static_cast<__int128>(on_k) * cone.degree.word();
      for (size_t j = 0; j < edges; ++j)
        phase += static_cast<__int128>(character[j]) * cone.edges[j].remainder.word();
      wave = static_cast<int64_t>(phase / order % cone.period->characters);
    }
    cone.characters.insert(cone.characters.end(), character.begin(), character.end() - 1);
    cone.characters.push_back(static_cast<int32_t>(on_k));
    cone.characters.push_back(static_cast<int32_t>(wave));
  });
}

class Walker {
 public:
  Walker(const Fan& fan, Stop& stop, const std::function<void(const Cone&)>& visit)
      : fan_(fan),
        stop_(stop),
        visit_(visit),
        basis_(fan.rank()),
        binomial_of_(fan.rows.size(), -1) {
    for (size_t i = 0; i < fan.binomials.size(); ++i)
      binomial_of_[fan.binomials[i].row] = static_cast<int>(i);
  }

  void walk(size_t simplex, Part part) {
    stop_.check();
    cone_.ray = &fan_.rays[fan_.ray(simplex)];
    cone_.degree = dot(*cone_.ray, fan_.rows.back());
    if (!fan_.periods.empty()) cone_.period = &fan_.periods[fan_.ray(simplex)];
    if ((cone_.tangent = simplex >= fan_.normal_simplices)) return walk_tangent(simplex, part);
    degree_position_ = fan_.enter(simplex, basis_);
    if (!cone_.period) return emit(basis_, nullptr, 1, part);
    if (Barvinok::keeps(basis_, fan_.roots_order)) return emit(basis_, nullptr, 1, part);

    // Strict rows move the apex a little in this direction, which tells how new forms round.
    Matrix forms;
    inward_.assign(fan_.rank(), 0);
    for (int j = 0; j < fan_.rank(); ++j) {
      forms.push_back(fan_.rows[basis_.name(j)]);
      if (fan_.strict[basis_.name(j)]) subtract(inward_, -1, basis_.column(j));
    }
    const auto leaf = [this](const Basis& basis, const Matrix& rows, int sign, Part rest) {
      emit(basis, &rows, sign, rest);
    };
    Barvinok(fan_.roots_order, degree_position_, leaf, stop_)
        .decompose(basis_, forms, *cone_.ray, cone_.period->characters, part);
  }

 private:
  void emit(const Basis& basis, const Matrix* forms, int sign, Part part) {
    cone_.part = part;
    cone_.denominator = basis.determinant();
    cone_.sign = sign;
    cone_.edges.clear();
    std::vector<char> tight(fan_.binomials.size());
    for (int j = 0; j < basis.rank(); ++j) {
      if (j == degree_position_) continue;
      Cone::Edge edge{&basis.column(j), 1};
      const int row = basis.name(j), binomial = row == Basis::kUnnamed ? -1 : binomial_of_[row];
      if (binomial >= 0) {
        edge.multiplicity = fan_.binomials[binomial].multiplicity;
        edge.shift = fan_.binomials[binomial].shift;
        tight[binomial] = true;
      } else {
        edge.least =
            row == Basis::kUnnamed ? dot((*forms)[j], inward_).sign() > 0 : fan_.strict[row];
      }
      cone_.edges.push_back(std::move(edge));
    }
    cone_.inactive.clear();
    for (size_t i = 0; i < tight.size(); ++i)
      if (!tight[i]) cone_.inactive.push_back(static_cast<int>(i));
    if (cone_.period) {
      const Group group = set_group(basis, true);
      for (size_t j = 0; j < cone_.edges.size(); ++j) {
        const int position = positions_[j];
        round(cone_.edges[j],
              dot(forms ? (*forms)[position] : fan_.rows[basis.name(position)], *cone_.ray));
      }
      list_characters(cone_, group);
    }
    visit_(cone_);
  }

  void walk_tangent(size_t simplex, Part part) {
    const TangentSimplex tangent(*fan_.tangents, &fan_.simplices[simplex * fan_.rank()]);
    degree_position_ = tangent.degree_position;
    cone_.inactive.resize(fan_.binomials.size());
    std::iota(cone_.inactive.begin(), cone_.inactive.end(), 0);
    const std::vector<TangentSimplex::Piece> pieces = tangent.pieces(stop_);
    for (size_t i = 0; i < pieces.size(); ++i) {
      Part piece_part;
      if (!part.of_piece(i, pieces.size(), piece_part)) continue;
      inward_ = tangent.inward(pieces[i]);
      const auto leaf = [&](const Basis& basis, const Matrix& edges, int sign, Part rest) {
        emit_tangent(basis, edges, sign * pieces[i].times, rest);
      };
      Barvinok(0, degree_position_, leaf, stop_)
          .decompose_tangent(tangent.basis, tangent.rows, fan_.tangents->lattice,
                             fan_.tangent_limit, piece_part);
    }
  }

  void emit_tangent(const Basis& basis, const Matrix& edges, int64_t sign, Part part) {
    cone_.part = part;
    cone_.sign = sign;
    Group group = set_group(basis, false);
    cone_.denominator = 1;
    // The columns are multiples of the facet forms.
    const Int common = basis.determinant() / cone_.root_order;
    cone_.edges.clear();
    for (int j : positions_) {
      cone_.edges.push_back({&edges[j], 1});
      cone_.edges.back().least = is_open(basis.column(j), inward_);
      round(cone_.edges.back(), dot(basis.column(j), *cone_.ray) / common);
    }
    cone_.stride = group.take_longest_run(cone_.run);
    cone_.starts.clear();
    group.for_each(0, group.order(), [&](const std::vector<int64_t>& start) {
      cone_.starts.insert(cone_.starts.end(), start.begin(), start.end());
    });
    cone_.characters.assign(positions_.size() + 2, 0);
    visit_(cone_);
  }

  Group set_group(const Basis& basis, bool with_degree) {
    positions_.clear();
    for (int j = 0; j < basis.rank(); ++j)
      if (j != degree_position_) positions_.push_back(j);
    if (with_degree) positions_.push_back(degree_position_);
    Group group(basis, positions_);
    cone_.root_order = group.modulus();
    residue_ = fan_.only_degree.value_or(0) % cone_.degree;
    cone_.first_residue = residue_.mod(cone_.root_order);
    return group;
  }

  // Rounds the bound of an edge's form, which has this value on the ray, for the first residue.
  void round(Cone::Edge& edge, const Int& value) const {
    const Int& degree = cone_.degree;
    edge.remainder = value % degree;
    edge.whole = ((value - edge.remainder) / degree).mod(cone_.root_order);
    edge.gap = (-edge.remainder * residue_ - edge.least) % degree + edge.least;
    edge.carry = ((edge.remainder * residue_ + edge.gap) / degree).mod(cone_.root_order);
  }

  const Fan& fan_;
  Stop& stop_;
  const std::function<void(const Cone&)>& visit_;
  Basis basis_;
  std::vector<int> binomial_of_;
  Cone cone_{};
  Vector inward_;
  int degree_position_ = 0;
  std::vector<int> positions_;
  Int residue_;
};

}  // namespace

void for_each_cone(const Fan& fan, const Share& share, Stop& stop,
                   const std::function<void(const Cone&)>& visit) {
  Walker walker(fan, stop, visit);
  for (int64_t simplex = share.begin; simplex < share.end; ++simplex)
    walker.walk(simplex, share.part);
}

std::pair<double, double> descend(const Fan& fan, size_t simplex, Stop& stop) {
  // One of very many parts holds one cone, unless the cones are even more.
  constexpr int64_t kParts = int64_t{1} << 62;
  const Part part{static_cast<int64_t>(std::mt19937_64(simplex)() % kParts), kParts};
  std::pair<double, double> end;
  struct Enough {};
  const std::function<void(const Cone&)> visit = [&](const Cone& cone) {
    end.first = static_cast<double>(kParts) / cone.part.count;
    end.second = cone.tangent ? cone.starts.size() / cone.edges.size() * cone.run
                              : cone.denominator.to_double();
    if (cone.part.count == 1) throw Enough();
  };
  try {
    Walker(fan, stop, visit).walk(simplex, part);
  } catch (Enough) {
  }
  return end;
}

}  // namespace gehrhart
