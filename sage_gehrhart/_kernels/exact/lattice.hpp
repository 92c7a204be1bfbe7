// Short bases of lattices.
#pragma once

#include "integer.hpp"
#include "stop.hpp"

namespace gehrhart {

// LLL on independent exact vectors, steered by floating point. Rounding can only make the basis
// less short, so no result may depend on its being short. The companions undergo the same steps.
void reduce(Matrix& vectors, Matrix& companions, Stop& stop);

}  // namespace gehrhart
