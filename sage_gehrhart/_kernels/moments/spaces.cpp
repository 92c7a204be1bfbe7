// Lists the spaces of spaces.hpp, each by filtering a larger one.
#include "spaces.hpp"

#include <numeric>

namespace gehrhart {

void Space::embed(const Space& larger, std::vector<int32_t>& places) const {
  places.clear();
  int32_t place = 0;
  for (int32_t member : members) {
    while (larger.members[place] != member) ++place;
    places.push_back(place);
  }
}

Spaces::Spaces(const Exponents& set) {
  whole_.variables = ~Variables{0};
  whole_.tables = &set.tables();
  whole_.members.resize(whole_.tables->steps.size());
  std::iota(whole_.members.begin(), whole_.members.end(), 0);
  list_pairs(whole_);
}

void Spaces::list_pairs(Space& space) {
  for (const std::vector<int32_t>& below : space.tables->below) {
    space.pairs.emplace_back();
    for (size_t i = 0; i < below.size(); ++i)
      if (below[i] >= 0) space.pairs.back().push_back({static_cast<int32_t>(i), below[i]});
  }
}

const Space& Spaces::find(Variables variables, const Space& larger) {
  constexpr size_t kMostEntries = 4 << 20;
  const Exponents::Tables& from = *larger.tables;
  const size_t count = from.below.size();
  const Variables all = count < 64 ? (Variables{1} << count) - 1 : ~Variables{0};
  if (variables == (larger.variables & all)) return larger;
  if (const auto found = known_.find(variables); found != known_.end()) return found->second;
  if (entries_ + larger.size() * count > kMostEntries) return larger;

  const auto has = [&](size_t j) { return variables >> j % 64 & 1; };
  Space& space = known_[variables];
  space.variables = variables;
  space.tables = &space.own_;
  space.own_.below.resize(count);
  std::vector<int32_t> numbers(larger.size(), -1);
  const auto renumber = [&](int32_t i) { return i < 0 ? i : numbers[i]; };
  for (size_t i = 0; i < larger.size(); ++i) {
    const Exponents::Tables::Step step = from.steps[i];
    if (i > 0 && (numbers[step.parent] < 0 || !has(step.variable))) continue;
    numbers[i] = static_cast<int32_t>(space.size());
    space.members.push_back(larger.members[i]);
    space.own_.steps.push_back({renumber(step.parent), step.variable, step.power});
    for (size_t j = 0; j < count; ++j)
      if (has(j)) space.own_.below[j].push_back(renumber(from.below[j][i]));
  }
  list_pairs(space);
  entries_ += (space.size() + 8) * count;
  return space;
}

}  // namespace gehrhart
