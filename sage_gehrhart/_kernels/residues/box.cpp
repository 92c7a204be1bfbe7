#include "box.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gehrhart::residues {
namespace {

// The inner levels have at most so many points together, which then stay in the nearest cache.
constexpr double kInnerPoints = 600;
constexpr double kMostEntries = 1 << 20;
// In products: planning and setting up tables, and a step from one outer point to the next.
constexpr double kSetUp = 1000, kOuterStep = 60;

}  // namespace

void Box::plan(const Tableau& tableau, const Copies& copies) {
  sides.clear();
  dimension = 0;
  double points = 1;
  for (int i = 0; i < tableau.rows; ++i)
    if (const int count = copies[tableau.basic[i]]; count > 1) {
      sides.push_back({i, count});
      dimension += count - 1;
      points = std::min(points * count, 1e100);
    }
  for (const int variable : tableau.nonbasic) dimension += copies[variable];
  cost = points * (3 * dimension / 2 + 12);
  tabulated = false;
  if (cost > kSetUp) {
    nest(tableau);
    if (const double with_tables = tabulate(tableau, copies); with_tables < cost) {
      tabulated = true;
      cost = with_tables;
      return;
    }
  }
  outer = sides.size();
  pieces = points;
}

// From the inside out. A side with n copies and a new factors costs a + rest / n for each point,
// so the side with the least a / (1 - 1 / n) should come first.
void Box::nest(const Tableau& tableau) {
  factors.clear();
  for (int k = 0; k < tableau.columns; ++k) factors.push_back({k, 0, 0, 0});
  factors.push_back({tableau.value(), 0, 0, 0});
  for (int level = sides.size(); level > 0; --level) {
    int best = 0;
    double least = INFINITY;
    for (int s = 0; s < level; ++s) {
      const double* row = tableau.row(sides[s].row);
      int count = 1;
      for (const Factor& factor : factors) count += (factor.level == 0) & (row[factor.column] != 0);
      const double price = static_cast<double>(count) * sides[s].copies / (sides[s].copies - 1);
      if (price < least) least = price, best = s;
    }
    std::swap(sides[best], sides[level - 1]);
    const double* row = tableau.row(sides[level - 1].row);
    for (Factor& factor : factors)
      if (factor.level == 0 && row[factor.column] != 0) factor.level = level;
  }
}

double Box::tabulate(const Tableau& tableau, const Copies& copies) {
  double total = kSetUp, entries = 0;
  for (Factor& factor : factors) {
    double range = 0, points = 1, all_points = 1;
    for (int s = 0; s < factor.level; ++s) {
      all_points = std::min(all_points * sides[s].copies, 1e100);
      if (const double entry = std::abs(tableau.at(sides[s].row, factor.column))) {
        if (factor.spacing != 1)
          factor.spacing = std::gcd(factor.spacing, static_cast<int64_t>(entry));
        range += entry * (sides[s].copies - 1);
        points = std::min(points * sides[s].copies, 1e100);
      }
    }
    factor.size = factor.spacing ? range / factor.spacing + 1 : 1;
    if (points < factor.size) factor.size = points, factor.spacing = 0;
    const bool numerator = factor.column == tableau.value();
    total += factor.size * (numerator ? 12 : copies[tableau.nonbasic[factor.column]] + 4);
    total += all_points;
    entries += factor.size;
  }
  outer = sides.size();
  for (double inner = 1;
       outer > 0 && (inner == 1 || inner * sides[outer - 1].copies <= kInnerPoints);)
    inner *= sides[--outer].copies;
  pieces = 1;
  for (int s = 0; s < outer; ++s) pieces = std::min(pieces * sides[s].copies, 1e100);
  return entries > kMostEntries ? INFINITY : total + kOuterStep * pieces;
}

void BoxLayout::lay_out_table(const Box& box, const Tableau& tableau, size_t f) {
  const Box::Factor& factor = box.factors[f];
  const size_t start = shifts.size(), count = box.factors.size();
  int origin = 0;
  if (!factor.spacing) shifts.push_back(0);
  for (int s = 0; s < factor.level; ++s) {
    const double slope = -tableau.at(box.sides[s].row, factor.column);
    if (slope == 0) continue;
    int& step = steps[s * count + f];
    if (factor.spacing) {
      step = static_cast<int>(slope / factor.spacing);
      origin -= std::min(step, 0) * (box.sides[s].copies - 1);
    } else {
      step = shifts.size() - start;
      for (int i = 0; i < step * (box.sides[s].copies - 1); ++i)
        shifts.push_back(shifts[start + i] + slope);
    }
  }
  if (factor.spacing)
    for (int i = 0; i < factor.size; ++i)
      shifts.push_back(static_cast<double>((i - origin) * factor.spacing));
  origins.push_back(start + origin);
  starts.push_back(shifts.size());
}

void BoxLayout::lay_out(const Box& box, const Tableau& tableau) {
  const size_t count = box.factors.size();
  starts.assign(1, 0);
  shifts.clear();
  origins.clear();
  steps.assign(box.sides.size() * count, 0);
  levels.resize(box.sides.size() + 1);
  for (Level& level : levels) level.factors.clear();
  for (size_t f = 0; f < count; ++f) {
    lay_out_table(box, tableau, f);
    levels[box.factors[f].level].factors.push_back(f);
  }
  // The outermost of the inner sides runs fastest, so a level's points extend those of the last.
  size_t points = 1;
  for (size_t l = box.outer + 1; l < levels.size(); ++l) {
    Level& level = levels[l];
    level.points = points *= box.sides[l - 1].copies;
    level.padded = (points + kBatch - 1) / kBatch * kBatch;
    level.offsets.assign(level.padded * level.factors.size(), 0);
    int* offsets = level.offsets.data();
    for (const int f : level.factors) {
      for (size_t s = box.outer, done = 1; s < l; done *= box.sides[s++].copies) {
        const int step = steps[s * count + f];
        for (size_t i = done; i < done * box.sides[s].copies; ++i)
          offsets[i] = offsets[i - done] + step;
      }
      offsets += level.padded;
    }
  }
}

}  // namespace gehrhart::residues
