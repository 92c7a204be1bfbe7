// One unit of work of the vertex engine. In: a share of a fan's simplices. Out: for each prime,
// the sum of what their cones contribute to the waves, or to the integral.
#pragma once

#include "../modular/workspaces.hpp"
#include "cones.hpp"

namespace gehrhart {

class ConeSum {
 public:
  virtual ~ConeSum() = default;
  virtual void start(int64_t first_wave, int64_t waves) = 0;
  virtual void add(const Cone& cone, Stop& stop) = 0;
  // Writes polynomials in k by wave and weight; for an integral, what TreeSum::integral does.
  virtual void finish(Table result) = 0;
};

std::unique_ptr<ConeSum> cone_sum(const LaneGroup& group, const Fan& fan, Stop& stop);
// For each weight, the values at k = first, ..., first + count - 1 of the summed waves.
void evaluate_waves(const LaneGroup& group, const Fan& fan, Table waves, const Int& first,
                    size_t count, Table result, Stop& stop);

class VertexUnits {
 public:
  VertexUnits(Fan fan, Primes primes) : fan_(std::move(fan)), primes_(std::move(primes)) {}

  const Fan& fan() const { return fan_; }
  size_t prime_count() const { return primes_.primes.size(); }

  // All primes go together, so that each cone is decomposed once.
  void run(const std::string& instruction_set, const Share& share, int64_t first_wave,
           int64_t waves, Table result, Stop& stop) {
    const std::vector<LaneGroup> groups = lane_groups(instruction_set, primes_, 0, prime_count());
    workspaces_.with([&](Workspaces<ConeSum>::Workspace& workspace) {
      std::vector<ConeSum*> sums;
      for (const LaneGroup& group : groups) {
        std::unique_ptr<ConeSum>& sum = workspace.sums[{group.instructions, group.first}];
        if (!sum) sum = cone_sum(group, fan_, stop);
        sum->start(first_wave, waves);
        sums.push_back(sum.get());
      }
      for_each_cone(fan_, share, stop, [&](const Cone& cone) {
        for (ConeSum* sum : sums) sum->add(cone, stop);
      });
      for (size_t i = 0; i < sums.size(); ++i) sums[i]->finish(result.from_row(groups[i].first));
    });
  }

  void evaluate(const std::string& instruction_set, Table waves, const Int& first, size_t count,
                Table result, Stop& stop) const {
    for (const LaneGroup& group : lane_groups(instruction_set, primes_, 0, prime_count()))
      evaluate_waves(group, fan_, waves.from_row(group.first), first, count,
                     result.from_row(group.first), stop);
  }

 private:
  Fan fan_;
  Primes primes_;
  Workspaces<ConeSum> workspaces_;
};

}  // namespace gehrhart
