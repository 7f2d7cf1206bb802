// A search space: the states, moves, costs and bound of one objective. The strategy is elsewhere.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "core/plan.hpp"
#include "exact/search/packing.hpp"
#include "exact/search/symmetries.hpp"
#include "exact/task_graph.hpp"

namespace bnb {

// For each task, a lower bound on the cost from the moment it starts, wherever the qubits are. In a
// count or a sum of charges, that leaves out the least price of running the task as a bridge.
using Cones = std::vector<Cost>;

// What to solve: the whole circuit, or the cone of the gate `apex`, which then comes first.
struct Scope {
    const TaskGraph& circuit;
    const Symmetries& symmetries;
    Cost cutoff;  // Only solutions that cost less are of interest.
    int apex = kNone;
    TaskSet cone = {};
};

// Collects the children of nodes. A child's ordinal names it among those that its parent has
// under the same `known` and `window`.
struct Expansion {
    struct Child {
        Cost bound;
        uint32_t rank;  // Among equal bounds, the lowest rank goes first.
        uint32_t ordinal;
    };
    struct Goal {
        Cost value = kInfinite;
        uint32_t ordinal = 0;
    };
    // One move in full, in its parent's coordinates, and the symmetry then applied to the child.
    struct Trace {
        uint32_t ordinal = 0;
        std::vector<Step> steps;
        int symmetry = 0;
        std::vector<Word> record;
    };

    Cost known = 0;           // A bound of the parent, which lower ones need not be told from.
    Cost window = 0;          // Children with a bound this high are left out.
    Cost least_left_out = 0;  // The least such bound.
    Goal goal;                // The best solution among the children.
    std::vector<Child> children;
    std::vector<Word> records;  // One per child, then zeros.
    Work work = 0;
    Trace* trace = nullptr;  // If set, asks for that move.

    void clear(int record_words) {
        std::fill_n(records.begin(), children.size() * record_words, 0);
        children.clear();
        work = 0;
    }
};

class Space {
  public:
    virtual ~Space() = default;

    const Packing& packing() const { return packing_; }

    // Adds the children of `record` to `expansion`. A null record is the start, before any move.
    void expand(const Word* record, Expansion& expansion) {
        expansion_ = &expansion;
        ordinal_ = 0;
        steps_.clear();
        record == nullptr ? start() : expand_state(record);
    }

  protected:
    explicit Space(const Scope& scope)
        : scope_(scope),
          circuit_(scope.circuit),
          instance_(circuit_.instance),
          device_(circuit_.device) {}

    virtual void start() = 0;
    virtual void expand_state(const Word* record) = 0;

    bool is_cone() const { return scope_.apex != kNone; }
    Cost known_bound() const { return expansion_->known; }
    Cost window() const { return expansion_->window; }
    void charge(Work work) { expansion_->work += work; }

    // Whether moves with this bound are not wanted yet.
    bool leaves_out(Cost bound) {
        if (bound < window()) return false;
        expansion_->least_left_out = std::min(expansion_->least_left_out, bound);
        return true;
    }

    // Adds a child. `fill` writes its record, which is the image under `symmetry`.
    template <class Fill>
    void add_record(Cost bound, uint32_t rank, int symmetry, Fill fill) {
        BNB_ASSERT(bound < window());
        expansion_->children.push_back({bound, rank, ++ordinal_});
        const size_t end = expansion_->children.size() * packing_.words();
        if (expansion_->records.size() < end) expansion_->records.resize(2 * end);
        Word* record = expansion_->records.data() + end - packing_.words();
        fill(record);
        if (is_traced()) trace(symmetry, {record, record + packing_.words()});
    }

    void add_goal(Cost value) {
        ++ordinal_;
        if (value < expansion_->goal.value) expansion_->goal = {value, ordinal_};
        if (is_traced()) trace(0, {});
    }

    // Calls `visit()` with `step` recorded, then forgets it and whatever `visit` recorded.
    template <class Visit>
    void with_step(const Step& step, Visit visit) {
        const size_t before = steps_.size();
        record_step(step);
        visit();
        if (is_tracing()) steps_.resize(before);
    }
    void record_step(const Step& step) {
        if (is_tracing()) [[unlikely]]
            steps_.push_back(step);
    }
    void forget_steps(size_t count) {
        if (is_tracing()) steps_.resize(steps_.size() - count);
    }

    const Scope& scope_;
    const TaskGraph& circuit_;
    const Instance& instance_;
    const Device& device_;
    Packing packing_;

  private:
    bool is_tracing() const { return expansion_->trace != nullptr; }
    bool is_traced() const { return is_tracing() && expansion_->trace->ordinal == ordinal_; }
    void trace(int symmetry, std::span<const Word> record) const {
        *expansion_->trace = {ordinal_, steps_, symmetry, {record.begin(), record.end()}};
    }

    Expansion* expansion_ = nullptr;
    uint32_t ordinal_ = 0;
    std::vector<Step> steps_;  // Of the move being tried, while tracing.
};

// Each thread gets a space of its own, as a space holds scratch state.
using SpaceFactory = std::function<std::unique_ptr<Space>(const Scope&)>;

}  // namespace bnb
