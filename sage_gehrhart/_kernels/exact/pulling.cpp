#include "pulling.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "bits.hpp"

namespace gehrhart {
namespace {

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
      : words_(words), facets_(rank + 1, Sets(64 * words - 1)), chosen_(rank + 1), stop_(stop) {}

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

  // With `again`, the last descent started from this face too. The facets that it found are still
  // there for as long as this one follows it.
  Incidences::Sample descend(const uint64_t* face, int dimension, const Sets* others, bool again,
                             std::mt19937& random) {
    Incidences::Sample sample{1, {}};
    for (; count(face, words_) > dimension; --dimension) {
      others = again ? &facets_[dimension] : &find_facets(face, dimension, *others);
      sample.simplex.push_back(first(face));
      std::vector<size_t> choices;
      for (size_t i = 0; i < others->size(); ++i)
        if (!contains((*others)[i], sample.simplex.back())) choices.push_back(i);
      sample.weight *= choices.size();
      const size_t choice = choices.at(random() % choices.size());
      again &= std::exchange(chosen_[dimension], choice) == choice;
      face = (*others)[choice];
    }
    append_elements(face, words_, sample.simplex);
    return sample;
  }

  std::vector<int> simplex;
  // Which of the `others` gave each facet that was found last.
  std::vector<size_t> sources;

  // The facets of a face are its largest proper intersections with the facets one level up.
  const Sets& find_facets(const uint64_t* face, int dimension, const Sets& others) {
    stop_.check();
    const int size = count(face, words_);
    candidates_.clear();
    const size_t words = words_;
    const uint64_t* set = others.size() ? others[0] : nullptr;
    for (size_t i = 0, end = others.size(); i < end; ++i, set += words) {
      int shared = 0;
      for (size_t w = 0; w < words; ++w) shared += count_bits(face[w] & set[w]);
      if (shared >= dimension - 1 && shared < size) candidates_.emplace_back(-shared, i);
    }
    std::sort(candidates_.begin(), candidates_.end());
    Sets& facets = facets_[dimension];
    facets.clear();
    sources.clear();
    // A set is covered by a larger one or an equal one, and a table of hashes finds the equal ones.
    size_t slots = 4, larger = 0;
    while (slots < 2 * candidates_.size()) slots *= 2;
    table_.assign(slots, -1);
    for (size_t i = 0; i < candidates_.size(); ++i) {
      if (i > 0 && candidates_[i].first != candidates_[i - 1].first) larger = sources.size();
      const uint64_t* other = others[candidates_[i].second];
      const auto covers = [&](size_t f) {
        size_t w = 0;
        while (w < words_ && !(face[w] & other[w] & ~facets[f][w])) ++w;
        return w == words_;
      };
      size_t f = 0;
      while (f < larger && !covers(f)) ++f;
      if (f < larger) continue;
      uint64_t hash = 0;
      for (size_t w = 0; w < words_; ++w)
        hash = (hash ^ hash >> 32 ^ (face[w] & other[w])) * kMixer;
      size_t slot = hash >> 32 & (slots - 1);
      while (table_[slot] >= 0 && !covers(table_[slot])) slot = (slot + 1) & (slots - 1);
      if (table_[slot] >= 0) continue;
      table_[slot] = static_cast<int>(sources.size());
      sources.push_back(candidates_[i].second);
      uint64_t* facet = facets.append();
      for (size_t w = 0; w < words_; ++w) facet[w] = face[w] & other[w];
    }
    return facets;
  }

 private:
  static constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;

  std::vector<int> table_;
  size_t words_;
  std::vector<Sets> facets_;
  std::vector<size_t> chosen_;
  std::vector<std::pair<int, size_t>> candidates_;
  Stop& stop_;
};

}  // namespace

Incidences::Zeros Incidences::zeros(const Matrix& rays, const Matrix& rows, Stop& stop) {
  const size_t rank = rays.at(0).size();
  const int rank_bits = Int(rank).bits();
  // Most values are told from 0 by their lowest word, and small ones all are.
  const auto append_low = [](const Vector& vector, std::vector<uint64_t>& list) {
    int bits = 0;
    for (const Int& entry : vector) {
      list.push_back(entry.low_word());
      bits = std::max(bits, entry.bits());
    }
    return bits;
  };
  std::vector<uint64_t> low_rays, low_row;
  int ray_bits = 0;
  for (const Vector& ray : rays) ray_bits = std::max(ray_bits, append_low(ray, low_rays));
  Zeros result;
  for (const Vector& row : rows) {
    stop.check();
    low_row.clear();
    const bool small = append_low(row, low_row) + ray_bits + rank_bits < 64;
    result.emplace_back();
    for (size_t ray = 0; ray < rays.size(); ++ray)
      if (!std::inner_product(low_row.begin(), low_row.end(), &low_rays[ray * rank], uint64_t{0}) &&
          (small || !dot(row, rays[ray])))
        result.back().push_back(static_cast<int>(ray));
  }
  return result;
}

Incidences::Incidences(const Matrix& rays, const Zeros& zeros, size_t strict)
    : rank_(static_cast<int>(rays.at(0).size())),
      order_(zeros.size()),
      rows_of_rays_(zeros.size()),
      rays_of_rows_(rays.size()) {
  if (std::max(rays.size(), zeros.size()) > INT32_MAX)
    throw std::overflow_error("a cone has more than 2^31 rays or facets");
  std::iota(order_.begin(), order_.end(), 0);
  const auto more = [&](int a, int b) { return zeros[a].size() > zeros[b].size(); };
  std::stable_sort(order_.begin(), order_.begin() + strict, more);
  std::stable_sort(order_.begin() + strict, order_.end(), more);
  rows_of_rays_.append(rays.size());
  rays_of_rows_.append(zeros.size());
  for (size_t i = 0; i < zeros.size(); ++i) {
    for (int ray : zeros[order_[i]]) {
      if (ray < 0 || ray >= rays.size()) throw std::out_of_range("there is no such ray");
      insert(rows_of_rays_[ray], i);
      insert(rays_of_rows_[order_[i]], ray);
    }
  }
}

Sets Incidences::whole() const {
  Sets all(rays());
  uint64_t* cone = all.append();
  for (size_t ray = 0; ray < rays(); ++ray) insert(cone, ray);
  return all;
}

std::vector<int32_t> Incidences::triangulation(Stop& stop) const {
  std::vector<int32_t> result;
  Puller puller(rays_of_rows_.words(), rank_, stop);
  auto keep = [&] { result.insert(result.end(), puller.simplex.begin(), puller.simplex.end()); };
  puller.pull(whole()[0], rank_, rays_of_rows_, keep);
  return result;
}

// The cone at one ray after another, as a face to pull and the sets that cut out its facets.
class Incidences::VertexCone {
 public:
  VertexCone(const Incidences& all, Side side, Stop& stop)
      : puller((side == Side::kNormal ? all.rows_of_rays_ : all.rays_of_rows_).words(), all.rank_,
               stop),
        all_(all),
        side_(side),
        normal_(all.rows_of_rays_.words(), side == Side::kNormal ? 0 : all.rank_, stop),
        neighbours_(all.rays()),
        tight_(all.rays()) {}

  void enter(int ray) {
    if (ray < 0 || ray >= all_.rays()) throw std::out_of_range("there is no such ray");
    face = all_.rows_of_rays_[ray];
    others = &all_.rows_of_rays_;
    if (side_ == Side::kNormal) return;
    // The edges are the facets of the normal cone.
    normal_.find_facets(face, all_.rank_ - 1, *others);
    neighbours_.clear();
    uint64_t* neighbours = neighbours_.append();
    for (size_t other : normal_.sources) insert(neighbours, other);
    std::vector<int> rows;
    append_elements(face, others->words(), rows);
    tight_.clear();
    for (int i : rows)
      std::copy_n(all_.rays_of_rows_[all_.order_[i]], tight_.words(), tight_.append());
    face = neighbours;
    others = &tight_;
  }

  // The caller's index for an element of the face.
  int name(int element) const { return side_ == Side::kNormal ? all_.order_[element] : element; }

  Puller puller;
  const uint64_t* face;
  const Sets* others;

 private:
  const Incidences& all_;
  Side side_;
  Puller normal_;
  Sets neighbours_, tight_;
};

std::vector<int32_t> Incidences::fan(Side side, const std::vector<int>& rays, Stop& stop) const {
  std::vector<int32_t> result;
  VertexCone cone(*this, side, stop);
  for (int ray : rays) {
    auto keep = [&] {
      result.push_back(ray);
      for (int element : cone.puller.simplex) result.push_back(cone.name(element));
    };
    cone.enter(ray);
    cone.puller.pull(cone.face, rank_ - 1, *cone.others, keep);
  }
  return result;
}

std::vector<Incidences::Sample> Incidences::sample_cone(int count, Stop& stop) const {
  const Sets all = whole();
  Puller puller(all.words(), rank_, stop);
  std::mt19937 random;
  std::vector<Sample> samples;
  for (int i = 0; i < count; ++i)
    samples.push_back(puller.descend(all[0], rank_, &rays_of_rows_, i > 0, random));
  return samples;
}

std::vector<Incidences::Sample> Incidences::sample_fan(Side side, const std::vector<int>& rays,
                                                       Stop& stop) const {
  VertexCone cone(*this, side, stop);
  std::mt19937 random(1);
  std::vector<Sample> samples;
  for (size_t i = 0; i < rays.size(); ++i) {
    const bool again = i > 0 && rays[i] == rays[i - 1];
    if (!again) cone.enter(rays[i]);
    samples.push_back(cone.puller.descend(cone.face, rank_ - 1, cone.others, again, random));
    std::vector<int>& simplex = samples.back().simplex;
    for (int& element : simplex) element = cone.name(element);
    simplex.insert(simplex.begin(), rays[i]);
  }
  return samples;
}

}  // namespace gehrhart
