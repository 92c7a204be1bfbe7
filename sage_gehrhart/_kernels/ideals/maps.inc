// The passes of ideals.hpp, for one vector of primes.

inline void count_maps(const Primes& primes, const Ideals& ideals, const std::vector<int>& passes,
                       size_t length, Table result, Stop& stop) {
  const Field field(primes);
  const Modulus m = field;
  Vecs counts(ideals.size, zero());
  counts.front() = one();
  for (size_t k = 0; k < length; ++k) {
    for (const int element : passes) {
      stop.check();
      for (const auto [lower, upper] : ideals.covers.at(element))
        counts[upper] = m.add(counts[upper], counts[lower]);
    }
    field.write(counts.back(), result, k);
    // The first element takes no later value, and the last one is counted anew for each.
    counts.front() = counts.back() = zero();
  }
}
