// What is compiled once for each instruction set.

#include "../modular/weight.inc"
#include "../modular/power_series.inc"
#include "characters.inc"
#include "cone_forms.inc"
#include "cone_points.inc"
#include "cone_series.inc"
#include "cone_integral.inc"
#include "evaluate.inc"

std::unique_ptr<ConeSum> cone_sum(const Fan& fan, const Primes& primes, Stop& stop) {
  if (fan.periods.empty()) return std::unique_ptr<ConeSum>(new ConeIntegral(fan, primes, stop));
  return std::unique_ptr<ConeSum>(new ConeSeries(fan, primes, stop));
}
