// The size of the work and of the denominators, from all bases or from a sample.

constexpr size_t kMostBookmarks = 1 << 13;

inline double length_of(const Integrals& integrals, const Tableau& tableau, Box& box) {
  double length = Survey::kSearchCost;
  for (const Copies& copies : integrals.monomials) {
    box.plan(tableau, copies);
    length += box.cost;
  }
  return length;
}

inline Survey survey(const Integrals& integrals, Stop& stop) {
  Survey result;
  Denominators denominators(integrals.monomials);
  Box box;
  Walk walk(integrals, {});
  std::vector<Bookmark>& marks = result.bookmarks;
  int64_t gap = 64, due = 0;
  do {
    stop.check();
    if (due-- == 0) {
      if (marks.size() == kMostBookmarks) {
        for (size_t i = 1; 2 * i < kMostBookmarks; ++i) marks[i] = marks[2 * i];
        marks.resize(kMostBookmarks / 2);
        gap *= 2;
      }
      marks.push_back({static_cast<int64_t>(result.length), walk.path()});
      due = gap - 1;
    }
    denominators.add(walk.tableau());
    ++result.bases;
    result.length += length_of(integrals, walk.tableau(), box);
    if (result.length >= 0x1p53) throw std::overflow_error("this engine would take years");
  } while (walk.advance());
  result.powers = denominators.powers();
  return result;
}

// Knuth's estimate of a tree with many walkers, which are spread evenly again at each depth.
inline Survey sample(const Integrals& integrals, size_t width, size_t most, Stop& stop) {
  struct Child {
    size_t parent;
    Pivot pivot;
  };
  Survey result;
  Denominators denominators(integrals.monomials);
  Box box;
  Pivots pivots(integrals);
  std::vector<Tableau> level{integrals.root}, next;
  std::vector<Pivot> found;
  std::vector<Child> children;
  std::mt19937_64 random;
  double weight = 1;
  for (size_t count = 1, seen = 0; count; level.swap(next)) {
    if ((seen += count) > most) return {};
    children.clear();
    for (size_t i = 0; i < count; ++i) {
      stop.check();
      denominators.add(level[i]);
      result.bases += weight;
      result.length += weight * length_of(integrals, level[i], box);
      pivots.children(level[i], found);
      for (const Pivot pivot : found) children.push_back({i, pivot});
    }
    count = std::min(children.size(), width);
    next.resize(std::max(next.size(), count));
    const size_t offset = count ? random() % children.size() : 0;
    for (size_t i = 0; i < count; ++i) {
      const Child& child = children[(i * children.size() + offset) / count];
      pivots.apply(level[child.parent], child.pivot, next[i]);
    }
    if (count) weight = std::min(weight * children.size() / count, 1e100);
  }
  result.powers = denominators.powers();
  return result;
}
