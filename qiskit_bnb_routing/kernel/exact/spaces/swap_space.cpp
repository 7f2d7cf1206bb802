// Fewest SWAPs and bridges, together called moves. A gate runs as soon as its qubits are adjacent.
// The key is the layout; the label is the moves so far and the tasks left.
#include "exact/spaces/routing_space.hpp"
#include "exact/spaces/spaces.hpp"
#include "exact/spaces/swap_bound.hpp"

namespace bnb {
namespace {

// Where each group has only a partner or two, the cones say more than a count of pairs.
bool has_wide_group(const TaskGraph& circuit) {
    constexpr size_t kMostPartners = 2;
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        for (const Stage& stage : circuit.stages[qubit]) {
            if (stage.meetings.size() > kMostPartners &&
                stage.meetings[kMostPartners].task <= stage.heads.back()) {
                return true;
            }
        }
    }
    return false;
}

class SwapSpace final : public RoutingSpace {
  public:
    SwapSpace(const Scope& scope, const Cones& cones)
        : RoutingSpace(scope),
          cones_(cones),
          sites_(circuit_.num_qubits),
          counts_pairs_(has_wide_group(circuit_)) {
        progress_fields_.add_to(packing_, circuit_, kSlotsPerEra);
        swaps_field_ = packing_.add_cost(scope.cutoff);
    }

  private:
    static constexpr Work kWorkPerChild = 40;
    static constexpr Work kWorkPerChildWire = 12;
    static constexpr Work kWorkToScanQubit = 20;
    static constexpr Work kWorkPerSwap = 15;
    static constexpr Work kWorkPerPressingGate = 4;
    static constexpr int kSlotsPerEra = 256;

    struct Pressing {
        Site first;
        Site second;
        Cost cone;
    };

    void start() override {
        start_routing();
        if (!is_cone()) {
            unsettle_all();
            return try_child(0);
        }
        try_placements(circuit_.tasks[scope_.apex], 0);
        try_bridges(circuit_.tasks[scope_.apex], 0);
    }

    void expand_state(const Word* record) override {
        unpack_routing(record);
        const Cost swaps = swaps_field_.get(record);
        if (instance_.has_bridges || routing_.any_gate_awaits_placement()) try_ready_gates(swaps);
        if (leaves_out(swaps + 1 + highest_cone(cones_))) return;
        find_pressing_gates(swaps + 1);
        for_each_swap([&](Arc arc) { try_swap(arc, swaps + 1); });
    }

    // The gate with the highest cone may as well go first, unless a SWAP moves one of its qubits.
    void try_ready_gates(Cost swaps) {
        Cost passing_over = 0;
        for (const Task* gate : ready_by_cone(cones_)) {
            if (leaves_out(swaps + passing_over)) return;
            if (is_fresh(*gate)) {
                confine(*gate, [&](Qubit, const Meeting& meeting, int distance) {
                    return swaps + distance - 1 + cones_[meeting.task];
                });
            }
            try_placements(*gate, swaps);
            if (gate->bridgeable &&
                !leaves_out(swaps + 1 + std::max(passing_over, cones_[gate->number]))) {
                try_bridges(*gate, swaps + 1);
            }
            passing_over = std::max(passing_over, 1 + cones_[gate->number]);
        }
    }

    void try_placements(const Task& gate, Cost swaps) {
        for_each_arc(gate, [&](Arc) {
            unsettle(gate.qubit(0));
            if (circuit_.reorders) unsettle(gate.qubit(1));
            try_child(swaps);
        });
    }

    void try_bridges(const Task& gate, Cost swaps) {
        for_each_bridge(gate, [&](Arc in, Arc) {
            routing_.advance(gate);
            unsettle_after(gate);
            with_step(Step::bridge(gate.op, device_.head(in)), [&] { try_child(swaps); });
            routing_.retreat(gate);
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
        charge(kWorkToScanQubit * circuit_.num_qubits);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!routing_.is_placed(qubit)) continue;
            for (const Meeting& meeting : routing_.stage(qubit).upward_meetings) {
                if (!routing_.is_placed(meeting.partner) || routing_.ran_early(meeting.task))
                    continue;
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
        charge(kWorkPerSwap + kWorkPerPressingGate * size_of(pressing_));
        return leaves_out(swaps + needed);
    }

    bool is_finished(Qubit qubit) const {
        return qubit != kVacant && !routing_.stage(qubit).has_gates_left;
    }

    void try_child(Cost swaps) {
        charge(kWorkPerChild + kWorkPerChildWire * weighted_wires());
        with_free_tasks_done([](const Task&) { return true; }, [&] { offer(swaps); });
    }

    void offer(Cost swaps) {
        const int left = routing_.slots_left();
        if (left == 0) return add_goal(swaps);
        // Whatever could run has run, so a SWAP or bridge is due, unless a qubit can be placed.
        const bool all_placed = !routing_.any_gate_awaits_placement();
        Cost needed =
            std::max<Cost>(all_placed, moves_needed(circuit_, routing_, cones_, window() - swaps));
        if (counts_pairs_ && swaps + needed < window()) {
            needed = std::max(needed, moves_to_join_pairs(circuit_, routing_));
        }
        if (leaves_out(swaps + needed)) return;

        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            sites_[qubit] = all_placed && is_finished(qubit) ? kGone : routing_.site(qubit);
        }
        add_child(swaps + needed, rank_of(left, swaps), sites_,
                  [&](Word* record, const Site*) { swaps_field_.put(record, swaps); });
    }

    const Cones& cones_;
    Field swaps_field_;
    std::vector<Site> sites_;
    bool counts_pairs_;
    std::vector<Pressing> pressing_;
};

}  // namespace

std::unique_ptr<Space> make_swap_space(const Scope& scope, const Cones& cones) {
    return std::make_unique<SwapSpace>(scope, cones);
}

}  // namespace bnb
