// The limits and counters that all phases of one search share.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <utility>

#include "core/types.hpp"

namespace bnb {

enum class Stop { kRunning, kTimeLimit, kNodeLimit, kInterrupt };

// Used by the calling thread alone. Workers count locally and the caller charges their sum, so
// that counts do not depend on the number of threads.
class Monitor {
  public:
    // `poll` runs every few hundredths of a second. It returns false to stop the search, or throws
    // to abandon it, so kernels must hold their resources in objects that clean up.
    Monitor(double seconds, int64_t node_limit, size_t memory_limit, int threads,
            std::function<bool()> poll)
        : seconds_(seconds),
          node_limit_(node_limit),
          memory_limit_(memory_limit),
          threads_(threads),
          poll_(std::move(poll)) {}

    // Records effort and says whether to go on. Call it at least every few milliseconds.
    bool charge(Work work, int64_t nodes = 0) {
        work_ += work;
        nodes_ += nodes;
        if (work_ >= next_check_) check();
        if (stop_ == Stop::kRunning && nodes_ >= node_limit_) stop_ = Stop::kNodeLimit;
        return running();
    }

    // Looks at the clock now.
    void check() {
        next_check_ = work_ + kWorkBetweenChecks;
        const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
        if (elapsed >= next_poll_) {
            next_poll_ = elapsed + kSecondsBetweenPolls;
            if (!poll_()) stop_ = Stop::kInterrupt;
        }
        if (stop_ == Stop::kRunning && elapsed >= seconds_) stop_ = Stop::kTimeLimit;
    }

    bool running() const { return stop_ == Stop::kRunning; }
    Stop stop() const { return stop_; }
    Work work() const { return work_; }
    int64_t nodes() const { return nodes_; }
    int64_t nodes_left() const { return node_limit_ - nodes_; }
    // The most that one kernel call may hold at a time.
    size_t memory_limit() const { return memory_limit_; }
    int threads() const { return threads_; }

  private:
    using Clock = std::chrono::steady_clock;
    static constexpr Work kWorkBetweenChecks = 100'000;
    static constexpr double kSecondsBetweenPolls = 0.02;

    Clock::time_point start_ = Clock::now();
    double seconds_;
    int64_t node_limit_;
    size_t memory_limit_;
    int threads_;
    std::function<bool()> poll_;
    Stop stop_ = Stop::kRunning;
    Work work_ = 0;
    Work next_check_ = 0;
    int64_t nodes_ = 0;
    double next_poll_ = kSecondsBetweenPolls;
};

}  // namespace bnb
