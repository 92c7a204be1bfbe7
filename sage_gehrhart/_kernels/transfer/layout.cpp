#include "layout.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>

namespace gehrhart::transfer {

void Packing::add(Range range) {
  const uint64_t span = range.high - range.low;
  const int bits = span ? 64 - __builtin_clzll(span) : 0;
  const bool starts_word = bits_ + bits > 63;
  if (starts_word) ++words_, bits_ = 0;
  fields_.push_back({range.low, (uint64_t{1} << bits) - 1, bits_, starts_word});
  bits_ += bits;
}

namespace {

using Wide = __int128;

constexpr size_t kLongestRange = 2048;

// A slot or a constant. Its form is ordered by depth in the tree.
struct Input {
  Form form;
  bool equation;
  // About the right-hand sides that occur; for estimates only.
  Range reached;
};

class Builder {
 public:
  Builder(const BoxedSystem& system, const std::vector<int>& colours,
          const std::vector<int>& parents)
      : system_(system),
        colours_(colours),
        parents_(parents),
        nodes_(parents.size()),
        inputs_(parents.size()),
        depths_(parents.size()),
        starting_(parents.size()),
        columns_(parents.size()) {
    for (size_t v = 1; v < parents.size(); ++v) nodes_.at(parents[v]).children.push_back(v);
    for (size_t i = 0; i < order_.size(); ++i)
      for (int child : nodes_[order_[i]].children) {
        depths_[child] = depths_[order_[i]] + 1;
        order_.push_back(child);
      }
    if (order_.size() != parents.size()) throw std::invalid_argument("the parents form no tree");
    for (Constraint constraint : system.constraints) {
      Form& form = constraint.form;
      std::sort(form.begin(), form.end(),
                [&](auto a, auto b) { return depths_[a.first] < depths_[b.first]; });
      for (const auto& [variable, a] : form) columns_[variable].emplace_back(tops_.size(), a);
      tops_.push_back(form[0].first);
      starting_[form[0].first].push_back(std::move(constraint));
    }
  }

  std::vector<Node> build(Range degrees) {
    inputs_[0].push_back({{{0, 1}}, true, degrees});
    nodes_[0].slots.push_back({degrees, true});
    for (int v : order_) {
      Node& node = nodes_[v];
      node.variable = v;
      node.box = system_.box[v];
      find_gauge(node);
      find_opposites(node);
      find_orbits(node);
      measure(node);
      for (Constraint& start : starting_[v]) {
        node.constants.push_back(start.bound);
        inputs_[v].push_back({std::move(start.form), start.equation, {start.bound, start.bound}});
      }
      pass_on(node);
      find_lines(node);
      inputs_[v] = {};
    }
    return std::move(nodes_);
  }

 private:
  int child_towards(int variable, int descendant) const {
    while (parents_[descendant] != variable) {
      if (descendant == 0) throw std::invalid_argument("a row lies on no path of the tree");
      descendant = parents_[descendant];
    }
    return descendant;
  }

  // Marks the values of a form on the box, unless it skips none or they are too many.
  std::vector<char> attained(const Form& form) const {
    const Range range = system_.range(form);
    const auto is_unit = [](auto term) { return std::abs(term.second) == 1; };
    if (range.size() > kLongestRange || std::all_of(form.begin(), form.end(), is_unit)) return {};
    std::bitset<kLongestRange> values = 1;
    for (const auto& [variable, a] : form) {
      int64_t left = system_.box[variable].high - system_.box[variable].low;
      // Each number of steps is a sum of distinct ones among 1, 2, 4, ... and what is left.
      for (int64_t steps = 1; left > 0; left -= steps, steps *= 2)
        values |= values << std::min(steps, left) * std::abs(a);
    }
    if (values.count() == range.size()) return {};
    std::vector<char> marks(range.high - range.low + 1);
    for (size_t i = 0; i < marks.size(); ++i) marks[i] = values[i];
    return marks;
  }

  // Takes the variable out of each input, and finds the slot for what is left.
  void pass_on(Node& node) {
    std::map<std::pair<bool, Form>, int> places;
    node.choices = node.box.size();
    for (size_t i = 0; i < inputs_[node.variable].size(); ++i) {
      auto& [form, equation, reached] = inputs_[node.variable][i];
      const int source = static_cast<int>(i);
      const int64_t a = form[0].first == node.variable ? form[0].second : 0;
      if (a) {
        form.erase(form.begin());
        node.limits.push_back({source, a, system_.range(form), equation});
        if (equation && form.empty()) node.choices = 1;
      }
      if (form.empty()) continue;
      if (i < node.slots.size()) node.line.emplace_back(source, a);

      int64_t divisor = 0;
      for (size_t j = 0; j < form.size() && divisor != 1; ++j)
        divisor = std::gcd(divisor, form[j].second);
      if (equation && form[0].second < 0) divisor = -divisor;
      if (divisor != 1)
        for (auto& term : form) term.second /= divisor;
      const auto [low, high] = std::minmax({a * node.box.low, a * node.box.high});
      const auto [least, most] =
          std::minmax({(reached.low - high) / divisor, (reached.high - low) / divisor});

      const int target = child_towards(node.variable, form[0].first);
      Node& child = nodes_[target];
      const auto [place, first] = places.try_emplace({equation, form}, child.slots.size());
      if (first) {
        child.slots.push_back({system_.range(form), equation});
        if (equation) child.slots.back().attained = attained(form);
        inputs_[target].push_back({form, equation, {least, most}});
      }
      Range& merged = inputs_[target][place->second].reached;
      merged = {std::min(merged.low, least), std::min(merged.high, most)};
      child.moves.push_back({source, place->second, a, divisor, first});
    }
  }

  void find_lines(Node& node) const {
    if (node.choices <= 2) return;
    // A row that starts here has the same value for all states, which pins them to one point.
    for (size_t i = 0; i < node.line.size() && node.constants.empty(); ++i)
      if (node.line[i].second) node.pivot = static_cast<int>(i);
    if (node.pivot < 0 && node.line.size() == node.slots.size()) return;
    int64_t steps = 0;
    if (node.pivot >= 0) {
      const auto [slot, a] = node.line[node.pivot];
      steps = (node.slots[slot].range.high - node.slots[slot].range.low) / std::abs(a);
    }
    for (const auto& [slot, a] : node.line)
      if (Wide{std::abs(a)} * steps >> 59) return;
    for (size_t i = 0; i < node.line.size(); ++i) {
      const auto [slot, a] = node.line[i];
      const auto [low, high] = node.slots[slot].range;
      if (static_cast<int>(i) == node.pivot)
        node.line_packing.add({low, low + std::abs(a) - 1});
      else
        node.line_packing.add({low - std::abs(a) * steps, high + std::abs(a) * steps});
    }
    node.has_lines = true;
  }

  int64_t at_lower_corner(const Form& form) const {
    int64_t value = 0;
    for (const auto& [variable, a] : form) value += a * system_.box[variable].low;
    return value;
  }

  void find_gauge(Node& node) {
    const std::vector<Input>& slots = inputs_[node.variable];
    const auto merit = [&](int i) { return 2 * slots[i].form.size() + slots[i].equation; };
    for (int i = 0; i < static_cast<int>(slots.size()); ++i) {
      const Form& form = slots[i].form;
      if (std::all_of(form.begin(), form.end(), [](auto term) { return term.second > 0; }) &&
          (node.gauge < 0 || merit(i) > merit(node.gauge)))
        node.gauge = i;
    }
    if (node.gauge < 0) return;
    const Input& gauge = slots[node.gauge];
    const Range whole = node.slots[node.gauge].range;
    for (int i = 0; i < static_cast<int>(slots.size()); ++i) {
      if (i == node.gauge) continue;
      const Form& form = slots[i].form;
      // An inequality need not be used up, which is like a variable that only the gauge has.
      Gauged bounds{i,
                    at_lower_corner(form),
                    !!gauge.equation,
                    !gauge.equation,
                    -gauge.equation,
                    !gauge.equation};
      size_t found = 0;
      for (const auto& [variable, g] : gauge.form) {
        const bool shared = found < form.size() && form[found].first == variable;
        const int64_t a = shared ? form[found++].second : 0;
        if (Wide{a} * bounds.low_divisor < Wide{bounds.low} * g)
          bounds.low = a, bounds.low_divisor = g;
        if (Wide{a} * bounds.high_divisor > Wide{bounds.high} * g)
          bounds.high = a, bounds.high_divisor = g;
      }
      const Wide size = Wide{whole.high - whole.low} * std::max(-bounds.low, bounds.high);
      if (found == form.size() && !(size >> 60)) node.gauged.push_back(bounds);
    }
  }

  void find_opposites(Node& node) const {
    const std::vector<Input>& slots = inputs_[node.variable];
    const auto opposite = [](auto a, auto b) {
      return a.first == b.first && a.second == -b.second;
    };
    std::multimap<std::pair<int, size_t>, int> positive;
    for (size_t i = 0; i < slots.size(); ++i)
      if (const Form& form = slots[i].form; form[0].second > 0)
        positive.insert({{form[0].first, form.size()}, static_cast<int>(i)});
    for (size_t i = 0; i < slots.size(); ++i) {
      const Form& form = slots[i].form;
      if (form[0].second > 0) continue;
      for (auto [at, end] = positive.equal_range({form[0].first, form.size()}); at != end; ++at)
        if (std::equal(form.begin(), form.end(), slots[at->second].form.begin(), opposite))
          node.opposites.emplace_back(at->second, i);
    }
  }

  // Whether some permutation of the variables exchanges slots r and s and fixes all other rows.
  // `entries` has the slots of each variable, with its coefficients in them.
  bool exchangeable(const Node& node, int r, int s, const std::map<int, Form>& entries) const {
    std::vector<std::vector<int64_t>> columns[2];
    for (int side = 0; side < 2; ++side) {
      const int own = side ? s : r, other = side ? r : s;
      for (const auto& [variable, a] : inputs_[node.variable][own].form) {
        const Range box = system_.box[variable];
        std::vector<int64_t> column{a, 0, box.low, box.high, colours_[variable]};
        for (const auto& [slot, b] : entries.at(variable)) {
          if (slot == other) column[1] = b;
          if (slot != own && slot != other) column.insert(column.end(), {~slot, b});
        }
        for (const auto& [row, b] : columns_[variable])
          if (depths_[tops_[row]] >= depths_[node.variable]) column.insert(column.end(), {row, b});
        columns[side].push_back(std::move(column));
      }
      std::sort(columns[side].begin(), columns[side].end());
    }
    return columns[0] == columns[1];
  }

  void find_orbits(Node& node) const {
    const std::vector<Input>& slots = inputs_[node.variable];
    if (slots.size() < 2) return;
    // Exchangeable slots have equal sums over their variables of a hash of the rows to come.
    std::map<uint64_t, std::vector<int>> alike;
    for (size_t i = 0; i < slots.size(); ++i) {
      uint64_t sum = slots[i].equation;
      for (const auto& [variable, a] : slots[i].form) {
        uint64_t hash = a + (uint64_t{1} << 32) * colours_[variable];
        for (const auto& [row, b] : columns_[variable])
          if (depths_[tops_[row]] >= depths_[node.variable]) hash = (hash * 1000003 + row) * 31 + b;
        hash = (hash + 1) * 0x9e3779b97f4a7c15;
        sum += (hash ^ hash >> 29) << 1;
      }
      alike[sum].push_back(i);
    }
    if (alike.size() == slots.size()) return;
    std::map<int, Form> entries;
    for (size_t i = 0; i < slots.size(); ++i)
      for (const auto& [variable, a] : slots[i].form) entries[variable].emplace_back(i, a);
    for (auto& [sum, members] : alike) {
      // The slot that is used first gets the least value, which keeps the states few.
      std::stable_sort(members.begin(), members.end(), [&](int r, int s) {
        return depths_[slots[r].form[0].first] < depths_[slots[s].form[0].first];
      });
      std::vector<std::vector<int>> orbits;
      for (int slot : members) {
        // Trying all orbits would be quadratic where there is no symmetry.
        const auto last = orbits.begin() + std::min<size_t>(orbits.size(), 4);
        const auto orbit = std::find_if(orbits.begin(), last, [&](const std::vector<int>& orbit) {
          return exchangeable(node, orbit[0], slot, entries);
        });
        if (orbit == last)
          orbits.push_back({slot});
        else
          orbit->push_back(slot);
      }
      for (std::vector<int>& orbit : orbits)
        if (orbit.size() > 1) node.orbits.push_back(std::move(orbit));
    }
  }

  void measure(Node& node) {
    std::vector<double> sizes;
    for (size_t i = 0; i < node.slots.size(); ++i) {
      const Range range = node.slots[i].range;
      Range& reached = inputs_[node.variable][i].reached;
      reached = {std::clamp(reached.low, range.low, range.high),
                 std::clamp(reached.high, range.low, range.high)};
      sizes.push_back(std::max(reached.size(), 1.0));
      node.packing.add(range);
    }
    for (const std::vector<int>& orbit : node.orbits)
      for (size_t i = 1; i < orbit.size(); ++i) sizes[orbit[i]] = (sizes[orbit[i]] + i) / (i + 1);
    for (double size : sizes) node.capacity = std::min(node.capacity * size, 1e100);
    if (node.variable) {
      const Node& parent = nodes_[parents_[node.variable]];
      node.capacity = std::min(node.capacity, parent.capacity * parent.choices);
    }
  }

  const BoxedSystem& system_;
  const std::vector<int>& colours_;
  const std::vector<int>& parents_;
  std::vector<Node> nodes_;
  std::vector<std::vector<Input>> inputs_;
  // Parents come before their children.
  std::vector<int> order_{0};
  std::vector<int> depths_;
  std::vector<std::vector<Constraint>> starting_;
  // The constraints of each variable, and the first variable of each constraint.
  std::vector<Form> columns_;
  std::vector<int> tops_;
};

}  // namespace

std::vector<Node> lay_out(const BoxedSystem& system, const std::vector<int>& colours,
                          const std::vector<int>& parents, Range degrees) {
  if (parents.size() != colours.size()) throw std::invalid_argument("a variable has no parent");
  return Builder(system, colours, parents).build(degrees);
}

}  // namespace gehrhart::transfer
