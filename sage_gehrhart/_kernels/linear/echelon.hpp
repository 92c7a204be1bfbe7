// Bases of lattices by Euclid's algorithm on rows.
#pragma once

#include "../exact/integer.hpp"
#include "../exact/stop.hpp"

namespace gehrhart {

// Brings the first `columns` columns into echelon form by unimodular row operations, and returns
// their rank. The rows after that many vanish in those columns.
size_t echelon(Matrix& rows, size_t columns, Stop& stop);

// A basis of the points of the lattice with these generators on which the forms vanish.
Matrix kernel(const Matrix& forms, Matrix generators, Stop& stop);

}  // namespace gehrhart
