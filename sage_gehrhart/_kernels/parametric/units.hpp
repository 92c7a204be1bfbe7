// One unit of work: the terms of some parametric vertices in Brion's formula, modulo primes.
#pragma once

#include "../exact/exponents.hpp"
#include "../modular/workspaces.hpp"
#include "../modular/share.hpp"
#include "vertex.hpp"

namespace gehrhart::parametric {

struct Expansions {
  Polytope polytope;
  bool integral = false;
  std::vector<std::vector<int>> bases;
  // For each vertex and each of its waves, the first column of a polynomial for each residue.
  std::vector<std::vector<int64_t>> columns;
  // The polynomials are in variables p with (q, 1) = substitution (p, 1) / divisor. Their monomials
  // go by degree, and then in lexicographic order.
  Matrix substitution;
  Int divisor = 1;
  // The weight is the sum of the weights of `exponents`, in these forms of (y, q, 1).
  Matrix forms;
  std::shared_ptr<Exponents> exponents;
  // A form in y that should vanish on no edge.
  Vector generic;
  Primes primes;
};

class VertexSum {
 public:
  virtual ~VertexSum() = default;
  virtual void start(int64_t first_column, int64_t columns) = 0;
  virtual void add(const Vertex& vertex, const Classes& classes,
                   const std::vector<int64_t>& columns, Part part, Stop& stop) = 0;
  virtual void finish(Table result) = 0;
};

class Units {
 public:
  explicit Units(Expansions expansions) : job_(std::move(expansions)) {}

  size_t prime_count() const { return job_.primes.primes.size(); }
  void run(const std::string& instruction_set, const Share& share, int64_t first_column,
           int64_t columns, Table result, Stop& stop);

 private:
  Expansions job_;
  Workspaces<VertexSum> workspaces_;
};

}  // namespace gehrhart::parametric
