// Fewest SWAPs. A gate runs as soon as its qubits are adjacent, so the only moves are SWAPs and
// placements. The key is the layout; the label is the SWAPs so far and the tasks left on each wire.
#include "exact/spaces.hpp"
#include "exact/swap_bound.hpp"

namespace bnb {
namespace {

class SwapSpace final : public Space {
  public:
    SwapSpace(const Scope& scope, const Cones& cones)
        : Space(scope), cones_(cones), sites_(circuit_.num_qubits) {
        era_field_ = packing_.add_key(board_.slots_left() / kSlotsPerEra);
        swaps_field_ = packing_.add_label(scope.cutoff);
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            left_fields_.push_back(packing_.add_label(circuit_.length(wire)));
        }
    }

  private:
    // States this far apart in the circuit are not compared, which keeps fronts short.
    static constexpr int kSlotsPerEra = 256;

    void start() override {
        if (!is_cone()) {
            start_whole_circuit();
            unsettle_all();
            return try_child(0);
        }
        set_progress(scope_.starts[0]);
        try_placements(circuit_.tasks[scope_.apex], 0);
    }

    void expand_state(const Word* record) override {
        unpack_sites(record);
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            board_.set_progress(
                wire, circuit_.length(wire) - static_cast<int>(left_fields_[wire].get(record)));
        }
        const Cost swaps = swaps_field_.get(record);
        if (board_.any_gate_awaits_placement()) {
            board_.for_each_ready([&](const Task& gate) { try_placements(gate, swaps); });
        }
        for_each_swap([](Qubit) { return true; }, [&](Arc arc) { try_swap(arc, swaps + 1); });
    }

    void try_placements(const Task& gate, Cost swaps) {
        for_each_arc(gate, [&](Arc) {
            unsettle(gate.qubit(0));
            try_child(swaps);
        });
    }

    void try_swap(Arc arc, Cost swaps) {
        const Qubit first = board_.occupant(device_.tail(arc));
        const Qubit second = board_.occupant(device_.head(arc));
        if (is_finished(first) && is_finished(second)) return;
        unsettle(first);
        unsettle(second);
        with_swap(kSwap, arc, 0, [&] { try_child(swaps); });
    }

    bool is_finished(Qubit qubit) const {
        return qubit != kNone && !board_.stage(qubit).has_gates_left;
    }

    void try_child(Cost swaps) {
        charge(30 + 9 * circuit_.num_wires());
        with_free_tasks_done([](const Task&) { return true; }, [&] { offer(swaps); });
    }

    void offer(Cost swaps) {
        const int left = board_.slots_left();
        if (left == 0) return add_goal(swaps);
        // Whatever could run has run, so some move is due; it is a SWAP unless it places a qubit.
        const bool all_placed = !board_.any_gate_awaits_placement();
        const Cost needed =
            std::max<Cost>(all_placed, swaps_needed(circuit_, board_, cones_, window() - swaps));
        if (!admit(swaps + needed)) return;

        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            sites_[qubit] = all_placed && is_finished(qubit) ? kGone : board_.site(qubit);
        }
        const auto rank = static_cast<uint32_t>(left << 8 | std::min<Cost>(swaps, 255));
        add_child(swaps + needed, rank, sites_, [&](Word* record, const Site*) {
            era_field_.put(record, left / kSlotsPerEra);
            swaps_field_.put(record, swaps);
            for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
                left_fields_[wire].put(record, circuit_.length(wire) - board_.progress(wire));
            }
        });
    }

    const Cones& cones_;
    Field era_field_;
    Field swaps_field_;
    std::vector<Field> left_fields_;
    std::vector<Site> sites_;
};

}  // namespace

std::unique_ptr<Space> make_swap_space(const Scope& scope, const Cones& cones) {
    return std::make_unique<SwapSpace>(scope, cones);
}

}  // namespace bnb
