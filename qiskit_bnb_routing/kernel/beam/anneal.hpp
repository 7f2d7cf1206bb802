// Simulated annealing of a layout, so that qubits that meet early and often start close together.
#pragma once

#include <vector>

#include "beam/arena.hpp"
#include "beam/job.hpp"

namespace bnb::beam {

class Annealing final : public Job {
  public:
    // A gate's weight falls by `decay` with each layer, counted from the start or, if `backward`,
    // from the end. `heat` is the first temperature, in hops of an average qubit's gates. Qubits
    // stay on the island that `layout` gives them.
    Annealing(const Arena& arena, std::vector<Site> layout, bool backward, float decay, float heat,
              Work effort, uint64_t seed);

    const std::vector<Site>& layout() const { return layout_; }

  private:
    struct Bond {
        Qubit partner;
        float weight;
    };

    void step() override;
    void bind(const Circuit& circuit, float decay);
    void try_move(float temperature);
    float energy(Qubit qubit) const;
    uint64_t random() { return mix(++counter_); }
    int random_below(int limit) { return static_cast<int>((random() >> 32) * limit >> 32); }

    const Arena& arena_;
    std::vector<Site> layout_;
    std::vector<Qubit> occupants_;
    std::vector<std::vector<Bond>> bonds_;
    float first_temperature_ = 0;
    Work effort_;
    uint64_t counter_;
};

}  // namespace bnb::beam
