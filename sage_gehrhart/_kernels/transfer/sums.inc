// Sums one layer after another, children first. All stored residues are reduced.
//
// A span needs the sum of p(x) F(x) over an interval. Short spans are summed directly. Where x is
// the same for all spans at a position, they are differences of the tail sums of p F. Otherwise,
// with G_0 the tail sums of F, G_m those of G_(m-1), and D the backward difference,
//
//     sum over x >= l of p(x) F(x) = sum over m <= deg p of D^m p(l - 1) G_m(l).

class LayerSums {
 public:
  LayerSums(const transfer::Diagram& diagram, int variable, const transfer::Stage& stage,
            const Field& field, double memory, Stop& stop)
      : node_(diagram.nodes()[variable]),
        layer_(diagram.layer(variable)),
        stage_(stage),
        field_(field),
        stop_(stop),
        memory_(memory),
        sign_(diagram.slice().side == transfer::Side::kAtInfinity ? -1 : 1),
        outs_(stage.own.outs) {
    const Vec degree = field.from(sign_ * diagram.slice().first);
    for (const transfer::Univariate& polynomial : stage.polynomials) {
      Factors& factors = polynomials_.emplace_back();
      for (const auto& [terms, power] : polynomial) {
        Vecs& dense = factors.emplace_back(Vecs(), power).first;
        for (const auto& [i, j, c] : terms) {
          while (dense.size() <= static_cast<size_t>(i)) dense.push_back(zero());
          dense[i] = field.add(dense[i], field.mul(field.from(c), field.power(degree, j)));
        }
      }
    }
    for (const transfer::Pairing& product : stage.products) {
      Vecs& coefficients = product_coefficients_.emplace_back();
      for (const transfer::Term& term : product.terms)
        coefficients.push_back(field.from(term.coefficient));
      for (Vecs& partial : partial_) partial.resize(std::max<size_t>(partial.size(), product.outs));
    }
    collect_entries();
  }

  // `below` has the sums of the children's states, and `widths` their numbers of polynomials.
  Vecs run(const std::vector<const Vec*>& below, const std::vector<size_t>& widths) {
    Vecs sums;
    grow(sums, (layer_.states + 1.0) * outs_);
    std::fill(sums.begin(), sums.end(), zero());
    const transfer::Term* only = stage_.own.terms.size() == 1 ? &stage_.own.terms[0] : nullptr;
    const bool unweighted = only && outs_ == 1 && ins_ == 1 && only->coefficient == 1 &&
                            polynomials_[only->left].empty();
    size_t position = 0, first_span = 0;
    for (const transfer::Run& run : layer_.runs) {
      grow(row_, (run.positions + 1.0) * ins_);
      for (size_t i = 0; i < run.positions; ++i, ++position) {
        check(position);
        Vec* result = row_.data() + i * ins_;
        if (below.size() == 1) {
          const Vec* sum = below[0] + layer_.targets[0][position] * widths[0];
          for (size_t in = 0; in < ins_; ++in) result[in] = sum[in];
        } else {
          multiply_children(below, widths, position, result);
        }
      }
      if (unweighted)
        sum_plain_tails(run, first_span, sums.data());
      else
        sum_in_the_cheapest_way(run, first_span, sums.data());
      first_span += run.spans;
    }
    return sums;
  }

 private:
  using Factors = std::vector<std::pair<Vecs, int>>;

  // All terms with one `out` and one `right`, as a single polynomial p.
  struct Entry {
    size_t in, first_term, end_term;
    size_t degree = 0;
    // p(x), and D^m p(x - 1) for each m, from the layer's least x on. A constant is held once.
    Vecs values, differences;
  };

  void check(size_t count) {
    if (count % 1024 == 1023) stop_.check();
  }

  void grow(Vecs& values, double size) {
    if (size <= values.size()) return;
    if ((memory_ -= (size - values.size()) * sizeof(Vec)) < 0) throw std::bad_alloc();
    values.resize(static_cast<size_t>(size));
  }

  void collect_entries() {
    const std::vector<transfer::Term>& terms = stage_.own.terms;
    std::vector<size_t> depths;
    ends_.assign(outs_, 0);
    for (size_t i = 0; i < terms.size(); ++i) {
      const size_t in = terms[i].right;
      if (i == 0 || terms[i].out != terms[i - 1].out || in != entries_.back().in)
        entries_.push_back({in, i, i, 0, {}, {}});
      Entry& entry = entries_.back();
      entry.end_term = i + 1;
      size_t degree = 0;
      for (const auto& [coefficients, power] : polynomials_.at(terms[i].left))
        degree += (coefficients.size() - 1) * power;
      entry.degree = std::max(entry.degree, degree);
      depths.resize(std::max(depths.size(), in + 1));
      depths[in] = std::max(depths[in], degree + 1);
      ends_.at(terms[i].out) = entries_.size();
      coefficients_.push_back(field_.from(terms[i].coefficient));
    }
    for (size_t out = 1; out < outs_; ++out) ends_[out] = std::max(ends_[out], ends_[out - 1]);
    ins_ = depths.size();
    tail_starts_.push_back(0);
    for (size_t depth : depths) tail_starts_.push_back(tails_width_ += depth);
    for (Entry& entry : entries_) {
      entry_terms_ += entry.degree + 1;
      grow(entry.values, entry.degree ? layer_.values.size() : 1);
      for (size_t i = 0; i < entry.values.size(); ++i) {
        check(i);
        entry.values[i] = evaluate(entry, layer_.values.low + static_cast<int64_t>(i));
      }
    }
  }

  Vec evaluate(const Entry& entry, int64_t at) const {
    const Modulus m = field_;
    const Vec x = field_.from(sign_ * at);
    Vec sum = zero();
    for (size_t i = entry.first_term; i < entry.end_term; ++i) {
      Vec product = coefficients_[i];
      for (const auto& [coefficients, power] : polynomials_[stage_.own.terms[i].left]) {
        Vec value = coefficients.back();
        for (size_t j = coefficients.size() - 1; j--;)
          value = m.add(m.mul(value, x), coefficients[j]);
        product = m.mul(product, m.power(value, power));
      }
      sum = m.add(sum, product);
    }
    return sum;
  }

  void tabulate_differences(Entry& entry) {
    const Modulus m = field_;
    const size_t width = entry.degree + 1;
    Vecs& table = entry.differences;
    grow(table, entry.degree ? (entry.values.size() + 1.0) * width : 1);
    for (size_t j = 0; j < width; ++j) {
      stop_.check();
      table[j] = evaluate(entry, layer_.values.low - 1 - static_cast<int64_t>(j));
    }
    for (size_t order = 1; order < width; ++order)
      for (size_t j = width - 1; j >= order; --j) table[j] = m.reduce(table[j - 1] - table[j]);
    for (size_t row = width; row < table.size(); row += width) {
      check(row / width);
      Vec higher = zero();
      for (size_t j = width; j--;) higher = table[row + j] = m.add(table[row - width + j], higher);
    }
  }

  // Writes the sums over all children together at one position.
  void multiply_children(const std::vector<const Vec*>& below, const std::vector<size_t>& widths,
                         size_t position, Vec* result) {
    if (below.empty()) {
      std::fill_n(result, ins_, one());
      return;
    }
    const Modulus m = field_;
    const auto child = [&](size_t i) { return below[i] + layer_.targets[i][position] * widths[i]; };
    const Vec* right = child(below.size() - 1);
    for (size_t i = below.size() - 1; i--;) {
      const Vec* left = child(i);
      Vec* product = partial_[i % 2].data();
      const transfer::Pairing& pairing = stage_.products[i];
      for (int out = 0; out < pairing.outs; ++out) product[out] = zero();
      for (size_t j = 0; j < pairing.terms.size(); ++j) {
        const transfer::Term& term = pairing.terms[j];
        const Vec both = m.mul(left[term.left], right[term.right]);
        product[term.out] = m.add(product[term.out], m.mul(both, product_coefficients_[i][j]));
      }
      right = product;
    }
    for (size_t in = 0; in < ins_; ++in) result[in] = right[in];
  }

  // The place of a span's first value in the entries' tables.
  size_t place_of(size_t span) const {
    return layer_.starts.empty() ? 0 : layer_.starts[span] - layer_.values.low;
  }

  // Sums p F over `count` positions from `first` on, for each polynomial of the layer.
  void sum_interval(size_t first, size_t count, size_t place, Vec* result) {
    const Modulus m = field_;
    for (size_t out = 0, e = 0; out < outs_; ++out) {
      Dot sum = Dot::start(zero());
      for (int terms = 0; e < ends_[out]; ++e) {
        const Entry& entry = entries_[e];
        const size_t stride = entry.degree > 0;
        const Vec *p = entry.values.data() + place * stride, *f = &row_[first * ins_ + entry.in];
        for (size_t left = count; left--; p += stride, f += ins_) {
          if (++terms == Dot::kTerms) sum = Dot::start(sum.finish(m)), terms = 1, stop_.check();
          sum.add(*p, *f);
        }
      }
      result[out] = sum.finish(m);
    }
  }

  void sum_plain_tails(const transfer::Run& run, size_t first_span, Vec* sums) {
    const Modulus m = field_;
    // Two tails of up to 65 reduced terms each still have an exact difference.
    Vec tail = row_[run.positions] = zero();
    for (size_t i = run.positions; i--;) {
      tail = tail + row_[i];
      if (i % 64 == 0 && i) tail = m.reduce(tail);
      row_[i] = tail;
    }
    for (size_t i = first_span; i < first_span + run.spans; ++i) {
      const transfer::Span& span = layer_.spans[i];
      sums[span.state] = m.reduce(row_[span.first] - row_[size_t{span.first} + span.count]);
    }
  }

  void sum_in_the_cheapest_way(const transfer::Run& run, size_t first_span, Vec* sums) {
    double edges = 0;
    for (size_t i = 0; i < run.spans; ++i) edges += layer_.spans[first_span + i].count;
    const double direct = edges * entries_.size();
    const double weighted = node_.pivot >= 0 && !layer_.starts.empty()
                                ? direct
                                : 2.0 * run.positions * entries_.size() + 1.0 * run.spans * outs_;
    const double repeated = 1.0 * run.positions * tails_width_ + 2.0 * run.spans * entry_terms_;
    if (direct <= std::min(weighted, repeated))
      sum_directly(run, first_span, sums);
    else if (weighted <= repeated)
      sum_weighted_tails(run, first_span, sums);
    else
      sum_repeated_tails(run, first_span, sums);
  }

  void sum_directly(const transfer::Run& run, size_t first_span, Vec* sums) {
    for (size_t i = first_span; i < first_span + run.spans; ++i) {
      check(i);
      const transfer::Span& span = layer_.spans[i];
      sum_interval(span.first, span.count, place_of(i), sums + span.state * outs_);
    }
  }

  void sum_weighted_tails(const transfer::Run& run, size_t first_span, Vec* sums) {
    const Modulus m = field_;
    const size_t place = place_of(first_span) - layer_.spans[first_span].first;
    Vec* tails = blank_tails(run, outs_);
    for (size_t i = run.positions; i--;) {
      check(i);
      Vec* tail = tails + i * outs_;
      sum_interval(i, 1, place + i, tail);
      for (size_t out = 0; out < outs_; ++out) tail[out] = m.add(tail[out], tail[out + outs_]);
    }
    for (size_t i = first_span; i < first_span + run.spans; ++i) {
      check(i);
      const transfer::Span& span = layer_.spans[i];
      const Vec *from = tails + span.first * outs_, *after = from + span.count * outs_;
      for (size_t out = 0; out < outs_; ++out)
        sums[span.state * outs_ + out] = m.reduce(from[out] - after[out]);
    }
  }

  void sum_repeated_tails(const transfer::Run& run, size_t first_span, Vec* sums) {
    const Modulus m = field_;
    if (entries_[0].differences.empty())
      for (Entry& entry : entries_) tabulate_differences(entry);
    const size_t width = tails_width_;
    Vec* tails = blank_tails(run, width);
    for (size_t i = run.positions; i--;) {
      check(i);
      Vec* tail = tails + i * width;
      for (size_t in = 0; in < ins_; ++in) {
        // The running sum is reduced only now and then, since each step waits for it.
        Vec sum = row_[i * ins_ + in];
        for (size_t j = tail_starts_[in]; j < tail_starts_[in + 1]; ++j) {
          sum = sum + tail[j + width];
          tail[j] = m.reduce(sum);
          if (j % 64 == 63) sum = tail[j];
        }
      }
    }
    for (size_t i = first_span; i < first_span + run.spans; ++i) {
      check(i);
      const transfer::Span& span = layer_.spans[i];
      const size_t end = size_t{span.first} + span.count;
      for (size_t out = 0, e = 0; out < outs_; e = ends_[out++]) {
        Vec sum = from_tails(e, ends_[out], place_of(i), tails + span.first * width);
        if (end < run.positions)
          sum = m.reduce(sum -
                         from_tails(e, ends_[out], place_of(i) + span.count, tails + end * width));
        sums[span.state * outs_ + out] = sum;
      }
    }
  }

  Vec from_tails(size_t first_entry, size_t end_entry, size_t place, const Vec* tail) const {
    const Modulus m = field_;
    Dot sum = Dot::start(zero());
    int terms = 0;
    for (size_t e = first_entry; e < end_entry; ++e) {
      const Entry& entry = entries_[e];
      const Vec* p = entry.differences.data() + (entry.degree ? place * (entry.degree + 1) : 0);
      const Vec* g = tail + tail_starts_[entry.in];
      for (size_t j = 0; j <= entry.degree; ++j) {
        if (++terms == Dot::kTerms) sum = Dot::start(sum.finish(m)), terms = 1;
        sum.add(p[j], g[j]);
      }
    }
    return sum.finish(m);
  }

  // Room for `width` sums at each position of a run, with zeros after its end.
  Vec* blank_tails(const transfer::Run& run, size_t width) {
    const size_t end = run.positions * width;
    grow(tails_, end + width);
    for (size_t j = 0; j < width; ++j) tails_[end + j] = zero();
    return tails_.data();
  }

  const transfer::Node& node_;
  const transfer::Layer& layer_;
  const transfer::Stage& stage_;
  const Field& field_;
  Stop& stop_;
  // The bytes that are left.
  double memory_;
  int64_t sign_;
  size_t outs_, ins_ = 0, tails_width_ = 0, entry_terms_ = 0;
  std::vector<Factors> polynomials_;
  std::vector<Vecs> product_coefficients_;
  std::vector<Entry> entries_;
  // Where the entries of each `out` end, and where the tail sums of each `in` start.
  std::vector<size_t> ends_, tail_starts_;
  Vecs coefficients_, row_, tails_, partial_[2];
};

void sum_layers(const transfer::Diagram& diagram, const std::vector<transfer::Stage>& stages,
                const Primes& primes, double memory, Table result, Stop& stop) {
  const Field field(primes);
  const size_t outs = stages.at(0).own.outs;
  const size_t columns = (diagram.slice().last - diagram.slice().first + 1) * outs;
  std::vector<Vecs> sums(stages.size());
  for (auto variable = diagram.built().rbegin(); variable != diagram.built().rend(); ++variable) {
    const std::vector<int>& children = diagram.nodes()[*variable].children;
    std::vector<const Vec*> below;
    std::vector<size_t> widths;
    for (int child : children) {
      below.push_back(sums[child].data());
      widths.push_back(stages[child].own.outs);
    }
    double left = memory - diagram.bytes();
    for (const Vecs& held : sums) left -= held.size() * sizeof(Vec);
    sums[*variable] =
        LayerSums(diagram, *variable, stages.at(*variable), field, left, stop).run(below, widths);
    for (int child : children) sums[child] = Vecs();
  }
  for (size_t i = 0; i < columns; ++i)
    field.write(sums[0].empty() ? zero() : sums[0][outs + i], result, i);
}
