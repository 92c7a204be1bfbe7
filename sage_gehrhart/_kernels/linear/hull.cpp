#include "hull.hpp"

#include <algorithm>

#include "../exact/basis.hpp"
#include "../exact/bits.hpp"

namespace gehrhart {
namespace {

using Bits = std::vector<uint64_t>;

// How many of the sets contain this one, counted up to `enough`.
size_t supersets(const Bits& sets, const uint64_t* set, size_t words, size_t enough,
                 int64_t& work) {
  size_t found = 0, start = 0;
  for (; start < sets.size() && found < enough; start += words) {
    size_t w = 0;
    while (w < words && !(set[w] & ~sets[start + w])) ++w;
    found += w == words;
  }
  work += static_cast<int64_t>(3 * start / words);
  return found;
}

void mark(uint64_t* set, size_t i) { set[i / 64] |= uint64_t{1} << i % 64; }

}  // namespace

Hull::State Hull::advance(int64_t limit, Stop& stop) {
  if (state_ != kUnfinished || limit <= refused_) return state_;
  if (rays.empty()) {
    const int64_t rank = rows_.empty() ? 0 : static_cast<int64_t>(rows_[0].size());
    if ((work_ = rank * rank * rank) > limit) return state_;
    if (rank == 0 || !start(stop)) return state_ = kDegenerate;
  }
  for (; !later_.empty() && !rays.empty(); later_.pop_back()) {
    // A cut that is given up does not count, so that the outcome depends on the last limit alone.
    const int64_t before = work_;
    if (work_ <= limit && cut(later_.back(), limit, stop)) continue;
    work_ = before;
    refused_ = limit;
    return state_;
  }
  return state_ = !rays.empty() && find_facets(stop) ? kDone : kDegenerate;
}

// Takes the simplicial cone of the first independent rows.
bool Hull::start(Stop& stop) {
  const int rank = static_cast<int>(rows_[0].size());
  later_.clear();
  Basis basis(rank);
  Vector coefficients;
  for (int i = 0, found = 0; i < static_cast<int>(rows_.size()); ++i) {
    stop.check();
    int j = found < rank ? 0 : rank;
    if (j < rank) basis.coefficients(rows_[i], coefficients);
    while (j < rank && (basis.name(j) != Basis::kUnnamed || !coefficients[j])) ++j;
    if (j < rank)
      basis.replace(j, coefficients, i), ++found;
    else
      later_.push_back(i);
  }
  if (later_.size() + rank > rows_.size()) return false;
  words_ = rows_.size() / 64 + 1;
  zeros_.resize(rank * words_);
  std::reverse(later_.begin(), later_.end());
  for (int j = 0; j < rank; ++j) {
    make_primitive(rays.emplace_back(basis.column(j)));
    for (int i = 0; i < rank; ++i)
      if (i != j) mark(&zeros_[j * words_], basis.name(i));
  }
  return true;
}

// Changes nothing if it gives up or is stopped.
bool Hull::cut(int row, int64_t limit, Stop& stop) {
  const int rank = static_cast<int>(rows_[0].size());
  Bits common(words_);
  Vector values;
  values.reserve(rays.size());
  std::vector<size_t> above, below;
  for (const Vector& ray : rays) {
    if (const int sign = values.emplace_back(dot(rows_[row], ray)).sign())
      (sign > 0 ? above : below).push_back(values.size() - 1);
    work_ += (values.back().below(1 << 30) ? 8 : 60) * rank;
  }
  // A row that cuts nothing off is no facet, and no later step needs it.
  if (below.empty()) return true;
  Matrix next;
  Bits next_zeros;
  next.reserve(rays.size());
  next_zeros.reserve(zeros_.size());
  const auto is_simple = [&](size_t ray) {
    int count = 0;
    for (size_t w = 0; w < words_; ++w) count += count_bits(zeros_[ray * words_ + w]);
    return count == rank - 1;
  };
  for (const size_t b : below) {
    stop.check();
    if ((work_ += static_cast<int64_t>(4 * above.size() * words_)) > limit) return false;
    const size_t words = words_;
    const uint64_t *zeros = zeros_.data(), *of_b = zeros + b * words;
    for (const size_t a : above) {
      int shared = 0;
      for (size_t w = 0; w < words; ++w) shared += count_bits(zeros[a * words + w] & of_b[w]);
      if (shared < rank - 2) continue;
      for (size_t w = 0; w < words; ++w) common[w] = zeros[a * words + w] & of_b[w];
      // Two rays span a face if the rows that they share are independent, or vanish on no third.
      if (!is_simple(a) && !is_simple(b) && supersets(zeros_, common.data(), words_, 3, work_) > 2)
        continue;
      Vector& ray = next.emplace_back(rank);
      for (int c = 0; c < rank; ++c) {
        ray[c].add_product(values[a], rays[b][c]);
        ray[c].add_product(values[b], rays[a][c], -1);
      }
      make_primitive(ray);
      work_ += (values[a].below(1 << 30) ? 60 : 600) * rank;
      mark(common.data(), row);
      next_zeros.insert(next_zeros.end(), common.begin(), common.end());
    }
  }
  for (size_t i = 0; i < rays.size(); ++i) {
    if (values[i].sign() < 0) continue;
    if (!values[i]) mark(&zeros_[i * words_], row);
    next.push_back(std::move(rays[i]));
    next_zeros.insert(next_zeros.end(), &zeros_[i * words_], &zeros_[i * words_] + words_);
  }
  rays = std::move(next);
  zeros_ = std::move(next_zeros);
  return true;
}

bool Hull::find_facets(Stop& stop) {
  facets.clear();
  // The facets are the rows whose sets of rays are maximal; no two rows are parallel.
  const size_t length = rays.size() / 64 + 1;
  Bits faces(rows_.size() * length);
  for (size_t i = 0; i < rows_.size(); ++i) {
    size_t count = 0;
    for (size_t ray = 0; ray < rays.size(); ++ray)
      if (zeros_[ray * words_ + i / 64] >> i % 64 & 1) mark(&faces[i * length], ray), ++count;
    if (count == rays.size()) return false;
  }
  for (size_t i = 0; i < rows_.size(); ++i) {
    stop.check();
    if (supersets(faces, &faces[i * length], length, 2, work_) == 1)
      facets.push_back(static_cast<int>(i));
  }
  return true;
}

}  // namespace gehrhart
