#include "units.hpp"

#define GEHRHART_LOOPS "../parametric/vertex_terms.inc"
#include "../modular/each_instruction_set.inc"

namespace gehrhart::parametric {

void Units::run(const std::string& instruction_set, const Share& share, int64_t first_column,
                int64_t columns, Table result, Stop& stop) {
  const std::vector<LaneGroup> groups = lane_groups(instruction_set, job_.primes, 0, prime_count());
  workspaces_.with([&](Workspaces<VertexSum>::Workspace& workspace) {
    std::vector<VertexSum*> sums;
    for (const LaneGroup& group : groups) {
      std::unique_ptr<VertexSum>& sum = workspace.sums[{group.instructions, group.first}];
      if (!sum) sum = GEHRHART_FOR(group.instructions, vertex_terms)(job_, group.primes, stop);
      sum->start(first_column, columns);
      sums.push_back(sum.get());
    }
    Vertices vertices(job_.polytope, job_.integral, stop);
    for (int64_t v = share.begin; v < share.end; ++v) {
      const Vertex vertex = vertices.at(job_.bases.at(v));
      const Classes classes = vertices.classes(vertex).value();
      for (VertexSum* sum : sums) sum->add(vertex, classes, job_.columns.at(v), share.part, stop);
    }
    for (size_t i = 0; i < sums.size(); ++i) sums[i]->finish(result.from_row(groups[i].first));
  });
}

}  // namespace gehrhart::parametric
