// What the moment engine sums, as exact data for the modular kernels.
//
// In: a tree of cones, the grading, and a weight g(l_1, ..., l_r) in integer linear forms. Out: deg
// v and l_j(v) for each generator v, and each leaf's offsets. An "offset" is a lattice point
//     o = the sum of (m_i / modulus) v_i,  0 <= m_i < modulus, or 0 < m_i <= modulus if v_i is
//     open,
// so that the leaf's lattice points are the offsets plus natural multiples of its generators v_i.
#pragma once

#include <memory>

#include "../exact/exponents.hpp"
#include "../modular/share.hpp"
#include "spaces.hpp"
#include "tree.hpp"

namespace gehrhart {

struct Moments {
  // The factors form + constant, for the next `count` forms, whose product has this power.
  // At every point that is visited, the product is below 2^45 in size.
  struct Pack {
    int count, power;
  };

  std::shared_ptr<const Tree> tree;
  // For each generator, its degree and the values of the weight's forms.
  Vector degrees;
  Matrix values;
  // For each node, the forms that do not vanish on all generators from there down.
  std::vector<Variables> variables;

  // The weights are either polynomials in the forms,
  std::shared_ptr<const Exponents> exponents;
  // or one product of linear factors that is evaluated point by point. For its integral, the
  // generators are stretched to degree `period`.
  std::vector<Pack> packs;
  std::vector<int64_t> constants;
  int64_t period = 1;

  // Fills in the degrees, values and variables.
  void measure(const Vector& grading, const Matrix& forms) {
    std::vector<Variables> own;
    for (const Vector& generator : tree->generators) {
      degrees.push_back(dot(grading, generator));
      values.emplace_back();
      own.push_back(0);
      for (size_t j = 0; j < forms.size(); ++j) {
        values.back().push_back(dot(forms[j], generator));
        if (values.back().back()) own.back() |= Variables{1} << j % 64;
      }
    }
    variables.resize(tree->nodes.size());
    for (size_t id = variables.size(); --id;) {
      const Tree::Node& node = tree->nodes[id];
      variables[id] = own[node.generator];
      for (int child : node.children) variables[id] |= variables[child];
      for (int index = node.begin; index < node.inner; ++index) {
        const Tree::Leaf& leaf = tree->leaves[index];
        for (size_t i = 0; i < leaf.generators.size(); ++i)
          if (leaf.offsets.moves(static_cast<int>(i))) variables[id] |= own[leaf.generators[i]];
      }
    }
  }

  // Calls visit(multiples, degree) for this part of a leaf's offsets of degree below `length`.
  // An offset is the sum of the generators times `multiples`, over the modulus of the group.
  // At infinity it is reflected in the parallelepiped. Unless `whole`, it lacks the generators
  // whose start the tree's nodes see to.
  template <class Visit>
  void for_each_offset(const Tree::Leaf& leaf, Part part, bool at_infinity, size_t length,
                       bool whole, Stop& stop, Visit visit) const {
    const int64_t modulus = leaf.offsets.modulus();
    if (modulus >> 45) throw std::overflow_error("a cone has too many offsets");
    const auto start = [&](int64_t index) {
      return static_cast<int64_t>(static_cast<__int128>(leaf.offsets.order()) * index / part.count);
    };
    std::vector<int64_t> multiples(leaf.generators.size()), capped(multiples.size());
    std::vector<char> counts;
    // One step of a generator of at least this degree is too far, so its true degree is not needed.
    const Int far = Int(static_cast<int64_t>(length)) * modulus;
    for (size_t i = 0; i < multiples.size(); ++i) {
      counts.push_back(whole || leaf.offsets.moves(static_cast<int>(i)));
      capped[i] = std::min(degrees[leaf.generators[i]], far).word();
    }
    const auto walk = [&](auto zero) {
      using Sum = decltype(zero);
      const Sum limit = static_cast<Sum>(length) * modulus;
      const double inverse = 1.0 / static_cast<double>(modulus);
      leaf.offsets.for_each(start(part.index), start(part.index + 1), [&](const auto& residues) {
        stop.check();
        Sum degree = 0;
        for (size_t i = 0; i < multiples.size(); ++i) {
          const int64_t multiple = residues[i] == 0 && leaf.open[i] ? modulus : residues[i];
          multiples[i] = !counts[i] ? 0 : at_infinity ? modulus - multiple : multiple;
          degree += static_cast<Sum>(multiples[i]) * capped[i];
        }
        // The quotient is an integer below 2^45, so rounding finds it; a division is far slower.
        if (degree < limit) visit(multiples, size_t(static_cast<double>(degree) * inverse + 0.5));
      });
    };
    if (length >> 45) throw std::overflow_error("a series has too many coefficients");
    if ((far * modulus * static_cast<int64_t>(multiples.size())).is_word())
      walk(int64_t{});
    else
      walk(__int128{});
  }
};

}  // namespace gehrhart
