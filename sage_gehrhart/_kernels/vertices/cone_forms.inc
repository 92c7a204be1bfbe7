// The generic linear forms L with which a vertex cone is summed, and their values on it.
//
// In: a cone. Out: for each L, its values on the vertex and on the edges.
// L is a random form plus beta.l, for each beta in D, plus c times each inactive row, for each c
// below its multiplicity. A row of multiplicity n stands for n coordinates that add up to it, its
// copies, on which L differs by 0, 1, 2, ...; an inactive row adds edges from copy c to the others.

class ConeForms {
 public:
  // `length` is the number of entries wanted for each edge: the product of -L over its copies,
  // and then the power sums of L over them.
  ConeForms(const Fan& fan, Field& field, int length)
      : fan_(fan),
        field_(field),
        set_(*fan.exponents),
        length_(length),
        stride_(length > 1 ? length + 2 * kBlock : 2) {
    for (int c = 0; c < fan.rank(); ++c)
      generic_.push_back(field.by_lane([c](int64_t prime, size_t) { return scramble(prime, c); }));
    for (const Fan::Binomial& binomial : fan.binomials) {
      inactive_tables_.emplace_back(binomial.multiplicity * stride_);
      for (int c = 0; c < binomial.multiplicity; ++c)
        fill(&inactive_tables_.back()[c * stride_], broadcast(-c), binomial.multiplicity, c);
    }
    inactive_.resize(stride_, zero());
  }

  // Calls visit(index of beta) for the cone's part of the forms, after setting the members below.
  template <class Visit>
  void for_each(const Cone& cone, Stop& stop, Visit visit) {
    const size_t size = static_cast<size_t>(set_.size());
    const int64_t parts = cone.part.count;
    prepare(cone);
    std::vector<int> choice(cone.inactive.size());
    for (int64_t first = 0;; first += size) {
      const int64_t skip = ((cone.part.index - first) % parts + parts) % parts;
      if (skip < static_cast<int64_t>(size)) set_inactive(cone, choice);
      for (size_t beta = skip; beta < size; beta += parts) {
        stop.check();
        set_form(cone, choice, static_cast<int32_t>(beta));
        visit(beta);
      }
      size_t i = 0;
      while (i < choice.size() && ++choice[i] == fan_.binomials[cone.inactive[i]].multiplicity)
        choice[i++] = 0;
      if (i == choice.size()) return;
    }
  }

  // L on an edge's first copy.
  Vec on_edge(size_t j) const { return entries[j][stride_ - 1]; }
  Vec on_vertex, inverse_degree;
  // The entries of each edge, and then those of the inactive rows' edges together.
  std::vector<const Vec*> entries;
  // Twice the term linear in u that the inactive rows contribute.
  int64_t inactive_shift = 0;

 private:
  static int64_t scramble(uint64_t prime, int coordinate) {
    uint64_t x = prime + 0x9e3779b97f4a7c15 * (coordinate + 1);
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return static_cast<int64_t>((x ^ x >> 31) % prime);
  }

  void fill(Vec* entry, Vec first, int multiplicity, int skipped) const {
    const Modulus m = field_;
    std::fill(entry, entry + stride_, zero());
    entry[0] = one();
    entry[stride_ - 1] = first;
    for (int c = 0; c < multiplicity; ++c) {
      if (c == skipped) continue;
      const Vec x = first + broadcast(c);
      entry[0] = m.mul(entry[0], -x);
      if (length_ == 1) continue;
      const Vec square = m.mul(x, x);
      Vec odd = x, even = square;
      for (int n = 1; n < length_; n += 2) {
        entry[n] = m.add(entry[n], odd);
        entry[n + 1] = m.add(entry[n + 1], even);
        odd = m.mul(odd, square);
        even = m.mul(even, square);
      }
    }
  }

  void prepare(const Cone& cone) {
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    const Vec inverse = field_.invert_integer(cone.denominator);
    if (!(cone.degree == degree_)) inverse_degree = field_.invert_integer(cone.degree);
    degree_ = cone.degree;
    directions_ = set_.variables() + cone.inactive.size();
    base_.resize(edges + 1);
    entries.resize(edges + 1);
    slopes_.resize((edges + 1) * directions_);
    keys_.resize(slopes_.size());
    memories_.assign(edges, -1);
    size_t remembered = 0;
    double forms = set_.size() / cone.part.count;
    for (int i : cone.inactive) forms *= fan_.binomials[i].multiplicity;
    for (size_t j = 0; j <= edges; ++j) {
      const Vector& vector = j < edges ? *cone.edges[j].direction : *cone.ray;
      const Vec scale = j < edges ? inverse : inverse_degree;
      Dot sum = Dot::start(zero());
      for (int c = 0, terms = 0; c < fan_.rank(); ++c) {
        if (!vector[c]) continue;
        sum.make_room(terms++, m);
        sum.add(generic_[c], field_.from(vector[c]));
      }
      base_[j] = m.mul(sum.finish(m), scale);
      double least = 0, most = 0;
      for (size_t i = 0; i < directions_; ++i) {
        const Fan::Binomial* inactive =
            i < fan_.forms.size() ? nullptr : &fan_.binomials[cone.inactive[i - fan_.forms.size()]];
        const Int slope = dot(inactive ? fan_.rows[inactive->row] : fan_.forms[i], vector);
        const double reach =
            slope.to_double() * (inactive ? inactive->multiplicity - 1 : set_.partial_degrees()[i]);
        (reach < 0 ? least : most) += reach;
        // A huge slope makes the range too wide for the keys to be used.
        keys_[j * directions_ + i] = slope.is_word() ? slope.word() : 0;
        slopes_[j * directions_ + i] = m.mul(field_.from(slope), scale);
      }
      // The forms often take few values on an edge, and then its entries are worth keeping.
      if (j < edges && most - least + 1 < std::min(forms, 1e5)) {
        memories_[j] = static_cast<int64_t>(remembered - least);
        remembered += static_cast<size_t>(most - least) + 1;
      }
    }
    places_.resize(remembered);
    forget(edges);
  }

  // The first entries of the store belong to the edges whose entries are not kept.
  void forget(size_t edges) {
    std::fill(places_.begin(), places_.end(), 0);
    used_ = edges * stride_;
  }

  void set_inactive(const Cone& cone, const std::vector<int>& choice) {
    const Modulus m = field_;
    std::fill(inactive_.begin(), inactive_.begin() + length_, zero());
    inactive_[0] = one();
    inactive_shift = 0;
    for (size_t i = 0; i < choice.size(); ++i) {
      const Fan::Binomial& binomial = fan_.binomials[cone.inactive[i]];
      const Vec* entry = &inactive_tables_[cone.inactive[i]][choice[i] * stride_];
      inactive_[0] = m.mul(inactive_[0], entry[0]);
      for (int n = 1; n < length_; ++n) inactive_[n] = m.add(inactive_[n], entry[n]);
      const int64_t multiplicity = binomial.multiplicity;
      inactive_shift +=
          (multiplicity - 2 * binomial.shift) * choice[i] - multiplicity * (multiplicity - 1) / 2;
    }
  }

  void set_form(const Cone& cone, const std::vector<int>& choice, int32_t beta) {
    const Modulus m = field_;
    const size_t edges = cone.edges.size();
    offsets_.clear();
    for (; beta > 0; beta = set_.tables().steps[beta].parent)
      offsets_.emplace_back(set_.tables().steps[beta].variable, set_.tables().steps[beta].power);
    for (size_t i = 0; i < choice.size(); ++i)
      if (choice[i]) offsets_.emplace_back(set_.variables() + i, choice[i]);
    if (used_ > (16 << 20) / sizeof(Vec)) forget(edges);
    if (store_.size() < used_ + edges * stride_) store_.resize(2 * (used_ + edges * stride_));
    const auto value = [&](size_t j) {
      Dot sum = Dot::start(base_[j]);
      int terms = 0;
      for (const auto& [direction, times] : offsets_) {
        sum.make_room(terms++, m);
        sum.add(slopes_[j * directions_ + direction], broadcast(times));
      }
      return terms ? sum.finish(m) : base_[j];
    };
    on_vertex = value(edges);
    for (size_t j = 0; j < edges; ++j) {
      size_t place = j * stride_;
      bool fresh = true;
      if (int64_t key = memories_[j]; key >= 0) {
        for (const auto& [direction, times] : offsets_)
          key += keys_[j * directions_ + direction] * times;
        if ((fresh = places_[key] == 0)) {
          places_[key] = used_;
          used_ += stride_;
        }
        place = places_[key];
      }
      if (fresh) fill(&store_[place], value(j), cone.edges[j].multiplicity, -1);
      entries[j] = &store_[place];
    }
    entries[edges] = inactive_.data();
  }

  const Fan& fan_;
  Field& field_;
  const Exponents& set_;
  int length_;
  Int degree_;
  size_t stride_, directions_ = 0, used_ = 0;
  Vecs generic_, base_, slopes_, store_, inactive_;
  std::vector<Vecs> inactive_tables_;
  // An edge's entries for the form base + key / det are at places_[memory + key], if not 0.
  std::vector<int64_t> keys_, memories_;
  std::vector<size_t> places_;
  std::vector<std::pair<size_t, int>> offsets_;
};
