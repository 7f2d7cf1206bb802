// The single-qubit gates that wait on a qubit, and how they share the time around a SWAP.
#pragma once

#include <algorithm>
#include <vector>

#include "exact/task_graph.hpp"

namespace bnb {

// The time that all of a stage's fillers take at `site`; the least possible if that is negative.
inline Time fill_time(const TaskGraph& circuit, const Stage& stage, Site site) {
    if (!stage.fill_varies || site < 0) return stage.least_fill;
    Time total = 0;
    for (Op op : stage.fillers) total += circuit.instance.local_duration(op, site);
    return total;
}

// The ways to divide one qubit's waiting fillers between before and after a SWAP.
class FillerSplits {
  public:
    // The qubit would be done at `done` if it stayed at `from`; the SWAP can start at `earliest`.
    void reset(const TaskGraph& circuit, const Stage& stage, Site from, Site to, Time done,
               Time earliest) {
        splits_.clear();
        Time after = 0;
        for (auto op = stage.fillers.rbegin(); op != stage.fillers.rend() && done > earliest;
             ++op) {
            splits_.push_back({done, after});
            done -= circuit.instance.local_duration(*op, from);
            after += circuit.instance.local_duration(*op, to);
        }
        time_after_ = after;
    }
    void clear() {
        splits_.clear();
        time_after_ = 0;
    }

    // The time that the fillers left for after the SWAP take.
    Time time_after() const { return time_after_; }
    // When one more filler ends, or kInfinite.
    Time next_end() const { return splits_.empty() ? kInfinite : splits_.back().end; }
    // Moves the fillers that end by `time` before the SWAP.
    void wait_until(Time time) {
        for (; next_end() <= time; splits_.pop_back()) time_after_ = splits_.back().after;
    }

  private:
    struct Split {
        Time end;
        Time after;
    };
    std::vector<Split> splits_;  // The latest first.
    Time time_after_ = 0;
};

}  // namespace bnb
