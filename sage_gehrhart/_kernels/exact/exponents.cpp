#include "exponents.hpp"

#include <numeric>

namespace gehrhart {

Exponents::Exponents(int variables, std::vector<Product> weights, Stop& stop)
    : variables_(variables),
      weights_(std::move(weights)),
      partial_degrees_(variables),
      nodes_{{{}, {}, 1}},
      stop_(&stop) {
  for (const Product& weight : weights_) {
    int degree = 0;
    Exponent partial(variables);
    for (const auto& [factor, power] : weight) {
      int64_t highest = 0;
      Exponent tops(variables);
      for (const auto& [exponent, coefficient] : factor) {
        highest = std::max(highest, std::accumulate(exponent.begin(), exponent.end(), int64_t{0}));
        for (int j = 0; j < variables; ++j) tops[j] = std::max(tops[j], exponent[j]);
      }
      // No exponent is larger than the degree.
      if (static_cast<double>(highest) * power + degree >= 0x1p30)
        throw std::overflow_error("the weight's degree exceeds 2^30");
      degree += static_cast<int>(highest * power);
      for (int j = 0; j < variables; ++j) partial[j] += tops[j] * power;
      steps_left_ += 40 * static_cast<int64_t>(factor.size()) * variables;
    }
    degree_ = std::max(degree_, degree);
    for (int j = 0; j < variables; ++j)
      partial_degrees_[j] = std::max(partial_degrees_[j], partial[j]);
  }
  try {
    int origin = kEnd;
    for (int j = 0; j < variables; ++j) origin = make({origin});
    root_ = origin;
    for (const Product& weight : weights_) {
      int node = origin;
      for (const auto& [factor, power] : weight) node = multiply(node, factor, power);
      root_ = unite(root_, node);
    }
  } catch (const std::length_error&) {
    nodes_ = {{{}, {}, HUGE_VAL}};
    root_ = kEnd;
  }
  interned_.clear();
  unions_.clear();
  stop_ = nullptr;
}

int Exponents::make(const std::vector<int>& children) {
  stop_->check();
  if ((steps_left_ -= 10 + static_cast<int64_t>(children.size())) < 0) throw std::length_error("");
  const auto [place, fresh] = interned_.try_emplace(children, static_cast<int>(nodes_.size()));
  if (fresh) {
    Node node{children, {}, 0};
    for (int child : children) {
      node.starts.push_back(node.size);
      node.size += nodes_[child].size;
    }
    nodes_.push_back(std::move(node));
  }
  return place->second;
}

int Exponents::unite(int a, int b) {
  if (a == b) return a;
  const uint64_t key = static_cast<uint64_t>(std::min(a, b)) << 32 | std::max(a, b);
  if (auto known = unions_.find(key); known != unions_.end()) return known->second;
  if (nodes_[a].children.size() < nodes_[b].children.size()) std::swap(a, b);
  std::vector<int> children = nodes_[a].children;
  for (size_t i = 0; i < nodes_[b].children.size(); ++i)
    children[i] = unite(children[i], nodes_[b].children[i]);
  return unions_[key] = make(children);
}

int Exponents::shift(int node, const Exponent& by, int variable,
                     std::unordered_map<int, int>& known) {
  if (std::all_of(by.begin() + variable, by.end(), [](int e) { return e == 0; })) return node;
  if (auto found = known.find(node); found != known.end()) return found->second;
  std::vector<int> children = nodes_[node].children;
  for (int& child : children) child = shift(child, by, variable + 1, known);
  children.insert(children.begin(), by[variable], int{children[0]});
  return known[node] = make(children);
}

int Exponents::multiply(int node, const Polynomial& factor, int power) {
  const auto shifted = [this](int start, const Exponent& by) {
    std::unordered_map<int, int> known;
    return shift(start, by, 0, known);
  };
  // Terms that divide an earlier one add nothing, and Python sends high degrees first.
  std::vector<Exponent> corners;
  for (const auto& term : factor) {
    const auto covers = [&](const Exponent& corner) {
      return std::equal(corner.begin(), corner.end(), term.first.begin(), std::greater_equal<>());
    };
    if (corners.size() > 2000 || std::none_of(corners.begin(), corners.end(), covers))
      corners.push_back(term.first);
  }
  if (corners.size() == 1) {
    for (int& exponent : corners[0]) exponent *= power;
    power = 1;
  }
  for (; power > 0; --power) {
    int sum = node;
    for (const Exponent& corner : corners) sum = unite(sum, shifted(node, corner));
    node = sum;
  }
  return node;
}

int32_t Exponents::index(const int* a, const int* b) const {
  double start = 0;
  for (int j = 0, node = root_; j < variables_; ++j) {
    start += nodes_[node].starts[a[j] + b[j]];
    node = nodes_[node].children[a[j] + b[j]];
  }
  return static_cast<int32_t>(start);
}

const Exponents::Tables& Exponents::tables() const {
  std::call_once(listed_, [this] {
    const auto too_high = [](int degree) { return degree > UINT16_MAX; };
    if (size() >= 0x1p31 || variables_ > UINT16_MAX)
      throw std::overflow_error("the weight has too many exponents");
    if (std::any_of(partial_degrees_.begin(), partial_degrees_.end(), too_high))
      throw std::overflow_error("the weight's degree in one form exceeds 65535");
    const size_t count = static_cast<size_t>(size());
    tables_.below.assign(variables_, std::vector<int32_t>(count, -1));
    tables_.steps.assign(count, {-1, 0, 0});
    list(root_, 0, 0);
  });
  return tables_;
}

void Exponents::list(int id, int variable, int32_t start) const {
  const Node& node = nodes_[id];
  for (size_t a = 0; a < node.children.size(); ++a) {
    const int32_t here = start + static_cast<int32_t>(node.starts[a]);
    if (a > 0) {
      tables_.steps[here] = {start, static_cast<uint16_t>(variable), static_cast<uint16_t>(a)};
      link(node.children[a], here, node.children[a - 1],
           start + static_cast<int32_t>(node.starts[a - 1]), tables_.below[variable].data());
    }
    if (nodes_[node.children[a]].size > 1) list(node.children[a], variable + 1, here);
  }
}

void Exponents::link(int upper, int32_t start, int lower, int32_t lower_start,
                     int32_t* below) const {
  const Node& node = nodes_[upper];
  if (upper == lower || node.size == 1 || node.children[0] == kEnd) {
    std::iota(below + start, below + start + static_cast<int32_t>(node.size), lower_start);
    return;
  }
  for (size_t a = 0; a < node.children.size(); ++a)
    link(node.children[a], start + static_cast<int32_t>(node.starts[a]), nodes_[lower].children[a],
         lower_start + static_cast<int32_t>(nodes_[lower].starts[a]), below);
}

}  // namespace gehrhart
