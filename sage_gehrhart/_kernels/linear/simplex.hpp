// The simplex method, in exact integers.
//
// In: rows (a, b) that stand for a.x + b >= 0 or = 0, with x free. Out: optima, the rows that
// vanish on the whole polyhedron, and its facets. Every row and coordinate is kept as an affine
// function of the nonbasic variables, whose entries are minors of the input (Edmonds's pivoting).
#pragma once

#include <vector>

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

class LinearProgram {
 public:
  LinearProgram(int dimension, const Matrix& inequalities, const Matrix& equations, Stop& stop);

  // The methods below need a feasible program.
  bool feasible() const { return feasible_; }
  // A basis of the lineality space.
  Matrix lines() const;
  // Moves to a maximum of a linear form. If there is none, it returns false and sets ray().
  bool maximize(const Vector& form, Stop& stop);
  // The current point times a positive integer, and then that integer.
  Vector point() const;
  // The numerator and the positive denominator of the last maximum.
  std::pair<Int, Int> optimum() const { return {rows_.back().constant, rows_.back().scale}; }
  const Vector& ray() const { return ray_; }
  // Adds an equation. The program may become infeasible.
  void restrict_to(const Vector& equation, Stop& stop);

  // Marks the inequalities that hold with equality everywhere, and sets interior() to a point,
  // in the form of point(), at which all others are positive.
  std::vector<char> hidden_equations(Stop& stop);
  const Vector& interior() const { return interior_; }
  // After hidden_equations(): the dimension, and one inequality for each facet, the first of
  // equals.
  int dimension() const { return static_cast<int>(columns_.size()); }
  std::vector<char> facets(Stop& stop);

  // The number of entries that pivots have updated.
  int64_t work() const { return work_; }
  int64_t size() const { return static_cast<int64_t>(rows_.size()) * (dimension() + 8); }

 private:
  // The function (entries . nonbasic variables + constant) / scale. The scale is the determinant
  // at the row's last change, so that a pivot need not touch the rows that lack its variable.
  struct Row {
    Vector entries;
    Int constant, scale = 1;
    // Whether steps must keep it nonnegative.
    bool binding = false;
  };
  enum class Outcome { kOptimal, kUnbounded, kReached };
  enum class Until { kOptimal, kNonnegative, kPositive };
  static constexpr int kFree = -1;

  int objective() const { return static_cast<int>(rows_.size()) - 1; }
  void rescale(Row& row) const;
  void pivot(int row, int column, Stop& stop);
  void drop(int column);
  void set_objective(const Vector& form);
  bool eliminate(int row, Stop& stop);
  // The binding row that first stops a step along a column, or -1.
  int blocking(int column, int direction) const;
  // Increases sign * row. With kPositive it stops before the step that would make that positive.
  Outcome climb(int row, int sign, Until until, Stop& stop);
  Vector along(int column, int direction) const;

  // The inequalities, the coordinates, and the objective.
  std::vector<Row> rows_;
  int count_;
  // The inequality that is each column's variable, or kFree.
  std::vector<int> columns_;
  Int determinant_ = 1;
  bool feasible_ = true;
  Vector ray_, interior_;
  // The step that climb() stopped before.
  int last_column_ = 0, last_direction_ = 0, last_blocking_ = -1;
  int64_t work_ = 0;
};

}  // namespace gehrhart
