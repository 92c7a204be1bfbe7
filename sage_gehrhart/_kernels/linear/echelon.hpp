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

// For independent rows: forms, each of which is `divisor` on one row and 0 on the others, and that
// positive divisor.
std::pair<Matrix, Int> right_inverse(const Matrix& rows, Stop& stop);

}  // namespace gehrhart
