// How long loops learn that they should end, and the failures that Python tells apart.
#pragma once

#include <chrono>
#include <cstdint>
#include <stdexcept>

namespace gehrhart {

struct Stopped : std::runtime_error {
  Stopped() : std::runtime_error("the computation was stopped") {}
};

// A number that has to be inverted vanishes modulo one of the primes; others will do.
struct UnluckyPrime : std::runtime_error {
  UnluckyPrime() : std::runtime_error("division by a multiple of the prime") {}
};

class Stop {
 public:
  // A worker watches a byte that another thread sets.
  explicit Stop(const volatile uint8_t* flag) : flag_(flag) {}
  // The calling thread runs a callback now and then, which throws to stop.
  explicit Stop(void (*callback)()) : callback_(callback), last_(Clock::now()) {}

  void check() {
    if (flag_) {
      if (*flag_) throw Stopped();
    } else if (++calls_ % 16 == 0 && Clock::now() - last_ > std::chrono::milliseconds(20)) {
      callback_();
      last_ = Clock::now();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  const volatile uint8_t* flag_ = nullptr;
  void (*callback_)() = nullptr;
  Clock::time_point last_;
  unsigned calls_ = 0;
};

}  // namespace gehrhart
