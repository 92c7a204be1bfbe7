#include "order.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <random>
#include <set>
#include <stdexcept>
#include <unordered_set>

namespace gehrhart::transfer {
namespace {

// The rows that link variables, without the degree.
std::vector<Form> links_of(const System& system) {
  std::vector<Form> links;
  for (const Row& row : system.rows) {
    if (row.relation == Relation::kImplied || row.form.empty()) continue;
    const Form form(row.form.begin() + (row.form[0].first == 0), row.form.end());
    if (form.size() > 1) links.push_back(form);
  }
  return links;
}

class Greedy {
 public:
  Greedy(const System& system, uint64_t seed)
      : links_(links_of(system)),
        size_(system.variables()),
        columns_(size_),
        neighbours_(size_),
        taken_(size_) {
    std::mt19937_64 random(seed);
    for (int v = 0; v < size_; ++v) lots_.push_back(random());
    for (size_t row = 0; row < links_.size(); ++row) {
      uint64_t hash = 0;
      for (const auto& [v, a] : links_[row]) {
        columns_[v].emplace_back(row, a);
        hash += lots_[v] * a;
        // A row with most of the variables says nothing about which are close.
        if (links_[row].size() > std::max<size_t>(size_ / 2, 4)) continue;
        for (const auto& [u, b] : links_[row])
          if (u != v) neighbours_[v].insert(u);
      }
      hashes_.push_back(hash);
      left_.push_back(links_[row].size());
    }
  }

  std::vector<int> forwards(Priority priority, const std::vector<std::pair<int, int>>& before) {
    // A variable waits for those that precede it. Of equal columns, one at a time is enough to try.
    std::vector<std::vector<int>> later(size_);
    std::vector<int> waits(size_), newest(size_), oldest(size_), order;
    for (const auto& [u, v] : before) later.at(u).push_back(v), ++waits.at(v);
    std::map<Form, int> twins;
    for (int v = 1; v < size_ && before.empty(); ++v)
      if (const int twin = std::exchange(twins[columns_[v]], v))
        later[twin].push_back(v), ++waits[v];
    for (int v = 0; v < size_; ++v) open_.push_back(neighbours_[v].size());

    for (int time = 1; time < size_; ++time) {
      int best = 0;
      std::array<int64_t, 7> best_key;
      for (int v = 1; v < size_; ++v) {
        if (taken_[v] || (waits[v] && best && !waits[best])) continue;
        const int64_t slots = slots_gained(v), row = shortest_row(v);
        const int64_t first = priority == Priority::kFewestOpen    ? open_gained(v)
                              : priority == Priority::kNewest      ? -newest[v]
                              : priority == Priority::kOldest      ? oldest[v]
                              : priority == Priority::kShortestRow ? row
                                                                   : 0;
        // Growing in one piece lets the rest fall into independent parts.
        const int64_t rank = 2 * (waits[v] > 0) + (newest[v] == 0);
        const std::array<int64_t, 7> key{
            rank, first, slots, row, -newest[v], -largest(v), static_cast<int64_t>(lots_[v] >> 1)};
        if (!best || key < best_key) best = v, best_key = key;
      }
      take(best);
      order.push_back(best);
      for (int v : later[best]) --waits[v];
      for (int v : neighbours_[best]) {
        newest[v] = time;
        if (!oldest[v]) oldest[v] = time;
      }
    }
    return order;
  }

  std::vector<int> backwards() {
    std::vector<int> order(size_ - 1);
    const auto key = [&](int v) { return std::make_pair(neighbours_[v].size(), lots_[v]); };
    for (size_t place = order.size(); place--;) {
      int best = 0;
      for (int v = 1; v < size_; ++v)
        if (!taken_[v] && (!best || key(v) < key(best))) best = v;
      taken_[order[place] = best] = true;
      for (int v : neighbours_[best]) {
        neighbours_[v].insert(neighbours_[best].begin(), neighbours_[best].end());
        neighbours_[v].erase(v);
        neighbours_[v].erase(best);
      }
    }
    return order;
  }

 private:
  bool begun(int row) const { return left_[row] < links_[row].size(); }

  int64_t slots_gained(int v) {
    gone_.clear();
    come_.clear();
    for (const auto& [row, a] : columns_[v]) {
      if (begun(row)) gone_.push_back(hashes_[row]);
      const uint64_t hash = hashes_[row] - lots_[v] * a;
      if (left_[row] > 1 && !slots_.count(hash)) come_.push_back(hash);
    }
    const auto distinct = [](std::vector<uint64_t>& list) {
      std::sort(list.begin(), list.end());
      return std::unique(list.begin(), list.end()) - list.begin();
    };
    return distinct(come_) - distinct(gone_);
  }

  int64_t open_gained(int v) const {
    int64_t gain = open_[v] > 0;
    for (int u : neighbours_[v]) gain -= taken_[u] && open_[u] == 1;
    return gain;
  }

  int64_t shortest_row(int v) const {
    size_t least = 2 * size_;
    for (const auto& [row, a] : columns_[v])
      least = std::min(least, left_[row] + (begun(row) ? 0 : size_));
    return least;
  }

  int64_t largest(int v) const {
    int64_t most = 0;
    for (const auto& [row, a] : columns_[v]) most = std::max(most, std::abs(a));
    return most;
  }

  void take(int v) {
    taken_[v] = true;
    for (int u : neighbours_[v]) --open_[u];
    for (const auto& [row, a] : columns_[v]) {
      slots_.erase(hashes_[row]);
      hashes_[row] -= lots_[v] * a;
      if (--left_[row]) slots_.insert(hashes_[row]);
    }
  }

  std::vector<Form> links_;
  int size_;
  std::vector<Form> columns_;
  std::vector<std::set<int>> neighbours_;
  std::vector<bool> taken_;
  // A random number for each variable. The hash of a form is its value at these.
  std::vector<uint64_t> lots_, hashes_, gone_, come_;
  std::unordered_set<uint64_t> slots_;
  // How many variables each row, and how many neighbours each variable, has left.
  std::vector<size_t> left_, open_;
};

}  // namespace

std::vector<int> greedy_order(const System& system, Priority priority,
                              const std::vector<std::pair<int, int>>& before, uint64_t seed) {
  Greedy greedy(system, seed);
  return priority == Priority::kFewestNeighbours ? greedy.backwards()
                                                 : greedy.forwards(priority, before);
}

std::vector<int> parents_for(const System& system, const std::vector<int>& order) {
  const std::vector<Form> links = links_of(system);
  std::vector<std::vector<int>> rows(system.variables());
  for (size_t row = 0; row < links.size(); ++row)
    for (const auto& [v, a] : links[row]) rows[v].push_back(row);
  // From the end backwards, each variable adopts the parts that its rows reach.
  std::vector<int> parents(system.variables()), latest(links.size());
  for (auto v = order.rbegin(); v != order.rend(); ++v)
    for (int row : rows.at(*v)) {
      int top = std::exchange(latest[row], *v);
      while (parents[top]) top = parents[top];
      if (top && top != *v) parents[top] = *v;
    }
  return parents;
}

}  // namespace gehrhart::transfer
