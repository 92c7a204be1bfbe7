"""What every other folder uses: exact numbers, vectors, lattices and the names of types."""
