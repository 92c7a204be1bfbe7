// What is compiled once for each instruction set. In: a Moments and one vector of primes. Out: the
// TreeSum that suits the weight: arrays over D (tree_series.inc, tree_integral.inc) or point by
// point (tree_points.inc).

#include "../modular/weight.inc"
#include "shift.inc"
#include "tree_series.inc"
#include "tree_integral.inc"
#include "tree_points.inc"

class TreeSums final : public TreeSum {
 public:
  TreeSums(const Moments& moments, const Primes& primes) : moments_(moments), primes_(primes) {}
  void series(const Share& share, bool at_infinity, size_t length, Table result, Scratch& scratch,
              Stop& stop) override {
    if (!series_) series_.reset(new TreeSeries(moments_, primes_, stop));
    series_->run(share, at_infinity, length, result, scratch, stop);
  }
  void integral(const Share& share, size_t, Table result, Scratch& scratch, Stop& stop) override {
    if (!integral_) integral_.reset(new TreeIntegral(moments_, primes_, stop));
    integral_->run(share, result, scratch, stop);
  }

 private:
  const Moments& moments_;
  Primes primes_;
  std::unique_ptr<TreeSeries> series_;
  std::unique_ptr<TreeIntegral> integral_;
};

std::unique_ptr<TreeSum> tree_sum(const Moments& moments, const Primes& primes) {
  if (!moments.exponents) return std::unique_ptr<TreeSum>(new TreePoints(moments, primes));
  return std::unique_ptr<TreeSum>(new TreeSums(moments, primes));
}
