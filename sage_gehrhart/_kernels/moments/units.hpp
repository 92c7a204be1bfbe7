// One unit of work of the engines that sum over a tree.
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

  MomentUnits(Moments moments, Primes primes)
      : moments_(std::move(moments)), primes_(std::move(primes)) {}

  const Moments& moments() const { return moments_; }
  std::pair<uint64_t, uint64_t> work() { return workspaces_.work(); }
  // The table has a row for each of the primes first, ..., end - 1.
  void run(const std::string& instruction_set, const Share& share, size_t first, size_t end,
           Side side, size_t length, Table result, Stop& stop) {
    workspaces_.with([&](Workspaces<TreeSum>::Workspace& workspace) {
      for (const LaneGroup& group : lane_groups(instruction_set, primes_, first, end)) {
        std::unique_ptr<TreeSum>& sum = workspace.sums[{group.instructions, group.first}];
        if (!sum) sum = tree_sum(group, moments_);
        const Table rows = result.from_row(group.first - first);
        if (side == kIntegral)
          sum->integral(share, length, rows, workspace.scratch, stop);
        else
          sum->series(share, side == kAtInfinity, length, rows, workspace.scratch, stop);
      }
    });
  }

 private:
  Moments moments_;
  Primes primes_;
  Workspaces<TreeSum> workspaces_;
};

}  // namespace gehrhart
