// Keeps Ctrl-C away from Normaliz during a short call, and repairs the handler afterwards.
#pragma once

#include <signal.h>

namespace gehrhart {

// PyNormaliz swaps the SIGINT handler for each call and puts it back without its flags and mask.
// Its own handler sets a flag that Normaliz clears as it starts, so the signal is held back.
class SignalGuard {
 public:
  SignalGuard() {
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_sigmask(SIG_BLOCK, &interrupt, &mask_);
    sigaction(SIGINT, nullptr, &handler_);
  }

  void release() {
    if (released_) return;
    released_ = true;
    sigaction(SIGINT, &handler_, nullptr);
    pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
  }

  // An interrupt can skip the call to release().
  ~SignalGuard() { release(); }

 private:
  bool released_ = false;
  sigset_t mask_;
  struct sigaction handler_;
};

}  // namespace gehrhart
