// One interval of the line of work. Where it cuts through a box, it takes its share of the pieces.

inline void sum_residues(const Integrals& integrals, const Interval& interval,
                         const std::vector<int64_t>& primes, Table result, Stop& stop) {
  const size_t monomials = integrals.monomials.size();
  std::vector<Totals> totals;
  for (size_t first = 0; first < primes.size(); first += kLanes) {
    const std::vector<int64_t> some(primes.data() + first,
                                    primes.data() + std::min(first + kLanes, primes.size()));
    totals.emplace_back(Primes{some, std::vector<int64_t>(some.size(), 1)}, monomials);
  }
  PointSum points(totals);
  Contraction contraction;
  TableSum tables(totals, contraction);
  Box box;
  Walk walk(integrals, interval.bookmark.path);
  int64_t position = interval.bookmark.position;
  do {
    stop.check();
    const Tableau& tableau = walk.tableau();
    position += Survey::kSearchCost;
    for (size_t monomial = 0; monomial < monomials; ++monomial) {
      const Copies& copies = integrals.monomials[monomial];
      box.measure(tableau, copies);
      const int64_t length = static_cast<int64_t>(box.length());
      const int64_t begin = std::max<int64_t>(interval.begin - position, 0);
      const int64_t end = std::min(interval.end - position, length);
      position += length;
      if (begin >= end) continue;
      contraction.plan(box, tableau, copies);
      const __int128 pieces =
          static_cast<int64_t>(contraction.worthwhile ? contraction.pieces : box.points);
      const auto before = [&](int64_t place) {
        return static_cast<int64_t>(place == length ? pieces : place ? place * pieces / length : 0);
      };
      const int64_t first = before(begin), last = before(end);
      if (contraction.worthwhile && first < last) {
        contraction.lay_out(box);
        tables.add(tableau, copies, box, monomial, first, last, stop);
      }
      for (int64_t point = first; !contraction.worthwhile && point < last; ++point) {
        stop.check();
        points.add(tableau, copies, box, monomial, point);
      }
    }
  } while (position < interval.end && walk.advance());
  points.flush();
  for (size_t i = 0; i < totals.size(); ++i) {
    Field& field = totals[i].field;
    field.invert_all(totals[i].denominators);
    for (size_t j = 0; j < monomials; ++j)
      field.write(field.mul(totals[i].numerators[j], totals[i].denominators[j]),
                  result.from_row(i * kLanes), j);
  }
}
