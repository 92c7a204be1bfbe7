#include "chambers.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <unordered_map>
#include <utility>

#include "../linear/simplex.hpp"

namespace gehrhart::parametric {
namespace {

constexpr int kNone = -1;
// In place of a wall, for a slack whose sign does not depend on the parameters.
constexpr int kAlways = -1, kNever = -2;

// A basis, with the slacks of the other rows in terms of its own and of the parameters:
// determinant * slack of others[j] = table[j] . (slacks of the basis, q, 1).
struct Dictionary {
  std::vector<int> basis, others;
  Int determinant = 1;
  Matrix table;
  // Where each of the others holds at the vertex.
  std::vector<int> walls;
  // The vertex last found at the end of each edge. It stays right as long as it is feasible.
  std::vector<int> ends;
  // The last search that tested it, with the outcome, and the last that listed it.
  int tested = kNone, listed = kNone;
  bool feasible = false;

  // Exchanges others[j] for basis[i].
  Dictionary pivot(size_t j, size_t i) const {
    Dictionary next{basis, others, abs(table[j][i]), table, {}, {}};
    std::swap(next.basis[i], next.others[j]);
    Vector& leaving = next.table[j];
    leaving[i] = -determinant;
    if (table[j][i].sign() > 0)
      for (Int& entry : leaving) entry.negate();
    for (size_t l = 0; l < table.size(); ++l) {
      const Int& multiple = table[l][i];
      if (l == j || (!multiple && next.determinant == determinant)) continue;
      Vector& row = next.table[l];
      row[i] = 0;
      for (size_t c = 0; c < row.size(); ++c)
        if (row[c] || leaving[c])
          row[c] = (row[c] * next.determinant + multiple * leaving[c]) / determinant;
    }
    return next;
  }

  // The sign that the relaxation gives to x times slack a less y times slack b.
  int relaxed_sign(size_t a, const Int& x, size_t b, const Int& y) const {
    int first = others[a], sign = 1;
    if (y && others[b] < first) first = others[b], sign = -1;
    for (size_t i = 0; i < basis.size(); ++i) {
      if (basis[i] > first) continue;
      if (const int here = (y * table[b][i] - x * table[a][i]).sign())
        first = basis[i], sign = here;
    }
    return sign;
  }
};

class Search {
 public:
  Search(const Polytope& polytope, const Require& require, Stop& stop)
      : polytope_(polytope), rank_(polytope.dimension), require_(require), stop_(stop) {}

  Complex run(const Vector& inside) {
    move_to(inside, Vector(inside.size()));
    add_chamber(make_feasible(first_basis()));
    for (size_t c = 0; c < chambers_.size(); ++c) cross_walls(c);

    Complex result{std::move(walls_), {}, {chambers_.begin(), chambers_.end()}};
    std::vector<int> numbers(vertices_.size(), kNone);
    for (Chamber& chamber : result.chambers) {
      for (int& vertex : chamber.vertices) {
        if (numbers[vertex] == kNone) {
          numbers[vertex] = static_cast<int>(result.bases.size());
          result.bases.push_back(vertices_[vertex].basis);
        }
        vertex = numbers[vertex];
      }
    }
    return result;
  }

 private:
  // The parameters are point + delta direction + delta^2 e_1 + delta^3 e_2 + ..., on no wall.
  void move_to(Vector point, Vector direction) {
    point_ = std::move(point);
    direction_ = std::move(direction);
    signs_.assign(walls_.size(), 0);
    ++search_;
  }

  int sign_at_point(const Vector& form) const {
    if (const int sign = dot(form, point_).sign()) return sign;
    if (const int sign = dot(form, direction_).sign()) return sign;
    for (const Int& entry : form)
      if (entry) return entry.sign();
    return 0;
  }

  bool holds(int wall) {
    if (wall < 0) return wall == kAlways;
    if (!signs_[wall]) signs_[wall] = static_cast<signed char>(sign_at_point(walls_[wall]));
    return signs_[wall] > 0;
  }

  bool all_hold(const std::vector<int>& walls) {
    return std::all_of(walls.begin(), walls.end(), [&](int wall) { return holds(wall); });
  }

  bool is_feasible(int vertex) {
    Dictionary& d = vertices_[vertex];
    if (d.tested != search_) d.tested = search_, d.feasible = all_hold(d.walls);
    return d.feasible;
  }

  void use(double bytes) {
    if ((bytes_ += bytes) < next_report_) return;
    require_(bytes_);
    next_report_ = 2 * bytes_;
  }

  int number_of_wall(Vector form) {
    Int divisor;
    for (const Int& entry : form) divisor = gcd(divisor, entry);
    for (Int& entry : form) entry = entry / divisor;
    const auto [place, added] = wall_numbers_.emplace(form, static_cast<int>(walls_.size()));
    if (added) {
      use(300 + 100.0 * form.size());
      walls_.push_back(std::move(form));
      signs_.push_back(0);
      bounded_by_.emplace_back();
    }
    return place->second;
  }

  int wall_of(const Dictionary& d, size_t j) {
    const auto begin = d.table[j].begin() + rank_, constant = d.table[j].end() - 1;
    if (std::any_of(begin, constant, [](const Int& entry) { return bool(entry); }))
      return number_of_wall({begin, constant + 1});
    return (*constant ? constant->sign() : d.relaxed_sign(j, 1, j, 0)) > 0 ? kAlways : kNever;
  }

  std::vector<bool> key(const Dictionary& d) const {
    std::vector<bool> members(polytope_.rows.size());
    for (int row : d.basis) members[row] = true;
    return members;
  }

  int add_vertex(Dictionary d) {
    stop_.check();
    for (size_t j = 0; j < d.others.size(); ++j) d.walls.push_back(wall_of(d, j));
    d.ends.assign(rank_, kNone);
    use(600 + 60.0 * rank_ + d.others.size() * (50 + 16.0 * (rank_ + point_.size())));
    vertex_numbers_[key(d)] = static_cast<int>(vertices_.size());
    vertices_.push_back(std::move(d));
    return static_cast<int>(vertices_.size()) - 1;
  }

  int exchange(int vertex, size_t j, size_t i) {
    const Dictionary& d = vertices_[vertex];
    std::vector<bool> members = key(d);
    members[d.basis[i]] = false;
    members[d.others[j]] = true;
    const auto known = vertex_numbers_.find(members);
    return known != vertex_numbers_.end() ? known->second : add_vertex(d.pivot(j, i));
  }

  // The coordinates start as the basis, and leave it one by one.
  int first_basis() {
    Dictionary d{std::vector<int>(rank_, kNone), {}, 1, polytope_.rows, {}, {}};
    for (size_t j = 0; j < d.table.size(); ++j) d.others.push_back(static_cast<int>(j));
    for (int i = 0; i < rank_; ++i) {
      stop_.check();
      size_t j = 0;
      while (j < d.table.size() && !d.table[j][i]) ++j;
      if (j == d.table.size()) throw std::logic_error("a parametric polytope has a line");
      d = d.pivot(j, i);
      d.table.erase(d.table.begin() + j);
      d.others.erase(d.others.begin() + j);
    }
    return add_vertex(std::move(d));
  }

  // The dual simplex method without an objective, by Bland's rule. kNone if the polytope is empty.
  int make_feasible(int vertex) {
    while (!is_feasible(vertex)) {
      const Dictionary& d = vertices_[vertex];
      int row = kNone, column = kNone;
      for (int j = 0; j < static_cast<int>(d.others.size()); ++j)
        if (!holds(d.walls[j]) && (row == kNone || d.others[j] < d.others[row])) row = j;
      for (int i = 0; i < rank_; ++i)
        if (d.table[row][i].sign() > 0 && (column == kNone || d.basis[i] < d.basis[column]))
          column = i;
      if (column == kNone) return kNone;
      vertex = exchange(vertex, row, column);
    }
    return vertex;
  }

  // The ratio test: the row that ends the edge along which basis[i] gains slack.
  size_t blocking_row(const Dictionary& d, size_t i) {
    int best = kNone;
    difference_.resize(point_.size());
    for (int j = 0; j < static_cast<int>(d.others.size()); ++j) {
      if (d.table[j][i].sign() >= 0) continue;
      if (best != kNone) {
        const Int x = -d.table[best][i], y = -d.table[j][i];
        for (size_t c = 0; c < difference_.size(); ++c)
          difference_[c] = x * d.table[j][rank_ + c] - y * d.table[best][rank_ + c];
        const int sign = sign_at_point(difference_);
        if ((sign ? sign : d.relaxed_sign(j, x, best, y)) > 0) continue;
      }
      best = j;
    }
    if (best == kNone) throw std::logic_error("a parametric polytope is unbounded");
    return best;
  }

  std::vector<int> list_vertices(int start) {
    if (start == kNone) throw std::logic_error("a parametric polytope is empty at its start");
    std::vector<int> found{start};
    vertices_[start].listed = search_;
    for (size_t next = 0; next < found.size(); ++next) {
      stop_.check();
      Dictionary& d = vertices_[found[next]];
      for (int i = 0; i < rank_; ++i) {
        int& end = d.ends[i];
        if (end == kNone || !is_feasible(end)) end = exchange(found[next], blocking_row(d, i), i);
        if (std::exchange(vertices_[end].listed, search_) != search_) found.push_back(end);
      }
    }
    return found;
  }

  LinearProgram program(const std::vector<int>& walls) {
    Matrix rows;
    for (int wall : walls) rows.push_back(walls_[wall]);
    return LinearProgram(polytope_.parameters, rows, {}, stop_);
  }

  int add_chamber(int start) {
    Chamber chamber{{}, {}, list_vertices(start)};
    use(500 + 60.0 * chamber.vertices.size());
    std::vector<int> walls;
    std::vector<char> seen(walls_.size());
    for (int vertex : chamber.vertices)
      for (int wall : vertices_[vertex].walls)
        if (wall >= 0 && !std::exchange(seen[wall], true)) walls.push_back(wall);
    LinearProgram all = program(walls);
    all.hidden_equations(stop_);
    const std::vector<char> is_facet = all.facets(stop_);
    const int number = static_cast<int>(chambers_.size());
    for (size_t i = 0; i < walls.size(); ++i) {
      if (!is_facet[i]) continue;
      chamber.walls.push_back(walls[i]);
      bounded_by_[walls[i]].push_back(number);
    }
    chambers_.push_back(std::move(chamber));
    return number;
  }

  // Chambers meet face to face, so one point beyond the middle of a facet finds its neighbour.
  void cross_walls(size_t number) {
    Chamber& chamber = chambers_[number];
    const LinearProgram whole = program(chamber.walls);
    for (int wall : chamber.walls) {
      LinearProgram facet = whole;
      facet.restrict_to(walls_[wall], stop_);
      facet.hidden_equations(stop_);
      Vector outward = walls_[wall];
      for (Int& entry : outward) entry.negate();
      const int opposite = number_of_wall(outward);
      move_to(facet.interior(), std::move(outward));
      int beyond = Chamber::kOutside;
      for (int known : bounded_by_[opposite])
        if (all_hold(chambers_[known].walls)) beyond = known;
      if (beyond == Chamber::kOutside) {
        const auto& old = chamber.vertices;
        const auto kept =
            std::find_if(old.begin(), old.end(), [&](int v) { return is_feasible(v); });
        const int start = kept != old.end() ? *kept : make_feasible(old[0]);
        if (start != kNone) beyond = add_chamber(start);
      }
      chamber.neighbours.push_back(beyond);
    }
  }

  const Polytope& polytope_;
  const int rank_;
  const Require& require_;
  Stop& stop_;
  double bytes_ = 0, next_report_ = 1 << 24;

  // Deques, since references outlive additions.
  std::deque<Dictionary> vertices_;
  std::deque<Chamber> chambers_;
  std::unordered_map<std::vector<bool>, int> vertex_numbers_;
  Matrix walls_;
  std::map<Vector, int> wall_numbers_;
  // For each wall, the chambers of which it is a facet.
  std::vector<std::vector<int>> bounded_by_;

  int search_ = 0;
  Vector point_, direction_, difference_;
  // Of the walls at the point; 0 until needed.
  std::vector<signed char> signs_;
};

}  // namespace

Complex find_chambers(const Polytope& polytope, const Vector& inside, const Require& require,
                      Stop& stop) {
  return Search(polytope, require, stop).run(inside);
}

}  // namespace gehrhart::parametric
