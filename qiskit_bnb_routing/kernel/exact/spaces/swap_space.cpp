// Fewest SWAPs. A gate runs as soon as its qubits are adjacent, so the only moves are SWAPs and
// placements. The key is the layout; the label is the SWAPs so far and the tasks left on each wire.
#include "exact/spaces/routing_space.hpp"
#include "exact/spaces/spaces.hpp"
#include "exact/spaces/swap_bound.hpp"

namespace bnb {
namespace {

class SwapSpace final : public RoutingSpace {
  public:
    SwapSpace(const Scope& scope, const Cones& cones)
        : RoutingSpace(scope), cones_(cones), sites_(circuit_.num_qubits) {
        progress_fields_.add_to(packing_, circuit_, kSlotsPerEra);
        swaps_field_ = packing_.add_label(scope.cutoff);
    }

  private:
    static constexpr int kSlotsPerEra = 256;

    struct Pressing {
        Site first;
        Site second;
        Cost cone;
    };

    void start() override {
        if (!is_cone()) {
            start_whole_circuit();
            unsettle_all();
            return try_child(0);
        }
        reset_routing(scope_.starts[0]);
        try_placements(circuit_.tasks[scope_.apex], 0);
    }

    void expand_state(const Word* record) override {
        unpack_routing(record);
        const Cost swaps = swaps_field_.get(record);
        if (routing_.any_gate_awaits_placement()) {
            routing_.for_each_ready([&](const Task& gate) { try_placements(gate, swaps); });
        }
        find_pressing_gates(swaps + 1);
        for_each_swap([](Qubit) { return true; }, [&](Arc arc) { try_swap(arc, swaps + 1); });
    }

    void try_placements(const Task& gate, Cost swaps) {
        for_each_arc(gate, [&](Arc) {
            unsettle(gate.qubit(0));
            try_child(swaps);
        });
    }

    void try_swap(Arc arc, Cost swaps) {
        const Qubit first = routing_.occupant(device_.tail(arc));
        const Qubit second = routing_.occupant(device_.head(arc));
        if (is_finished(first) && is_finished(second)) return;
        if (misses_pressing_gate(arc, swaps)) return;
        unsettle(first);
        unsettle(second);
        with_swap(StepKind::kSwap, arc, 0, [&] { try_child(swaps); });
    }

    // The gates that one SWAP in the wrong direction would take out of the window.
    void find_pressing_gates(Cost swaps) {
        pressing_.clear();
        charge(20 * circuit_.num_qubits);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!routing_.is_placed(qubit)) continue;
            for (const Meeting& meeting : routing_.stage(qubit).upward_meetings) {
                if (!routing_.is_placed(meeting.partner)) continue;
                const Pressing gate{routing_.site(qubit), routing_.site(meeting.partner),
                                    cones_[meeting.task]};
                if (swaps + device_.distance(gate.first, gate.second) + gate.cone >= window()) {
                    pressing_.push_back(gate);
                }
            }
        }
    }

    // Most SWAPs fail this test, which needs no change to the routing.
    bool misses_pressing_gate(Arc arc, Cost swaps) {
        const Site from = device_.tail(arc);
        const Site to = device_.head(arc);
        const auto moved = [&](Site site) { return site == from ? to : site == to ? from : site; };
        Cost needed = 0;
        for (const Pressing& gate : pressing_) {
            needed = std::max(
                needed, device_.distance(moved(gate.first), moved(gate.second)) - 1 + gate.cone);
        }
        charge(15 + 4 * size_of(pressing_));
        return leaves_out(swaps + needed);
    }

    bool is_finished(Qubit qubit) const {
        return qubit != kNone && !routing_.stage(qubit).has_gates_left;
    }

    void try_child(Cost swaps) {
        charge(40 + 12 * circuit_.num_wires());
        with_free_tasks_done([](const Task&) { return true; }, [&] { offer(swaps); });
    }

    void offer(Cost swaps) {
        const int left = routing_.slots_left();
        if (left == 0) return add_goal(swaps);
        // Whatever could run has run, so some move is due; it is a SWAP unless it places a qubit.
        const bool all_placed = !routing_.any_gate_awaits_placement();
        const Cost needed =
            std::max<Cost>(all_placed, swaps_needed(circuit_, routing_, cones_, window() - swaps));
        if (!admit(swaps + needed)) return;

        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            sites_[qubit] = all_placed && is_finished(qubit) ? kGone : routing_.site(qubit);
        }
        const auto rank = static_cast<uint32_t>(left << 8 | std::min<Cost>(swaps, 255));
        add_child(swaps + needed, rank, sites_,
                  [&](Word* record, const Site*) { swaps_field_.put(record, swaps); });
    }

    const Cones& cones_;
    Field swaps_field_;
    std::vector<Site> sites_;
    std::vector<Pressing> pressing_;
};

}  // namespace

std::unique_ptr<Space> make_swap_space(const Scope& scope, const Cones& cones) {
    return std::make_unique<SwapSpace>(scope, cones);
}

}  // namespace bnb
