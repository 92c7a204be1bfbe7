#include "walker.hpp"

#include <algorithm>
#include <random>

namespace gehrhart {

Walker::Walker(const Body& body, const Projections& projections, Stop& stop)
    : body_(body),
      projections_(projections),
      stop_(stop),
      last_(body.dimension - 1),
      y_(body.dimension),
      words_(body.dimension),
      stale_(body.dimension + 1) {
  for (const Projections::Level& level : projections.levels) sums_.push_back(level.columns);
}

Walker::Node Walker::child(const Node& node, const Int& value) {
  Node result{node.prefix, {}};
  result.prefix.push_back(value);
  if (static_cast<int>(result.prefix.size()) < projections_.first) {
    Vector equation(body_.dimension + body_.auxiliary + 1);
    equation[node.prefix.size()] = 1;
    equation.back() = -value;
    result.program = node.program;
    result.program->restrict_to(equation, stop_);
    work_ += result.program->work() - node.program->work() + 3 * result.program->size();
  }
  return result;
}

std::pair<Int, Int> Walker::range(Node& node) {
  const int level = static_cast<int>(node.prefix.size());
  std::copy(node.prefix.begin(), node.prefix.end(), y_.begin());
  if (level >= projections_.first) {
    for (int j = 0; j < level; ++j) words_[j] = y_[j].word();
    std::fill(stale_.begin(), stale_.end(), 0);
    const auto [low, high] = range_by_rows(level);
    work_ += 8 + projections_.levels[level].count / 2;
    return level == last_ ? exactly(low, high) : std::pair<Int, Int>(low, high);
  }
  if (!node.program->feasible()) return {1, 0};
  Vector form(body_.dimension + body_.auxiliary);
  form[level] = 1;
  work_ -= node.program->work();
  const auto found = integer_range(*node.program, form, stop_);
  work_ += node.program->work() + 200;
  return found;
}

void Walker::set(int level, int64_t value) {
  y_[level] = words_[level] = value;
  stale_[level + 1] = std::min(stale_[level + 1], level);
}

std::pair<int64_t, int64_t> Walker::range_by_rows(int level) {
  const Projections::Level& rows = projections_.levels[level];
  const size_t count = rows.count;
  stale_[level + 1] = std::min(stale_[level + 1], stale_[level]);
  for (int& j = stale_[level]; j < level; ++j) {
    const int64_t *coefficients = rows.coefficients(j), value = words_[j];
    int64_t* sums = sums_[level].data() + j * count;
    for (size_t i = 0; i < count; ++i) sums[count + i] = sums[i] + value * coefficients[i];
  }
  const int64_t *sums = sums_[level].data() + level * count, *a = rows.coefficients(level);
  int64_t low = 0, high = body_.widths[level].word();
  for (size_t i = 0; i < rows.lower; ++i)
    if (sums[i] + a[i] * low < 0 && (low = (a[i] - 1 - sums[i]) / a[i]) > high) return {1, 0};
  for (size_t i = rows.lower; i < count; ++i)
    if (sums[i] + a[i] * high < 0 && (sums[i] < 0 || (high = sums[i] / -a[i]) < low)) return {1, 0};
  return {low, high};
}

std::pair<Int, Int> Walker::exactly(Int low, Int high) const {
  for (const Vector& row : projections_.rounded) {
    if (high < low) break;
    Int sum = row.back();
    for (int j = 0; j < last_; ++j)
      if (y_[j]) sum = sum + row[j] * y_[j];
    const Int& a = row[last_];
    if ((sum + a * (a.sign() > 0 ? low : high)).sign() >= 0) continue;
    if (a.sign() > 0)
      low = (a - 1 - sum) / a;
    else
      high = sum.sign() < 0 ? Int(-1) : sum / -a;
  }
  return {low, high};
}

void Walker::descend_by_rows(int level, const Visit& visit) {
  const auto [low, high] = range_by_rows(level);
  if (level < last_) {
    stop_.check();
    for (int64_t value = low; value <= high; ++value) {
      if (value % 1024 == 1023) stop_.check();
      set(level, value);
      descend_by_rows(level + 1, visit);
    }
  } else if (low <= high) {
    const auto [start, end] = exactly(low, high);
    y_[last_] = start;
    if (!(end < start)) visit(y_, end - start + 1);
  }
}

void Walker::descend(Node& node, const Visit& visit) {
  const int level = static_cast<int>(node.prefix.size());
  const auto [low, high] = range(node);
  if (high < low) return;
  if (level == last_) {
    y_[last_] = low;
    visit(y_, high - low + 1);
  } else if (level >= projections_.first) {
    descend_by_rows(level, visit);
  } else {
    for (Int value = low; !(high < value); value = value + 1) {
      stop_.check();
      Node next = child(node, value);
      descend(next, visit);
    }
  }
}

void Walker::walk(const Vector& prefix, const Visit& visit) {
  Node node{{}, projections_.first ? body_.program : std::nullopt};
  for (const Int& value : prefix) node = child(node, value);
  descend(node, visit);
}

Matrix Walker::prefixes(size_t wanted) {
  std::vector<Node> nodes{{{}, body_.program}};
  for (int level = 0; level < last_ && nodes.size() < wanted; ++level) {
    std::vector<std::pair<Int, Int>> ranges;
    Int count;
    for (Node& node : nodes) {
      const auto& [low, high] = ranges.emplace_back(range(node));
      if (!(high < low)) count = count + high - low + 1;
    }
    if (!count.below(1000 * static_cast<int64_t>(wanted))) break;
    std::vector<Node> children;
    const bool final = !count.below(static_cast<int64_t>(wanted));
    for (size_t i = 0; i < nodes.size(); ++i) {
      for (Int value = ranges[i].first; !(ranges[i].second < value); value = value + 1) {
        stop_.check();
        children.push_back(final ? Node{nodes[i].prefix, {}} : child(nodes[i], value));
        if (final) children.back().prefix.push_back(value);
      }
    }
    nodes = std::move(children);
  }
  Matrix result;
  for (Node& node : nodes) result.push_back(std::move(node.prefix));
  return result;
}

Walker::Size Walker::estimate(size_t population, int64_t limit) {
  std::mt19937 random;
  std::vector<Node> nodes{{{}, body_.program}};
  Size size{};
  // Each node stands for `weight` of its level.
  double weight = 1;
  for (int64_t counted = work_;;) {
    std::vector<Int> lows;
    std::vector<double> lengths;
    double total = 0, filled = 0;
    for (Node& node : nodes) {
      if (work_ > limit) throw TooMuchWork();
      const auto [low, high] = range(node);
      lows.push_back(low);
      lengths.push_back(high < low ? 0 : std::min((high - low + 1).to_double(), 1e15));
      total += lengths.back();
      filled += lengths.back() > 0;
    }
    size.work += weight * static_cast<double>(work_ - counted);
    counted = work_;
    if (total == 0) return size;
    if (static_cast<int>(nodes[0].prefix.size()) == last_)
      return {size.work, weight * filled, weight * total};
    const double stride = std::max(total / population, 1.0);
    std::vector<Node> children;
    double place = stride * (random() % 1024) / 1024;
    for (size_t i = 0; i < nodes.size(); place -= lengths[i++])
      for (; place < lengths[i]; place += stride)
        children.push_back(child(nodes[i], lows[i] + Int::from_double(place)));
    weight = std::min(weight * stride, 1e200);
    nodes = std::move(children);
  }
}

}  // namespace gehrhart
