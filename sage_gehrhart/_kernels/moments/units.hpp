// One unit of work of the engines that sum over a tree.
//
// In: a share of the leaves, a range of primes, and a "side": the series around t = 0 or around
// t = infinity, or the integral. Out: a block of residues, with a row for each of those primes and
// `length` columns for each weight. The blocks of all shares add up to the result.
#pragma once

#include "../modular/workspaces.hpp"
#include "moments.hpp"

namespace gehrhart {

class TreeSum {
 public:
  virtual ~TreeSum() = default;
  // For each weight, the first coefficients of the series around t = 0 or t = infinity.
  virtual void series(const Share& share, bool at_infinity, size_t length, Table result,
                      Scratch& scratch, Stop& stop) = 0;
  // For each m, (m + dimension)! times the integral of the weight's component of degree m.
  // Point by point, the columns are instead the first `length` sums of a cubature rule.
  virtual void integral(const Share& share, size_t length, Table result, Scratch& scratch,
                        Stop& stop) = 0;
};

std::unique_ptr<TreeSum> tree_sum(const LaneGroup& group, const Moments& moments);

class MomentUnits {
 public:
  enum Side { kAtZero, kAtInfinity, kIntegral };

  struct Unit {
    Share share;
    size_t first_prime, end_prime;
    Side side;
    size_t length;
  };

  MomentUnits(Moments moments, Primes primes)
      : moments_(std::move(moments)), primes_(std::move(primes)) {}

  size_t weights() const { return moments_.exponents ? moments_.exponents->weights().size() : 1; }
  std::pair<uint64_t, uint64_t> work() { return workspaces_.work(); }
  void run(const std::string& instruction_set, const Unit& unit, Table result, Stop& stop) {
    workspaces_.with([&](Workspaces<TreeSum>::Workspace& workspace) {
      for (const LaneGroup& group :
           lane_groups(instruction_set, primes_, unit.first_prime, unit.end_prime)) {
        std::unique_ptr<TreeSum>& sum = workspace.sums[{group.instructions, group.first}];
        if (!sum) sum = tree_sum(group, moments_);
        const Table rows = result.from_row(group.first - unit.first_prime);
        if (unit.side == kIntegral)
          sum->integral(unit.share, unit.length, rows, workspace.scratch, stop);
        else
          sum->series(unit.share, unit.side == kAtInfinity, unit.length, rows, workspace.scratch,
                      stop);
      }
    });
  }

 private:
  Moments moments_;
  Primes primes_;
  Workspaces<TreeSum> workspaces_;
};

}  // namespace gehrhart
