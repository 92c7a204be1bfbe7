#include "system.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace gehrhart::transfer {
namespace {

using Wide = __int128;

// A bound of this size stands for none. Coefficients are smaller too, so that a product of the two
// leaves room in a Wide for sums.
constexpr int64_t kFar = int64_t{1} << 60;
constexpr Wide kHuge = Wide{1} << 124;

[[noreturn]] void too_large() {
  throw std::overflow_error("a row exceeds 2^60, the most that the 'transfer' engine takes");
}

Form negated(Form form) {
  for (auto& term : form) term.second = -term.second;
  return form;
}

Constraint constraint_of(const Row& row, Side side) {
  const bool strict = (row.relation == Relation::kStrict && side == Side::kAtZero) ||
                      (row.relation == Relation::kClosed && side == Side::kAtInfinity);
  for (const auto& [variable, a] : row.form)
    if (a >= kFar || a <= -kFar) too_large();
  return {negated(row.form), strict ? -1 : 0, row.relation == Relation::kEquation};
}

// Narrows the box by sign * form.x <= sign * bound, and says whether it did.
bool narrow(const Constraint& constraint, int sign, std::vector<Range>& box) {
  const auto best = [&](int variable, int64_t a) {
    return a * sign > 0 ? box[variable].low : box[variable].high;
  };
  Wide slack = constraint.bound * sign;
  int unbounded = 0;
  for (const auto& [variable, a] : constraint.form) {
    if (std::abs(best(variable, a)) == kFar)
      ++unbounded;
    else
      slack -= Wide{a * sign} * best(variable, a);
    if (slack > kHuge || slack < -kHuge) too_large();
  }
  bool changed = false;
  for (const auto& [variable, a] : constraint.form) {
    const bool far = std::abs(best(variable, a)) == kFar;
    if (unbounded > far) continue;
    const Wide room = far ? slack : slack + Wide{a * sign} * best(variable, a);
    const Wide most = floor_div(room, std::abs(a));
    Range& range = box[variable];
    if (most >= (a * sign > 0 ? range.high : -range.low)) continue;
    const int64_t bound = static_cast<int64_t>(std::max<Wide>(most, 1 - kFar));
    if (a * sign > 0)
      range.high = bound;
    else
      range.low = -bound;
    changed = true;
  }
  return changed;
}

bool is_empty(const std::vector<Range>& box) {
  return std::any_of(box.begin(), box.end(), [](const Range& r) { return r.high < r.low; });
}

bool is_finite(const std::vector<Range>& box) {
  return std::all_of(box.begin(), box.end(),
                     [](const Range& r) { return r.low > -kFar && r.high < kFar; });
}

// Bounds can creep towards each other for ever, so the rounds are limited.
void propagate(const std::vector<Constraint>& constraints, size_t rounds, std::vector<Range>& box) {
  for (bool changed = true; changed && rounds-- && !is_empty(box);) {
    changed = false;
    for (const Constraint& constraint : constraints) {
      changed |= narrow(constraint, 1, box);
      if (constraint.equation) changed |= narrow(constraint, -1, box);
    }
  }
}

std::vector<Range> box_of(const System& system, const Slice& slice, bool loose) {
  std::vector<Constraint> all, own;
  for (const Row& row : system.rows) {
    all.push_back(constraint_of(row, slice.side));
    const size_t others = row.form.size() - (!row.form.empty() && row.form[0].first == 0);
    if (others == 1 && row.relation != Relation::kImplied) own.push_back(all.back());
  }
  if (slice.last >= kFar) too_large();
  std::vector<Range> given(system.variables(), {-kFar, kFar});
  given[0] = {slice.first, slice.last};
  propagate(own, 1, given);
  std::vector<Range> box = given;
  propagate(all, box.size() + 16, box);
  if (!loose || is_empty(box)) return box;

  std::map<std::pair<int64_t, int64_t>, Range> hulls;
  for (size_t i = 1; i < box.size(); ++i) {
    Range& hull = hulls.try_emplace({given[i].low, given[i].high}, box[i]).first->second;
    hull = {std::min(hull.low, box[i].low), std::max(hull.high, box[i].high)};
  }
  for (size_t i = 1; i < box.size(); ++i) box[i] = hulls[{given[i].low, given[i].high}];
  return box;
}

}  // namespace

Range BoxedSystem::range(const Form& form) const {
  Range result{0, 0};
  for (const auto& [variable, a] : form) {
    result.low += a * (a > 0 ? box[variable].low : box[variable].high);
    result.high += a * (a > 0 ? box[variable].high : box[variable].low);
  }
  return result;
}

bool is_boxed(const System& system) {
  // With the degree 0, no bound depends on rounding, and the box cannot become empty.
  return is_finite(box_of(system, {0, 0, Side::kClosure}, false));
}

BoxedSystem boxed(const System& system, const Slice& slice, bool loose) {
  BoxedSystem result;
  const std::vector<Range>& box = result.box = box_of(system, slice, loose);
  if ((result.empty = is_empty(box))) return result;
  if (!is_finite(box)) too_large();
  for (const Row& row : system.rows) {
    if (row.relation == Relation::kImplied) continue;
    const Constraint whole = constraint_of(row, slice.side);
    Constraint rest{{}, whole.bound, whole.equation};
    Wide size = 1;
    for (const auto& [variable, a] : whole.form) {
      const auto [low, high] = box[variable];
      if ((size += Wide{std::abs(a)} * std::max(-low, high)) >= kFar) too_large();
      if (low == high)
        rest.bound -= a * low;
      else
        rest.form.emplace_back(variable, a);
    }
    const auto [low, high] = result.range(rest.form);
    if (rest.bound < low || (rest.equation && rest.bound > high)) result.empty = true;
    if (rest.equation ? low < high : rest.bound < high) result.constraints.push_back(rest);
  }
  return result;
}

}  // namespace gehrhart::transfer
