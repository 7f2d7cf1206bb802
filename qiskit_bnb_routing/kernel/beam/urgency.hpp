// A smooth stand-in for the makespan that a state is heading for.
//
// Each qubit has an expected finish: when its next gate can start, plus the longest path from
// there. Its lateness grows exponentially with that finish, so a delay costs much on the critical
// path and nearly nothing far from it.
#pragma once

#include <algorithm>
#include <vector>

#include "beam/rules.hpp"
#include "beam/settings.hpp"

namespace bnb::beam {

class Urgency {
  public:
    Urgency(const Circuit& circuit, const Terrain& terrain, const Rules& rules,
            const Settings& settings);

    // Sets the scale of lateness by `leader`.
    void follow(const State& leader);
    float lateness(const State& state) const;
    // The lateness that depends on `qubit`, were it at `site` and ready at `ready`.
    float share(const State& state, Qubit qubit, Site site, double ready) const {
        const Qubit partner = rules_.due_partner(state, qubit);
        return (partner == kNone ? 1 : 2) * penalty(finish(state, qubit, partner, site, ready));
    }

  private:
    double finish(const State& state, Qubit qubit, Qubit partner, Site site, double ready) const {
        if (partner != kNone) {
            // The two share the SWAPs between them so as to arrive together.
            const double other = state.wire_ready[partner];
            const double travel = (terrain_.distance(site, state.tracks[partner].site) - 1) *
                                  terrain_.typical_swap_time();
            ready = std::max({ready, other, (ready + other + travel) / 2});
        }
        return ready + tails_[state.tracks[qubit].next];
    }

    float penalty(double finish) const {
        // (1 + x / 8)^8 is close to exp(x), cheap, and the same on every platform.
        float power = std::clamp(1 + static_cast<float>(finish - latest_) * rate_, 0.0f, 100.0f);
        power *= power;
        power *= power;
        return power * power * scale_;
    }

    const Circuit& circuit_;
    const Terrain& terrain_;
    const Rules& rules_;
    const Settings& settings_;
    float rate_;
    float scale_ = 1;
    double latest_ = 0;
    std::vector<double> tails_;  // Per slot, from the start of its node to the end of the circuit.
};

}  // namespace bnb::beam
