// A smooth stand-in for the makespan that a state is heading for.
//
// Each qubit has an expected finish: when its next gate can start, plus the longest path from
// there. Its lateness grows exponentially with that finish, so a delay costs much on the critical
// path and nearly nothing far from it.
#pragma once

#include <algorithm>
#include <vector>

#include "beam/rules.hpp"
#include "beam/style.hpp"

namespace bnb::beam {

class Lateness {
  public:
    Lateness(const Context& context, const Rules& rules, const Style& style);

    // Sets the scale by `leader`.
    void follow(const State& leader);
    float of(const State& state) const;
    // What the lateness would gain if `qubit` alone went to `site`, and were ready at `ready`.
    float shift(const State& state, Qubit qubit, Site site, double ready) const {
        const Qubit partner = sole_partner(state, qubit);
        const float change = penalty(finish(state, qubit, partner, site, ready)) -
                             penalty(finish(state, qubit, partner));
        return partner == kNone ? change : 2 * change;
    }

  private:
    // The qubit that `qubit` must meet next, if it has no choice and that gate is due.
    Qubit sole_partner(const State& state, Qubit qubit) const {
        Qubit partner = kNone;
        if (state.count_open(qubit) != 1) return partner;
        state.open(queues_, qubit).for_each([&](Slot slot) {
            const Entry& entry = queues_.entries[slot];
            if (rules_.is_due(state, entry)) partner = entry.partner;
        });
        return partner;
    }

    double finish(const State& state, Qubit qubit, Qubit partner) const {
        return finish(state, qubit, partner, state.tracks[qubit].site, state.wire_ready[qubit]);
    }
    double finish(const State& state, Qubit qubit, Qubit partner, Site site, double ready) const {
        if (partner != kNone) {
            // The two share the SWAPs between them so as to arrive together.
            const double other = state.wire_ready[partner];
            const float hops = device_.hops(device_.distance(site, state.tracks[partner].site));
            const double travel = (hops - 1) * device_.typical_swap_time();
            ready = std::max({ready, other, (ready + other + travel) / 2});
        }
        return ready + tails_[state.tracks[qubit].group] +
               std::max(state.count_open(qubit) - 1, 0) * time_per_open_gate_;
    }

    float penalty(double finish) const {
        // (1 + x / 8)^8 is close to exp(x), cheap, and the same on every platform.
        float power = std::clamp(1 + static_cast<float>(finish - latest_) * rate_, 0.0f, 100.0f);
        power *= power;
        power *= power;
        return power * power * scale_;
    }

    const GateQueues& queues_;
    const WeightedDevice& device_;
    const Rules& rules_;
    const Style& style_;
    float rate_;
    double time_per_open_gate_;
    float scale_ = 1;
    double latest_ = 0;
    std::vector<double> tails_;  // Per group, from the start of its last node to the circuit's end.
};

}  // namespace bnb::beam
