// How far a state's qubits are from where the coming gates want them.
//
// The tension of a state is the sum, over the gates it has left, of weight x strain(distance). The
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
        float sum = site_tension(qubit, site);
        for (Slot slot = state.tracks[qubit].next; slot < horizon_[qubit]; ++slot) {
            sum += springs_[slot].weight *
                   strain(distances[state.tracks[springs_[slot].partner].site]);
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

    // How far a gate is from the leader's frontier.
    struct Reach {
        int layers = 0;
        float by_layer = 1;
        float by_queue = 1;
    };

    void move_origin(const State& leader);
    void extend_horizon(const State& leader);
    Reach reach_of(const Node& node, const State& leader) const;
    void weigh_readouts(const State& leader);
    float strain(float distance) const {
        return (distance - 1) * (1 + settings_.convexity * (distance - 2));
    }
    float site_tension(Qubit qubit, Site site) const {
        return readout_weights_[qubit] * terrain_.readout_cost(site);
    }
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

    std::vector<Reach> reaches_;  // Per wire, at its horizon.
    std::vector<int32_t> woken_;
    std::vector<int32_t> arrivals_;  // Per node, how many horizons are at it. Zero between calls.
};

}  // namespace bnb::beam
