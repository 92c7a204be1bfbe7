// The edges of the perturbed polytope, and a spanning tree of them (Avis and Fukuda's reverse
// search).
//
// The right-hand side is b + e b' + e^2 a_1 + e^3 a_2 + ..., for a tiny e and the columns a of the
// root's basis, which makes the polytope simple. A basis's parent is where the simplex method goes,
// by Dantzig's rule, to minimize the low cost.

// Plain numbers side by side, with the comparisons that Vec lacks.
typedef double Numbers __attribute__((vector_size(8 * kLanes)));

template <class To>
inline To read(const void* source) {
  To result;
  std::memcpy(static_cast<void*>(&result), source, sizeof(To));
  return result;
}
inline Numbers larger(Numbers a, Numbers b) { return a > b ? a : b; }
inline Numbers smaller(Numbers a, Numbers b) { return a < b ? a : b; }

// a b - c d with a relative error below 2^-52, and so with the right sign (Kahan).
inline double cross(double a, double b, double c, double d) {
  const double rounded = c * d;
  return std::fma(a, b, -rounded) - std::fma(c, d, -rounded);
}

// The same over a divisor of it; exact if that is below 2^49.
inline Vec cross_over(Vec a, Vec b, Vec c, Vec d, Vec reciprocal) {
  const Vec rounded = c * d, magic = broadcast(0x1.8p52);
  return fmadd(fmsub(a, b, rounded) - fmsub(c, d, rounded), reciprocal, magic) - magic;
}

struct Pivot {
  int row, column;
};

class Pivots {
 public:
  explicit Pivots(const Integrals& integrals)
      : order_(integrals.root.basic.begin(), integrals.root.basic.begin() + integrals.root.bounded),
        weights_(integrals.root.bounded) {
    double copies = 1;
    for (const Copies& monomial : integrals.monomials)
      copies = std::max(copies, std::accumulate(monomial.begin(), monomial.end(), 0.0));
    // An entry times any number of copies has to stay small enough for a modular product.
    limit_ = 0x1p48 / copies;
    const Tableau& root = integrals.root;
    for (int i = 0; i <= root.high_cost(); ++i)
      for (int k = 0; k < root.stride(); ++k) require(std::abs(root.at(i, k)), i < root.rows);
    require(root.determinant, true);
  }

  void apply(const Tableau& from, Pivot pivot, Tableau& to) const {
    const int r = pivot.row, k = pivot.column, end = from.value() + kLanes;
    if (to.entries.empty()) to = from;
    to.basic = from.basic;
    to.nonbasic = from.nonbasic;
    std::swap(to.basic[r], to.nonbasic[k]);
    to.determinant = from.at(r, k);
    const Vec element = broadcast(to.determinant), reciprocal = broadcast(1 / from.determinant);
    const double* pivot_row = from.row(r);
    Numbers largest[2] = {};
    for (int i = 0; i <= from.high_cost(); ++i) {
      const double* source = from.row(i);
      double* target = to.row(i);
      if (i == r) {
        std::copy(source, source + end, target);
        target[k] = from.determinant;
        continue;
      }
      Numbers squares = {};
      const auto update = [&](int j, Vec multiple) {
        const Vec next = cross_over(read<Vec>(source + j), element, multiple,
                                    read<Vec>(pivot_row + j), reciprocal);
        std::memcpy(target + j, &next, sizeof(Vec));
        const Numbers numbers = read<Numbers>(&next);
        squares = larger(squares, numbers * numbers);
      };
      const Vec multiple = broadcast(source[k]);
      for (int j = 0; j < from.value(); j += kLanes) update(j, multiple);
      // The cost of the perturbation is not needed, and would be the first number to overflow.
      const Numbers first_only = {source[k]};
      update(from.value(), i < from.rows ? multiple : read<Vec>(&first_only));
      target[k] = -source[k];
      largest[i < from.rows] = larger(largest[i < from.rows], squares);
    }
    for (const bool is_row : {false, true}) {
      double square = 0;
      for (size_t lane = 0; lane < kLanes; ++lane) square = std::max(square, largest[is_row][lane]);
      require(std::sqrt(square), is_row);
    }
  }

  // The pivots that lead to the children, in the order of their columns.
  void children(const Tableau& tableau, std::vector<Pivot>& found) {
    found.clear();
    // The row that leaves has the greatest entry over its right-hand side.
    for (int i = 0; i < tableau.bounded; ++i) {
      const double value = tableau.at(i, tableau.value());
      const double next = tableau.at(i, tableau.perturbation());
      weights_[i] = value > 0 ? 1 / value : next > 0 ? 0x1p200 / next : kUnranked;
    }
    const double* costs = tableau.row(tableau.low_cost());
    for (int first = 0; first < tableau.columns; first += kLanes) {
      Numbers best = {}, second = {}, rows = {}, row = {};
      for (int i = 0; i < tableau.bounded; ++i, row += 1) {
        const Numbers ratios = read<Numbers>(tableau.row(i) + first) * weights_[i];
        second = larger(second, smaller(best, ratios));
        rows = ratios > best ? row : rows;
        best = larger(best, ratios);
      }
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const int k = first + lane;
        if (costs[k] <= 0) continue;
        const double close = std::min(best[lane] * (1 - 0x1p-40), kUnranked);
        const int r =
            second[lane] < close ? static_cast<int>(rows[lane]) : leaving(tableau, k, close);
        if (leads_back(tableau, {r, k})) found.push_back({r, k});
      }
    }
  }

 private:
  static constexpr double kUnranked = 0x1p400;

  void require(double size, bool is_row) const {
    if (size > (is_row ? limit_ : 0x1p48))
      throw std::overflow_error(
          "the minors of the constraints are too large for the residue engine");
  }

  // The exact ratio test, among the rows that rounding cannot tell apart.
  int leaving(const Tableau& tableau, int k, double close) const {
    int best = -1;
    for (int i = 0; i < tableau.bounded; ++i)
      if (tableau.at(i, k) > 0 && tableau.at(i, k) * weights_[i] >= close &&
          (best < 0 || leaves_before(tableau, k, i, best)))
        best = i;
    if (best < 0) throw std::invalid_argument("the polyhedron is unbounded");
    return best;
  }

  bool leaves_before(const Tableau& tableau, int k, int i, int j) const {
    const auto compare = [&](int column) {
      return cross(tableau.at(i, column), tableau.at(j, k), tableau.at(j, column),
                   tableau.at(i, k));
    };
    for (const int column : {tableau.value(), tableau.perturbation()})
      if (const double sign = compare(column)) return sign < 0;
    for (const int variable : order_) {
      if (variable == tableau.basic[i]) return false;
      if (variable == tableau.basic[j]) return true;
      const auto place = std::find(tableau.nonbasic.begin(), tableau.nonbasic.end(), variable);
      if (place != tableau.nonbasic.end())
        if (const double sign = compare(place - tableau.nonbasic.begin())) return sign < 0;
    }
    throw std::logic_error("two rows of a basis's inverse are proportional");
  }

  // After the pivot, is the variable that left the one with the least cost, and the first such?
  bool leads_back(const Tableau& tableau, Pivot pivot) const {
    const double *costs = tableau.row(tableau.low_cost()), *row = tableau.row(pivot.row);
    const double cost = costs[pivot.column];
    const Vec element = broadcast(row[pivot.column]), multiple = broadcast(cost);
    const Vec reciprocal = broadcast(1 / tableau.determinant);
    Numbers least = {};
    for (int j = 0; j < tableau.columns; j += kLanes) {
      const Vec next =
          cross_over(read<Vec>(costs + j), element, multiple, read<Vec>(row + j), reciprocal);
      least = smaller(least, read<Numbers>(&next));
    }
    double lowest = 0;
    for (size_t lane = 0; lane < kLanes; ++lane) lowest = std::min(lowest, least[lane]);
    if (lowest != -cost) return lowest > -cost;
    for (int j = 0; j < tableau.columns; ++j)
      if (tableau.nonbasic[j] < tableau.basic[pivot.row] &&
          std::rint(cross(costs[j], row[pivot.column], cost, row[j]) / tableau.determinant) ==
              -cost)
        return false;
    return true;
  }

  std::vector<int> order_;
  std::vector<double> weights_;
  double limit_;
};

// All feasible bases, depth first, from any one of them on.
class Walk {
 public:
  Walk(const Integrals& integrals, const Path& path) : pivots_(integrals), nodes_(1) {
    nodes_[0].tableau = integrals.root;
    pivots_.children(nodes_[0].tableau, nodes_[0].children);
    for (const int child : path) descend(child);
  }

  const Tableau& tableau() const { return nodes_[path_.size()].tableau; }
  const Path& path() const { return path_; }

  bool advance() {
    size_t child = 0;
    for (; child == nodes_[path_.size()].children.size(); path_.pop_back()) {
      if (path_.empty()) return false;
      child = path_.back() + 1;
    }
    descend(child);
    return true;
  }

 private:
  struct Node {
    Tableau tableau;
    std::vector<Pivot> children;
  };

  void descend(int child) {
    if (nodes_.size() == path_.size() + 1) nodes_.emplace_back();
    const Node& parent = nodes_[path_.size()];
    Node& node = nodes_[path_.size() + 1];
    pivots_.apply(parent.tableau, parent.children.at(child), node.tableau);
    pivots_.children(node.tableau, node.children);
    path_.push_back(child);
  }

  Pivots pivots_;
  std::vector<Node> nodes_;
  Path path_;
};
