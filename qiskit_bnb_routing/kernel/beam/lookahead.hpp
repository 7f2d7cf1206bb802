// How far a state's qubits are from where the coming gates want them.
//
// The tension of a state is the sum, over the gates it has left, of weight x strain(distance). The
// weights are counted from one leading state and shared by all: were each state to count its own,
// running a gate would raise the weights behind it, and progress would look like a loss.
#pragma once

#include <vector>

#include "beam/rules.hpp"
#include "beam/style.hpp"

namespace bnb::beam {

class Lookahead {
  public:
    Lookahead(const Context& context, const Rules& rules, const Style& style);

    // Counts the weights from `leader`, which makes every stored tension stale.
    void follow(const State& leader);
    // The number of gates that now have a weight.
    int size() const { return size_; }
    // Whether one of them is on `qubit`.
    bool pulls_on(const State& state, Qubit qubit) const {
        return state.tracks[qubit].group < horizon_[qubit];
    }

    float tension(const State& state) const;
    // What would change if `qubit` alone went to `site`.
    struct Shift {
        float tension = 0;
        float progress = 0;  // From the gates that are due, and could then run.
    };
    Shift shift(const State& state, Qubit qubit, Site site) const {
        const Site from = state.tracks[qubit].site;
        const Length *before = device_.distances_from(from), *after = device_.distances_from(site);
        Shift sum;
        if (weighs_readouts_) sum.tension = site_tension(qubit, site) - site_tension(qubit, from);
        for_each_spring(state, qubit, [&](Slot slot, bool is_open) {
            const Site there = state.tracks[springs_[slot].partner].site;
            sum.tension += springs_[slot].weight * (strain_(after[there]) - strain_(before[there]));
            if (is_open && is_link(after[there]) && rules_.is_due(state, queues_.entries[slot])) {
                sum.progress += rules_.weight(queues_.nodes[queues_.entries[slot].node]);
            }
        });
        return sum;
    }
    // The tension that `node` adds to `state`, or added just before it ran there.
    float tension_of(const State& state, const Node& node) const;

  private:
    struct Spring {
        Qubit partner = 0;
        float weight = 0;
    };

    // How far a gate is from the leader's frontier.
    struct Reach {
        int layers = 0;
        float by_layer = 1;
        float by_queue = 1;
    };

    // A wire, at the nodes that are being weighed: a group, or one node if the style keeps order.
    struct Front {
        Reach reach;
        Reach beyond;  // Of the next nodes, from the nodes weighed so far.
        int nodes_left = 0;
        Slot next = 0;
        Slot group_end = 0;
    };

    template <class Visit>
    void for_each_spring(const State& state, Qubit qubit, Visit visit) const {
        const Group group = state.tracks[qubit].group;
        const Slot end = horizon_[qubit];
        if (group >= end) return;
        state.open(queues_, qubit).for_each([&](Slot slot) { visit(slot, true); });
        const Slot later = queues_.reorders() ? queues_.entries[group].next_group : group + 1;
        for (Slot slot = later; slot < end; ++slot) visit(slot, false);
    }

    void move_origin(const State& leader, int wire);
    void move_front(const State& leader, int wire);
    void weigh(const Node& node, const State& leader, int height);
    Reach reach_of(const Node& node, const State& leader) const;
    void weigh_readouts(const State& leader);
    float site_tension(Qubit qubit, Site site) const {
        return readout_weights_[qubit] * device_.readout_cost(site);
    }

    const GateQueues& queues_;
    const WeightedDevice& device_;
    const Rules& rules_;
    const Style& style_;
    Strain strain_;
    bool weighs_readouts_;
    int size_ = 0;
    std::vector<Spring> springs_;  // Per slot.
    // Per wire: what the leader has run has full weight, and slots from the horizon on have none.
    std::vector<Group> origin_;
    std::vector<Slot> horizon_;
    std::vector<float> readout_weights_;

    std::vector<Front> fronts_;      // Per wire.
    std::vector<int32_t> arrivals_;  // Per node, how many fronts are at it. Zero between calls.
    std::vector<int32_t> touched_;   // The nodes with arrivals.
    std::vector<int32_t> ready_;
};

}  // namespace bnb::beam
