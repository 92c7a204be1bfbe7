// The piece of a job that one unit does. A job's items are the leaves of a tree or the simplices of
// a fan. A "share" is a run of cheap items, or one of the "parts" into which a dear item is cut.
// The shares come from Shares in _runtime/units.py, and their results add up to the job's.
#pragma once

#include <cstdint>

namespace gehrhart {

// One of `count` parts of some work, which never depend on who does them.
struct Part {
  int64_t index, count;

  // Deals `pieces` pieces out to the parts. Returns whether this part has a hand in piece number
  // `piece`, and if so sets `result` to its part of that piece.
  bool of_piece(int64_t piece, int64_t pieces, Part& result) const {
    if (count <= pieces) {
      result = {0, 1};
      return piece % count == index;
    }
    result = {index / pieces, (count - piece + pieces - 1) / pieces};
    return index % pieces == piece;
  }
};

// A part of the leaves or simplices begin, ..., end - 1.
struct Share {
  int64_t begin, end;
  Part part;
};

}  // namespace gehrhart
