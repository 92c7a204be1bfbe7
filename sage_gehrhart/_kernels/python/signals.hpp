// Lets cysignals' alarm interrupt Normaliz, and repairs the handlers afterwards.
#pragma once

#include <signal.h>

namespace gehrhart {

// PyNormaliz swaps the SIGINT handler for each call and puts it back without its flags and mask.
class SignalGuard {
 public:
  SignalGuard() {
    caught_ = 0;
    sigaction(SIGINT, nullptr, &interrupt_);
    sigaction(SIGALRM, nullptr, &alarm_);
    // One handler for both is the mark of cysignals. Anyone else's timer is left alone.
    if (alarm_.sa_handler != interrupt_.sa_handler || alarm_.sa_handler == SIG_DFL ||
        alarm_.sa_handler == SIG_IGN)
      return;
    struct sigaction forward = {};
    forward.sa_handler = [](int number) {
      caught_ = number;
      raise(SIGINT);
    };
    sigaction(SIGALRM, &forward, nullptr);
  }

  // Restores the handlers, and returns the number of the signal that was forwarded, or 0.
  int release() {
    if (released_) return 0;
    released_ = true;
    sigaction(SIGINT, &interrupt_, nullptr);
    sigaction(SIGALRM, &alarm_, nullptr);
    return caught_;
  }

  // A second interrupt can skip the call to release().
  ~SignalGuard() { release(); }

 private:
  bool released_ = false;
  static inline volatile sig_atomic_t caught_ = 0;
  struct sigaction interrupt_, alarm_;
};

}  // namespace gehrhart
