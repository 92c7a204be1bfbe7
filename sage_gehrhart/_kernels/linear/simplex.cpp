#include "simplex.hpp"

#include <algorithm>

namespace gehrhart {
namespace {

// After this many pivots without progress, Bland's rule takes over, which cannot cycle.
constexpr int kPatience = 40;

}  // namespace

LinearProgram::LinearProgram(int dimension, const Matrix& inequalities, const Matrix& equations,
                             Stop& stop)
    : count_(static_cast<int>(inequalities.size())), columns_(dimension, kFree) {
  for (const Vector& row : inequalities)
    rows_.push_back({{row.begin(), row.begin() + dimension}, row.at(dimension)});
  for (int j = 0; j <= dimension; ++j) {
    rows_.push_back({Vector(dimension), 0});
    if (j < dimension) rows_.back().entries[j] = 1;
  }
  for (const Vector& equation : equations)
    if (restrict_to(equation, stop), !feasible_) return;

  // Sparse rows with small entries become the variables, which keeps all others so.
  std::vector<std::pair<int, int>> order;
  for (int i = 0; i < count_; ++i) {
    order.emplace_back(0, i);
    for (const Int& entry : rows_[i].entries) order.back().first += entry.bits();
  }
  std::sort(order.begin(), order.end());
  for (const auto& [size, i] : order)
    for (int c = 0; c < this->dimension(); ++c)
      if (columns_[c] == kFree && rows_[i].entries[c]) {
        pivot(i, c, stop);
        break;
      }

  for (bool again = true; again;) {
    for (int i = 0; i < count_; ++i) rows_[i].binding = rows_[i].constant.sign() >= 0;
    int i = 0;
    while (i < count_ && rows_[i].binding) ++i;
    if ((again = i < count_) && climb(i, 1, Until::kNonnegative, stop) != Outcome::kReached)
      again = feasible_ = false;
  }
}

void LinearProgram::rescale(Row& row) const {
  if (row.scale == determinant_) return;
  for (Int& entry : row.entries)
    if (entry) entry = entry * determinant_ / row.scale;
  row.constant = row.constant * determinant_ / row.scale;
  row.scale = determinant_;
}

void LinearProgram::pivot(int r, int column, Stop& stop) {
  stop.check();
  rescale(rows_[r]);
  Row chosen = rows_[r];
  const bool negative = chosen.entries[column].sign() < 0;
  if (negative) {
    for (Int& entry : chosen.entries) entry.negate();
    chosen.constant.negate();
  }
  const Int next = chosen.entries[column];
  for (Row& row : rows_) {
    if (!row.entries[column]) continue;
    const Int multiple = row.entries[column];
    const bool same = next == row.scale;
    const ExactDivisor divisor(row.scale);
    const auto update = [&](Int& entry, const Int& other) {
      if (other || (entry && !same)) entry = divisor.cross(next, entry, multiple, other);
    };
    for (size_t c = 0; c < row.entries.size(); ++c) update(row.entries[c], chosen.entries[c]);
    update(row.constant, chosen.constant);
    row.entries[column] = (negative ? -multiple : multiple) * determinant_ / row.scale;
    row.scale = next;
    work_ += static_cast<int64_t>(row.entries.size()) * (next.below(1 << 30) ? 1 : 12);
  }
  determinant_ = next;
  columns_[column] = r;
}

void LinearProgram::drop(int column) {
  for (Row& row : rows_) {
    std::swap(row.entries[column], row.entries.back());
    row.entries.pop_back();
  }
  columns_[column] = columns_.back();
  columns_.pop_back();
}

void LinearProgram::set_objective(const Vector& form) {
  const int coordinates = objective() - count_;
  Row sum{Vector(columns_.size()), 0, determinant_};
  if (static_cast<int>(form.size()) > coordinates) sum.constant = form[coordinates] * determinant_;
  for (int j = 0; j < coordinates; ++j) {
    if (!form.at(j)) continue;
    Row& row = rows_[count_ + j];
    rescale(row);
    subtract(sum.entries, -form[j], row.entries);
    sum.constant = sum.constant + form[j] * row.constant;
  }
  rows_.back() = std::move(sum);
}

void LinearProgram::restrict_to(const Vector& equation, Stop& stop) {
  set_objective(equation);
  feasible_ = eliminate(objective(), stop);
}

bool LinearProgram::eliminate(int r, Stop& stop) {
  const Row& row = rows_[r];
  int best = -1;
  for (int c = 0; c < dimension(); ++c)
    if (row.entries[c] && (row.constant.sign() == 0 || columns_[c] == kFree))
      if (best < 0 || (columns_[best] != kFree && columns_[c] == kFree) ||
          (columns_[best] == columns_[c] && abs(row.entries[c]) < abs(row.entries[best])))
        best = c;
  if (best >= 0) {
    pivot(r, best, stop);
  } else if (row.constant) {
    if (climb(r, -row.constant.sign(), Until::kNonnegative, stop) != Outcome::kReached)
      return false;
    const auto place = std::find(columns_.begin(), columns_.end(), r);
    if (place == columns_.end()) return eliminate(r, stop);
    best = static_cast<int>(place - columns_.begin());
  }
  if (best >= 0) drop(best);
  return true;
}

int LinearProgram::blocking(int column, int direction) const {
  int best = -1;
  for (int i = 0; i < count_; ++i) {
    const Row& row = rows_[i];
    if (!row.binding || row.entries[column].sign() != -direction) continue;
    if (!row.constant) return i;
    if (best < 0 || row.constant * abs(rows_[best].entries[column]) <
                        rows_[best].constant * abs(row.entries[column]))
      best = i;
  }
  return best;
}

LinearProgram::Outcome LinearProgram::climb(int r, int sign, Until until, Stop& stop) {
  const Row& row = rows_[r];
  for (int stalled = 0;;) {
    if (until == Until::kNonnegative && row.constant.sign() * sign >= 0) return Outcome::kReached;
    int column = -1, direction = 1;
    for (int c = 0; c < dimension(); ++c) {
      const int slope = row.entries[c].sign() * sign;
      if (slope && (columns_[c] == kFree || !rows_[columns_[c]].binding)) {
        column = c;
        direction = slope;
        break;
      }
      if (slope > 0 &&
          (column < 0 || (stalled > kPatience ? columns_[c] < columns_[column]
                                              : abs(row.entries[column]) < abs(row.entries[c]))))
        column = c;
    }
    if (column < 0) return Outcome::kOptimal;
    const int block = blocking(column, direction);
    last_column_ = column, last_direction_ = direction, last_blocking_ = block;
    if (until != Until::kOptimal) {
      // The sign of sign * row at the end of the step.
      const int end = block < 0 ? 1
                                : sign * (row.constant * abs(rows_[block].entries[column]) +
                                          row.entries[column] * direction * rows_[block].constant)
                                             .sign();
      if (until == Until::kPositive && end > 0) return Outcome::kReached;
      if (until == Until::kNonnegative && end >= 0) {
        pivot(r, column, stop);
        return Outcome::kReached;
      }
    }
    if (block < 0) return Outcome::kUnbounded;
    stalled = rows_[block].constant ? 0 : stalled + 1;
    pivot(block, column, stop);
  }
}

Vector LinearProgram::point() const {
  Vector result;
  for (int i = count_; i < objective(); ++i)
    result.push_back(rows_[i].constant * determinant_ / rows_[i].scale);
  result.push_back(determinant_);
  return result;
}

Vector LinearProgram::along(int column, int direction) const {
  Vector result;
  for (int i = count_; i < objective(); ++i)
    result.push_back(rows_[i].entries[column] * determinant_ * direction / rows_[i].scale);
  return result;
}

Matrix LinearProgram::lines() const {
  Matrix result;
  for (int c = 0; c < dimension(); ++c)
    if (columns_[c] == kFree) result.push_back(along(c, 1));
  return result;
}

bool LinearProgram::maximize(const Vector& form, Stop& stop) {
  set_objective(form);
  if (climb(objective(), 1, Until::kOptimal, stop) == Outcome::kOptimal) return true;
  ray_ = along(last_column_, last_direction_);
  return false;
}

std::vector<char> LinearProgram::hidden_equations(Stop& stop) {
  std::vector<char> hidden(count_, true);
  interior_.assign(objective() - count_ + 1, 0);
  const auto note_point = [&] {
    subtract(interior_, -1, point());
    for (int i = 0; i < count_; ++i) hidden[i] &= !rows_[i].constant;
  };
  note_point();
  for (int i = 0; i < count_; ++i) {
    if (!hidden[i]) continue;
    if (climb(i, 1, Until::kPositive, stop) == Outcome::kOptimal) {
      // A variable that would make it negative vanishes too.
      for (int c = dimension(); c--;)
        if (rows_[i].entries[c]) drop(c);
    } else if (last_blocking_ >= 0) {
      pivot(last_blocking_, last_column_, stop);
      note_point();
    } else {
      Vector ray = along(last_column_, last_direction_);
      ray.emplace_back();
      subtract(interior_, -1, ray);
      for (int j = 0; j < count_; ++j) hidden[j] &= !rows_[j].entries[last_column_];
    }
  }
  return hidden;
}

std::vector<char> LinearProgram::facets(Stop& stop) {
  std::vector<char> needed(count_);
  for (int i = count_; i--;) {
    rows_[i].binding = false;
    needed[i] = climb(i, -1, Until::kPositive, stop) == Outcome::kReached;
    rows_[i].binding = needed[i];
  }
  return needed;
}

}  // namespace gehrhart
