#include "projections.hpp"

#include <algorithm>
#include <bitset>
#include <map>
#include <numeric>

namespace gehrhart {
namespace {

constexpr size_t kMostGiven = 256, kMostRows = 2500, kMostPairs = 1'000'000;
constexpr int kRowBits = 58, kWidthBits = 36;

using Words = std::vector<int64_t>;
// The given rows that one is a combination of.
using History = std::bitset<kMostGiven>;

struct Row {
  Words coefficients;
  int64_t constant;
  History history;
};

// Divides by a power of 2 that makes the row fit. Since y >= 0, rounding up only weakens it.
template <class Number, class Size, class Shrink>
int fit(const std::vector<Number>& given, const Words& widths, Size size, Shrink shrink, Row& row) {
  int bits = 0;
  for (size_t j = 0; j + 1 < given.size(); ++j)
    if (given[j]) bits = std::max(bits, size(given[j]) + 64 - __builtin_clzll(widths[j] + 1));
  const int shift = std::max(bits + 64 - __builtin_clzll(given.size()) - kRowBits, 0);
  int64_t divisor = 0;
  for (size_t j = 0; j + 1 < given.size(); ++j)
    divisor = std::gcd(divisor, row.coefficients.emplace_back(shrink(given[j], shift)));
  // A larger constant decides the row on the whole box, as this one does.
  const Number& constant = given.back();
  const int64_t cap = int64_t{2} << kRowBits;
  row.constant = size(constant) - shift <= kRowBits + 1 ? shrink(constant, shift)
                 : constant < 0                         ? -cap
                                                        : cap;
  if (divisor > 1) {
    for (int64_t& coefficient : row.coefficients) coefficient /= divisor;
    row.constant = row.constant / divisor - (row.constant % divisor < 0);
  }
  return shift;
}

Int ceiling_shift(const Int& value, int shift) {
  Int power = 1;
  for (; shift > 0; shift -= 32) power = power * (int64_t{1} << std::min(shift, 32));
  return (value + -value % power) / power;
}

Row combine(const Row& lower, const Row& upper, const Words& widths) {
  const __int128 a = lower.coefficients.back(), b = -upper.coefficients.back();
  std::vector<__int128> sum;
  for (size_t j = 0; j + 1 < lower.coefficients.size(); ++j)
    sum.push_back(b * lower.coefficients[j] + a * upper.coefficients[j]);
  sum.push_back(b * lower.constant + a * upper.constant);
  const auto size = [](__int128 value) {
    const unsigned __int128 magnitude = value < 0 ? -value : value;
    const uint64_t high = static_cast<uint64_t>(magnitude >> 64);
    return high ? 128 - __builtin_clzll(high) : 64 - __builtin_clzll(uint64_t(magnitude) | 1);
  };
  const auto shrink = [](__int128 value, int shift) { return int64_t(-(-value >> shift)); };
  Row row{{}, 0, lower.history | upper.history};
  fit(sum, widths, size, shrink, row);
  return row;
}

// Replaces the rows by those without the last variable, unless these are too many.
bool eliminate(std::vector<Row>& rows, size_t lower, size_t upper, size_t eliminated,
               const Words& widths, Stop& stop) {
  if (lower * (upper - lower) > kMostPairs) return false;
  struct Pair {
    size_t size, lower, upper;
    bool operator<(const Pair& other) const { return size < other.size; }
  };
  // Chernikov's rules: a needed row has a short history, which contains no other.
  std::vector<Pair> pairs;
  for (size_t i = 0; i < lower; ++i)
    for (size_t j = lower; j < upper; ++j)
      if (const size_t size = (rows[i].history | rows[j].history).count(); size <= eliminated + 1)
        pairs.push_back({size, i, j});
  std::stable_sort(pairs.begin(), pairs.end());
  std::vector<Row> next(rows.begin() + upper, rows.end());
  for (Row& row : next) row.coefficients.pop_back();
  for (const Pair& pair : pairs) {
    stop.check();
    const History outside = ~(rows[pair.lower].history | rows[pair.upper].history);
    const auto within = [&](const Row& row) { return (row.history & outside).none(); };
    if (std::any_of(next.begin(), next.end(), within)) continue;
    if (next.size() >= kMostRows) return false;
    next.push_back(combine(rows[pair.lower], rows[pair.upper], widths));
  }
  rows = std::move(next);
  return true;
}

}  // namespace

Projections::Projections(const Body& body, Stop& stop)
    : first(body.dimension), levels(body.dimension) {
  if (!body.program || body.auxiliary) return;
  Words widths;
  for (const Int& width : body.widths) {
    if (width.bits() > kWidthBits) return;
    widths.push_back(width.word());
  }
  std::vector<Row> rows;
  for (const Vector& given : body.inequalities) {
    Row& row = rows.emplace_back();
    row.history.set((rows.size() - 1) % kMostGiven);
    const auto size = [](const Int& value) { return value.bits(); };
    const auto shrink = [](const Int& value, int shift) {
      return ceiling_shift(value, shift).word();
    };
    if (fit(given, widths, size, shrink, row)) rounded.push_back(given);
  }
  while (first > 0) {
    const auto with = [](int sign) {
      return [sign](const Row& row) { return row.coefficients.back() * sign > 0; };
    };
    const auto middle = std::stable_partition(rows.begin(), rows.end(), with(1));
    Level& level = levels[--first];
    level.lower = middle - rows.begin();
    level.count = std::stable_partition(middle, rows.end(), with(-1)) - rows.begin();
    level.columns.resize((first + 2) * level.count);
    for (size_t i = 0; i < level.count; ++i) {
      level.columns[i] = rows[i].constant;
      for (int j = 0; j <= first; ++j)
        level.columns[(j + 1) * level.count + i] = rows[i].coefficients[j];
    }
    if (first == 0)
      for (size_t i = level.count; i < rows.size(); ++i) empty |= rows[i].constant < 0;
    if (first == 0 || body.inequalities.size() > kMostGiven ||
        !eliminate(rows, level.lower, level.count, body.dimension - first, widths, stop))
      return;
  }
}

}  // namespace gehrhart
