// Work that can be paused, so that several jobs share threads and one monitor deterministically.
#pragma once

#include <span>

#include "core/monitor.hpp"

namespace bnb::beam {

class Job {
  public:
    virtual ~Job() = default;

    // Goes on until done, or until about `allowance` more work is spent.
    void advance(Work allowance) {
        const Work limit = work_ + allowance;
        while (!done_ && work_ < limit) step();
    }
    bool done() const { return done_; }
    Work work() const { return work_; }
    int64_t nodes() const { return nodes_; }

  protected:
    // Does a small piece, and adds to `work_`.
    virtual void step() = 0;

    bool done_ = false;
    Work work_ = 0;
    int64_t nodes_ = 0;
};

// Advances `jobs` side by side until one is done, `allowance` is spent or the monitor says stop.
void advance(std::span<Job* const> jobs, Work allowance, Monitor& monitor);

}  // namespace bnb::beam
