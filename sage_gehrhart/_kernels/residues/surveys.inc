// The size of the work and of the denominators, from all bases or from a sample.

constexpr size_t kMostBookmarks = 1 << 13;

// Planning is dear, so a box is planned only now and then, and stands for the length since the
// last.
class Surveyor {
 public:
  explicit Surveyor(const Integrals& integrals)
      : integrals_(integrals), denominators_(integrals.monomials) {}

  // Counts a basis that stands for `weight` of them.
  void add(const Tableau& tableau, double weight) {
    denominators_.add(tableau);
    survey.bases += weight;
    survey.length += weight * Survey::kSearchCost;
    for (const Copies& copies : integrals_.monomials) {
      box_.measure(tableau, copies);
      survey.length += weight * box_.length();
      unplanned_ += weight * box_.length();
      if (unplanned_ * kPlans >= survey.length) {
        ratio_ = contraction_.plan(box_, tableau, copies) / box_.length();
        survey.products += ratio_ * std::exchange(unplanned_, 0);
      }
    }
  }

  Survey finish() {
    survey.products += ratio_ * unplanned_;
    survey.powers = denominators_.powers();
    return survey;
  }

  Survey survey;

 private:
  // The number of plans while the length grows by a factor e.
  static constexpr double kPlans = 20;

  const Integrals& integrals_;
  Denominators denominators_;
  Box box_;
  Contraction contraction_;
  double unplanned_ = 0, ratio_ = 1;
};

inline Survey survey(const Integrals& integrals, Stop& stop) {
  Surveyor surveyor(integrals);
  Survey& result = surveyor.survey;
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
    surveyor.add(walk.tableau(), 1);
    if (result.length >= Survey::kMostLength)
      throw std::overflow_error("the residue engine would take years");
  } while (walk.advance());
  return surveyor.finish();
}

// A guess of the size of a child's subtree, which grows with the edges that lead upwards from it.
inline double promise(const Tableau& parent, Pivot pivot) {
  const double *costs = parent.row(parent.low_cost()), *row = parent.row(pivot.row);
  int upwards = 0;
  for (int k = 0; k < parent.columns; ++k)
    upwards += costs[k] * row[pivot.column] > costs[pivot.column] * row[k];
  return std::pow(1.4, std::min(upwards, 500));
}

// Knuth's estimate of a tree, with many walkers that are shared out again at each depth.
inline Survey sample(const Integrals& integrals, size_t width, size_t most, Stop& stop) {
  struct Child {
    size_t parent;
    Pivot pivot;
    double weight, mass;
  };
  Surveyor surveyor(integrals);
  Pivots pivots(integrals);
  std::vector<Tableau> level{integrals.root}, next;
  std::vector<double> weights{1};
  std::vector<Pivot> found;
  std::vector<Child> children;
  std::mt19937_64 random;
  for (size_t seen = 0; !weights.empty(); level.swap(next)) {
    if ((seen += weights.size()) > most) return {};
    children.clear();
    double mass = 0;
    for (size_t i = 0; i < weights.size(); ++i) {
      stop.check();
      surveyor.add(level[i], weights[i]);
      pivots.children(level[i], found);
      for (const Pivot pivot : found) {
        children.push_back({i, pivot, weights[i], weights[i] * promise(level[i], pivot)});
        mass += children.back().mass;
      }
    }
    // A child goes on with the chance mass / gap, or for sure, and makes up for it by its weight.
    const double gap = children.size() > width ? mass / width : 0;
    if (gap > 0) surveyor.survey.complete = false;
    double due = gap * 0x1p-64 * random();
    weights.clear();
    for (const Child& child : children) {
      const bool sure = child.mass >= gap;
      if (!sure && (due -= child.mass) >= 0) continue;
      if (!sure) due += gap;
      if (next.size() == weights.size()) next.emplace_back();
      pivots.apply(level[child.parent], child.pivot, next[weights.size()]);
      weights.push_back(std::min(sure ? child.weight : child.weight * gap / child.mass, 1e100));
    }
  }
  return surveyor.finish();
}
