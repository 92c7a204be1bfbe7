#include "pulling.hpp"

#include <algorithm>
#include <numeric>
#include <random>

namespace gehrhart {
namespace {

// The builtin is a library call unless the whole file is built for a newer processor.
int count_bits(uint64_t x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return static_cast<int>(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

int count(const uint64_t* set, size_t words) {
  int total = 0;
  for (size_t w = 0; w < words; ++w) total += count_bits(set[w]);
  return total;
}

bool contains(const uint64_t* set, int element) { return set[element / 64] >> element % 64 & 1; }

void insert(uint64_t* set, size_t element) { set[element / 64] |= uint64_t{1} << element % 64; }

int first(const uint64_t* set) {
  int w = 0;
  while (!set[w]) ++w;
  return 64 * w + __builtin_ctzll(set[w]);
}

void append_elements(const uint64_t* set, size_t words, std::vector<int>& list) {
  for (size_t w = 0; w < words; ++w)
    for (uint64_t rest = set[w]; rest; rest &= rest - 1)
      list.push_back(static_cast<int>(64 * w) + __builtin_ctzll(rest));
}

// A face is the cone over its first element and those of its facets that miss it.
class Puller {
 public:
  Puller(size_t words, int rank, Stop& stop)
      : words_(words), facets_(rank + 1, Sets(64 * words - 1)), stop_(stop) {}

  template <class Visit>
  void pull(const uint64_t* face, int dimension, const Sets& others, Visit& visit) {
    const size_t depth = simplex.size();
    if (count(face, words_) == dimension) {
      append_elements(face, words_, simplex);
      visit();
    } else {
      const Sets& facets = find_facets(face, dimension, others);
      simplex.push_back(first(face));
      for (size_t i = 0; i < facets.size(); ++i)
        if (!contains(facets[i], simplex[depth])) pull(facets[i], dimension - 1, facets, visit);
    }
    simplex.resize(depth);
  }

  Incidences::Sample descend(const uint64_t* face, int dimension, const Sets* others,
                             std::mt19937& random) {
    Incidences::Sample sample{1, {}};
    for (; count(face, words_) > dimension; --dimension) {
      others = &find_facets(face, dimension, *others);
      sample.simplex.push_back(first(face));
      std::vector<size_t> choices;
      for (size_t i = 0; i < others->size(); ++i)
        if (!contains((*others)[i], sample.simplex.back())) choices.push_back(i);
      sample.weight *= choices.size();
      face = (*others)[choices.at(random() % choices.size())];
    }
    append_elements(face, words_, sample.simplex);
    return sample;
  }

  std::vector<int> simplex;

 private:
  // The facets of a face are its largest proper intersections with the facets one level up.
  const Sets& find_facets(const uint64_t* face, int dimension, const Sets& others) {
    stop_.check();
    const int size = count(face, words_);
    candidates_.clear();
    for (size_t i = 0, end = others.size(); i < end; ++i) {
      int shared = 0;
      for (size_t w = 0; w < words_; ++w) shared += count_bits(face[w] & others[i][w]);
      if (shared >= dimension - 1 && shared < size) candidates_.emplace_back(-shared, i);
    }
    std::sort(candidates_.begin(), candidates_.end());
    Sets& facets = facets_[dimension];
    facets.clear();
    size_t found = 0;
    for (const auto& candidate : candidates_) {
      const uint64_t* other = others[candidate.second];
      bool covered = false;
      for (size_t f = 0; f < found && !covered; ++f) {
        size_t w = 0;
        while (w < words_ && !(face[w] & other[w] & ~facets[f][w])) ++w;
        covered = w == words_;
      }
      if (covered) continue;
      uint64_t* facet = facets.append();
      for (size_t w = 0; w < words_; ++w) facet[w] = face[w] & other[w];
      ++found;
    }
    return facets;
  }

  size_t words_;
  std::vector<Sets> facets_;
  std::vector<std::pair<int, size_t>> candidates_;
  Stop& stop_;
};

}  // namespace

Incidences::Incidences(const Matrix& rays, const Matrix& rows, size_t strict, Stop& stop)
    : rank_(static_cast<int>(rays.at(0).size())),
      order_(rows.size()),
      rows_of_rays_(rows.size()),
      rays_of_rows_(rays.size()) {
  std::vector<int> counts;
  for (const Vector& row : rows) {
    stop.check();
    uint64_t* set = rays_of_rows_.append();
    for (size_t ray = 0; ray < rays.size(); ++ray)
      if (!dot(row, rays[ray])) insert(set, ray);
    counts.push_back(count(set, rays_of_rows_.words()));
  }
  std::iota(order_.begin(), order_.end(), 0);
  const auto more = [&](int a, int b) { return counts[a] > counts[b]; };
  std::stable_sort(order_.begin(), order_.begin() + strict, more);
  std::stable_sort(order_.begin() + strict, order_.end(), more);
  for (size_t ray = 0; ray < rays.size(); ++ray) {
    stop.check();
    uint64_t* set = rows_of_rays_.append();
    for (size_t i = 0; i < rows.size(); ++i)
      if (contains(rays_of_rows_[order_[i]], static_cast<int>(ray))) insert(set, i);
  }
}

std::vector<int32_t> Incidences::normal_fan(Stop& stop) const {
  std::vector<int32_t> result;
  Puller puller(rows_of_rays_.words(), rank_, stop);
  for (size_t ray = 0; ray < rows_of_rays_.size(); ++ray) {
    auto keep = [&] {
      result.push_back(static_cast<int32_t>(ray));
      for (int i : puller.simplex) result.push_back(order_[i]);
    };
    puller.pull(rows_of_rays_[ray], rank_ - 1, rows_of_rays_, keep);
  }
  return result;
}

std::vector<Incidences::Sample> Incidences::sample_cone(int count, Stop& stop) const {
  Sets all(rows_of_rays_.size());
  uint64_t* cone = all.append();
  for (size_t ray = 0; ray < rows_of_rays_.size(); ++ray) insert(cone, ray);
  Puller puller(all.words(), rank_, stop);
  std::mt19937 random;
  std::vector<Sample> samples;
  while (count--) samples.push_back(puller.descend(cone, rank_, &rays_of_rows_, random));
  return samples;
}

std::vector<Incidences::Sample> Incidences::sample_normal_fan(int count, Stop& stop) const {
  const size_t rays = rows_of_rays_.size();
  Puller puller(rows_of_rays_.words(), rank_, stop);
  std::mt19937 random;
  std::vector<Sample> samples;
  for (int i = 0; i < count; ++i) {
    // Rays are drawn from evenly spread stretches of their list, which is sorted by degree.
    const size_t ray = (i * rays + random() % rays) / count;
    samples.push_back(puller.descend(rows_of_rays_[ray], rank_ - 1, &rows_of_rays_, random));
    samples.back().weight *= rays;
    for (int& row : samples.back().simplex) row = order_[row];
    samples.back().simplex.insert(samples.back().simplex.begin(), static_cast<int>(ray));
  }
  return samples;
}

}  // namespace gehrhart
