// In: the waves W of the vertex engine. Out: values of the quasipolynomial. At k = rho + P k', a
// period with c characters adds the sum over a < c of W[rho, a](k) exp(2 pi i a k' / c).

inline void evaluate(const Fan& fan, const Primes& primes, Table waves, const Int& first,
                     size_t count, Table result, Stop& stop) {
  const Field field(primes);
  const Modulus m = field;
  const size_t terms = fan.terms(), weights = fan.exponents->weights().size(),
               width = weights * terms;
  Vecs values(weights * count, zero()), polynomials, powers, constituent(width);
  std::unordered_map<int64_t, bool> done;
  for (const Fan::Period& period : fan.periods) {
    if (std::exchange(done[period.first_wave], true)) continue;
    const size_t residues = period.residues, characters = period.characters,
                 length = residues * characters;
    polynomials.resize(length * width);
    for (size_t i = 0; i < polynomials.size(); ++i)
      polynomials[i] = field.read(waves, period.first_wave * width + i);
    const Vec root = m.power(field.root, fan.roots_order / characters);
    powers.assign(characters, one());
    for (size_t a = 1; a < characters; ++a) powers[a] = m.mul(powers[a - 1], root);
    for (size_t start = 0; start < std::min(length, count); ++start) {
      const size_t residue = (first + static_cast<int64_t>(start)).mod(length);
      const Vec* by_character = &polynomials[residue % residues * characters * width];
      for (size_t i = 0; i < width; ++i) {
        Dot sum = Dot::start(zero());
        for (size_t a = 0, phase = 0; a < characters; ++a) {
          sum.make_room(static_cast<int>(a), m);
          sum.add(by_character[a * width + i], powers[phase]);
          if ((phase += residue / residues) >= characters) phase -= characters;
        }
        constituent[i] = sum.finish(m);
      }
      for (size_t i = start; i < count; i += length) {
        stop.check();
        const Vec k = field.from(first + static_cast<int64_t>(i));
        for (size_t w = 0; w < weights; ++w) {
          Vec value = zero();
          for (size_t power = terms; power--;)
            value = m.mul(value, k) + constituent[w * terms + power];
          values[w * count + i] = m.add(values[w * count + i], value);
        }
      }
    }
  }
  for (size_t i = 0; i < values.size(); ++i) field.write(values[i], result, i);
}
