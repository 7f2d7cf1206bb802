// How far a state's qubits are from where the coming gates want them.
//
// The tension of a state is the sum, over the gates it has left, of weight x (distance - 1). The
// weights are counted from one leading state and shared by all: were each state to count its own,
// running a gate would raise the weights behind it, and progress would look like a loss.
#pragma once

#include <vector>

#include "beam/settings.hpp"
#include "beam/state.hpp"
#include "beam/terrain.hpp"

namespace bnb::beam {

class Lookahead {
  public:
    Lookahead(const Circuit& circuit, const Terrain& terrain, const Settings& settings,
              bool prices_readouts);

    // Counts the weights from `leader`, which makes every stored tension stale.
    void follow(const State& leader);
    // The number of gates that now have a weight.
    int size() const { return size_; }

    float tension(const State& state) const;
    // The part of the tension that depends on `qubit`, were it at `site`, plus a constant.
    float pull(const State& state, Qubit qubit, Site site) const {
        const float* distances = terrain_.distances_from(site);
        float sum = readout_weights_[qubit] * terrain_.readout_cost(site);
        for (Slot slot = state.tracks[qubit].next; slot < horizon_[qubit]; ++slot) {
            sum += springs_[slot].weight * distances[state.tracks[springs_[slot].partner].site];
        }
        return sum;
    }
    // The tension that `node` added just before it ran in `state`.
    float released_by(const State& state, const Node& node) const;

  private:
    struct Spring {
        Qubit partner = 0;
        float weight = 0;
    };

    void weigh(const Node& node, float weight);

    const Circuit& circuit_;
    const Terrain& terrain_;
    const Settings& settings_;
    bool weighs_readouts_;
    int size_ = 0;
    std::vector<Spring> springs_;  // Per slot.
    // Per wire: slots before the origin have full weight, and those from the horizon on have none.
    std::vector<Slot> origin_;
    std::vector<Slot> horizon_;
    std::vector<float> readout_weights_;
    // Per wire, the two factors of the weight that its next gate could have.
    std::vector<std::array<float, 2>> decays_;
    std::vector<int32_t> woken_;
};

}  // namespace bnb::beam
