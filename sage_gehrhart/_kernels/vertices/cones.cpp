#include "cones.hpp"

#include <algorithm>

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

// The form of edge j is `wholes[j]` times the grading plus the form that `remainder` belongs to.
void list_characters(Cone& cone, const Group& group, const std::vector<int64_t>& wholes) {
  const int64_t order = group.modulus();
  const size_t edges = cone.edges.size();
  cone.characters.clear();
  group.for_each(0, group.order(), [&](const std::vector<int64_t>& character) {
    const auto complex = std::find_if(character.begin(), character.end(),
                                      [&](int64_t a) { return a != 0 && 2 * a != order; });
    if (complex != character.end() && 2 * *complex > order) return;
    int64_t on_k = character[edges], wave = 0;
    for (size_t j = 0; j < edges; ++j) on_k += character[j] * wholes[j];
    on_k %= order;
    if (cone.period->characters > 1) {
      // The ray is a lattice point, so the character's phase on it is a whole number of turns.
      __int128 phase = static_cast<__int128>(on_k) * cone.degree.word();
      for (size_t j = 0; j < edges; ++j)
        phase += static_cast<__int128>(character[j]) * cone.edges[j].remainder.word();
      wave = static_cast<int64_t>(phase / order) % cone.period->characters;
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
    cone_.degree_position = fan_.enter(simplex, basis_);
    cone_.ray = &fan_.rays[fan_.ray(simplex)];
    cone_.degree = dot(*cone_.ray, fan_.rows.back());
    if (fan_.periods.empty()) return emit(basis_, nullptr, 1, part);
    cone_.period = &fan_.periods[fan_.ray(simplex)];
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
    Barvinok(fan_.roots_order, cone_.degree_position, leaf, stop_)
        .decompose(basis_, forms, *cone_.ray, cone_.period->characters, part);
  }

 private:
  void emit(const Basis& basis, const Matrix* forms, int sign, Part part) {
    cone_.part = part;
    cone_.basis = &basis;
    cone_.sign = sign;
    cone_.edges.clear();
    std::vector<char> tight(fan_.binomials.size());
    for (int j = 0; j < basis.rank(); ++j) {
      if (j == cone_.degree_position) continue;
      Cone::Edge edge{j, 1, 0, 0, 0, 0, 0};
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
    if (cone_.period) add_periodic_data(basis, forms);
    visit_(cone_);
  }

  void add_periodic_data(const Basis& basis, const Matrix* forms) {
    std::vector<int> positions;
    for (const Cone::Edge& edge : cone_.edges) positions.push_back(edge.position);
    positions.push_back(cone_.degree_position);
    const Group group(basis, positions);
    const int64_t order = cone_.root_order = group.modulus();
    const Int& degree = cone_.degree;
    const Int residue = fan_.only_degree.value_or(0) % degree;
    cone_.first_residue = residue.mod(order);
    std::vector<int64_t> wholes;
    for (Cone::Edge& edge : cone_.edges) {
      const Int value =
          dot(forms ? (*forms)[edge.position] : fan_.rows[basis.name(edge.position)], *cone_.ray);
      edge.remainder = value % degree;
      wholes.push_back(((value - edge.remainder) / degree).mod(order));
      edge.gap = (-edge.remainder * residue - edge.least) % degree + edge.least;
      edge.carry = ((edge.remainder * residue + edge.gap) / degree).mod(order);
    }
    list_characters(cone_, group, wholes);
  }

  const Fan& fan_;
  Stop& stop_;
  const std::function<void(const Cone&)>& visit_;
  Basis basis_;
  std::vector<int> binomial_of_;
  Cone cone_{};
  Vector inward_;
};

}  // namespace

void for_each_cone(const Fan& fan, const Share& share, Stop& stop,
                   const std::function<void(const Cone&)>& visit) {
  Walker walker(fan, stop, visit);
  for (int64_t simplex = share.begin; simplex < share.end; ++simplex)
    walker.walk(simplex, share.part);
}

}  // namespace gehrhart
