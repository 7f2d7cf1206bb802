// Simulated annealing of a layout, so that qubits that meet early and often start close together.
#pragma once

#include <vector>

#include "beam/context.hpp"
#include "beam/job.hpp"
#include "core/dice.hpp"
#include "core/layout.hpp"

namespace bnb::beam {

struct Bond {
    Qubit partner;
    float weight;
};

// Per qubit, its partners. A gate's weight falls by `decay` with each layer before it.
std::vector<std::vector<Bond>> bonds_of(const GateQueues& queues, float decay);

class Annealing final : public Job {
  public:
    // Layers count from the start or, if `backward`, from the end. `heat` is the first temperature,
    // in hops of an average qubit's gates, over the root of the number of qubits. Qubits stay on
    // the island that `layout` gives them.
    // A negative `concavity` makes the energy convex in the distance.
    Annealing(const Context& context, std::vector<Site> layout, bool backward, float decay,
              float concavity, float heat, Work effort, uint64_t seed);

    const std::vector<Site>& layout() const { return layout_.sites(); }

  private:
    void step() override;
    void try_move(float temperature);
    float shift(Qubit qubit, Site site, Qubit displaced) const;

    const Context& context_;
    Layout layout_;
    std::vector<std::vector<Bond>> bonds_;
    Strain strain_;
    float first_temperature_ = 0;
    Work effort_;
    Dice dice_;
};

}  // namespace bnb::beam
