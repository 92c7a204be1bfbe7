// Numbers the distinct keys that it is given, from 1 on.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "layout.hpp"

namespace gehrhart::transfer {

class StateSet {
 public:
  // Keys come in batches, so that the table can be fetched ahead.
  static constexpr size_t kBatch = 128;
  // No key has this first word. It gets the number 0.
  static constexpr uint64_t kNone = ~uint64_t{0};

  StateSet() = default;
  StateSet(const Packing& packing, size_t expected) : words_(packing.words()) {
    int bits = 4;
    while (size_t{1} << bits < 2 * expected) ++bits;
    // A table with a place for each possible key needs neither hashes nor comparisons.
    direct_ = words_ == 1 && packing.bits() <= std::max(bits + 3, 12);
    resize(direct_ ? packing.bits() : bits);
  }

  size_t size() const { return size_; }
  size_t bytes() const { return 8 * keys_.capacity() + 4 * table_.capacity(); }
  const uint64_t* key(size_t number) const { return keys_.data() + (number - 1) * words_; }
  // After this, keys can only be read.
  void close() { table_ = std::vector<uint32_t>(); }

  void add(const uint64_t* keys, size_t count, uint32_t* numbers) {
    while (!direct_ && 2 * (size_ + count) > table_.size()) resize(bits_ + 1);
    size_t places[kBatch];
    for (size_t i = 0; i < count; ++i) {
      places[i] = place_of(keys + i * words_);
      __builtin_prefetch(table_.data() + places[i]);
    }
    if (!direct_)
      for (size_t i = 0; i < count; ++i)
        if (table_[places[i]]) __builtin_prefetch(key(table_[places[i]]));
    for (size_t i = 0; i < count; ++i, keys += words_)
      numbers[i] = *keys == kNone ? 0 : number_of(keys, places[i]);
  }

 private:
  size_t place_of(const uint64_t* words) const {
    if (direct_) return *words & (table_.size() - 1);
    uint64_t hash = 0;
    for (size_t i = 0; i < words_; ++i) {
      hash = (hash + words[i]) * 0x9e3779b97f4a7c15;
      hash ^= hash >> 32;
    }
    return hash * 0xd6e8feb86659fd93 >> (64 - bits_);
  }

  bool same(const uint64_t* a, const uint64_t* b) const {
    for (size_t i = 0; i < words_; ++i)
      if (a[i] != b[i]) return false;
    return true;
  }

  uint32_t number_of(const uint64_t* words, size_t place) {
    for (; table_[place]; place = (place + 1) & (table_.size() - 1))
      if (direct_ || same(words, key(table_[place]))) return table_[place];
    for (size_t i = 0; i < words_; ++i) keys_.push_back(words[i]);
    return table_[place] = static_cast<uint32_t>(++size_);
  }

  void resize(int bits) {
    bits_ = bits;
    table_.assign(size_t{1} << bits, 0);
    for (size_t number = 1; number <= size_; ++number) {
      size_t place = place_of(key(number));
      while (table_[place]) place = (place + 1) & (table_.size() - 1);
      table_[place] = static_cast<uint32_t>(number);
    }
  }

  size_t words_ = 1, size_ = 0;
  int bits_ = 0;
  bool direct_ = false;
  std::vector<uint64_t> keys_;
  std::vector<uint32_t> table_;
};

}  // namespace gehrhart::transfer
