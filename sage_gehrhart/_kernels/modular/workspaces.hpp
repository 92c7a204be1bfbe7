// What lets units run on any number of threads at once. In: a unit's work, as a function. It gets a
// "workspace" that no other running unit has: a Sum for each group of primes, and scratch memory.
#pragma once

#include <map>
#include <mutex>

#include "lanes.hpp"
#include "scratch.hpp"

namespace gehrhart {

// Hands each running unit a workspace of its own, and keeps it for later units: it holds the
// expanded weight, tables and memory.
template <class Sum>
class Workspaces {
 public:
  struct Workspace {
    std::map<std::pair<InstructionSet, size_t>, std::unique_ptr<Sum>> sums;
    Scratch scratch;
  };

  // A workspace that an exception leaves in disorder is dropped.
  template <class Work>
  void with(Work work) {
    std::unique_ptr<Workspace> workspace;
    {
      std::lock_guard<std::mutex> lock(mutex_);
      if (!idle_.empty()) {
        workspace = std::move(idle_.back());
        idle_.pop_back();
      }
    }
    if (!workspace) workspace.reset(new Workspace);
    work(*workspace);
    std::lock_guard<std::mutex> lock(mutex_);
    idle_.push_back(std::move(workspace));
  }

  // The products and reductions of all finished units.
  std::pair<uint64_t, uint64_t> work() {
    std::lock_guard<std::mutex> lock(mutex_);
    std::pair<uint64_t, uint64_t> total;
    for (const auto& workspace : idle_) {
      total.first += workspace->scratch.products;
      total.second += workspace->scratch.reductions;
    }
    return total;
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace gehrhart
