"""The listing engine: it visits the lattice points of one degree, whatever the vertices are."""
