// Lets a recursive search stop when its work is spent, and go on later from the same node.
#pragma once

#include <utility>
#include <vector>

#include "core/monitor.hpp"

namespace bnb {

// The search must number its branches alike on every visit. It may cut off more than it did.
class Bookmark {
  public:
    void open(Work until) { until_ = until, paused_ = false, is_first_ = true; }
    Work until() const { return until_; }
    bool paused() const { return paused_; }

    // Charges a node, and says whether to visit it. Each opening visits at least one new node.
    bool enter(Work work, Monitor& monitor) {
        const bool has_time = monitor.charge(work, 1) && monitor.work() < until_;
        if (!path_.empty() || std::exchange(is_first_, false)) return true;
        paused_ = !has_time;
        return has_time;
    }

    // Whether `succeeds` for some branch from 0 up to `count`. Gives false on a pause.
    template <class Succeeds>
    bool any_of(int count, Succeeds succeeds) {
        int branch = 0;
        if (!path_.empty()) branch = path_.back(), path_.pop_back();
        for (; branch < count; ++branch) {
            if (succeeds(branch)) return true;
            if (paused_) return path_.push_back(branch), false;
            path_.clear();
        }
        return false;
    }

  private:
    std::vector<int> path_;  // The branches to the node that is next, the deepest first.
    Work until_ = 0;
    bool paused_ = false;
    bool is_first_ = true;
};

}  // namespace bnb
