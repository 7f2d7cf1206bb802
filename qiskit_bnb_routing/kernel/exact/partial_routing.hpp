// Where the qubits are and how far each wire has come. Moves are made and taken back in place.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "core/layout.hpp"
#include "exact/task_graph.hpp"

namespace bnb {

// A qubit whose place no longer matters. Its site counts as empty.
inline constexpr Site kGone = -2;

class PartialRouting {
  public:
    explicit PartialRouting(const TaskGraph& circuit)
        : circuit_(circuit),
          sites_(circuit.num_qubits, kUnplaced),
          occupants_(circuit.device.num_sites(), kNone),
          progress_(circuit.num_wires(), 0),
          stages_(circuit.num_wires()) {
        for (int wire = 0; wire < circuit.num_wires(); ++wire) {
            stages_[wire] = circuit.stages[wire].data();
            slots_left_ += circuit.length(wire);
        }
    }

    const std::vector<Site>& sites() const { return sites_; }
    Site site(Qubit qubit) const { return sites_[qubit]; }
    bool is_placed(Qubit qubit) const { return sites_[qubit] >= 0; }
    Qubit occupant(Site site) const { return occupants_[site]; }
    bool is_empty(Site site) const { return occupants_[site] == kNone; }
    bool are_adjacent(Qubit first, Qubit second) const {
        return is_placed(first) && is_placed(second) &&
               circuit_.device.distance(site(first), site(second)) == 1;
    }
    int progress(int wire) const { return progress_[wire]; }
    const Stage& stage(int wire) const { return *stages_[wire]; }

    // Takes time in the qubits, not the sites.
    void clear_sites() {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) lift(qubit);
    }
    void place(Qubit qubit, Site site) {
        sites_[qubit] = site;
        if (site >= 0) occupants_[site] = qubit;
    }
    void lift(Qubit qubit) {
        if (is_placed(qubit)) occupants_[sites_[qubit]] = kNone;
        sites_[qubit] = kUnplaced;
    }
    void exchange(Site first, Site second) {
        std::swap(occupants_[first], occupants_[second]);
        if (!is_empty(first)) sites_[occupants_[first]] = first;
        if (!is_empty(second)) sites_[occupants_[second]] = second;
    }

    void set_progress(int wire, int done) {
        slots_left_ += std::exchange(progress_[wire], done) - done;
        stages_[wire] = &circuit_.stages[wire][done];
    }
    void advance(const Task& task) {
        for (Slot slot : task.slots) ++progress_[slot.wire], ++stages_[slot.wire];
        slots_left_ -= size_of(task.slots);
    }
    void retreat(const Task& task) {
        for (Slot slot : task.slots) --progress_[slot.wire], --stages_[slot.wire];
        slots_left_ += size_of(task.slots);
    }

    // Whether the task is next on all its wires, and in the open layer if there is layering.
    bool is_ready(const Task& task) const {
        for (Slot slot : task.slots) {
            if (progress_[slot.wire] != slot.index) return false;
        }
        return !(circuit_.instance.layered && task.is_gate) || task.layer <= open_layer();
    }

    // Calls `visit(task)` once for each ready task.
    template <class Visit>
    void for_each_ready(Visit visit) const {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            if (stage(wire).task == kNone) continue;
            const Task& task = circuit_.tasks[stage(wire).task];
            if (task.slots[0].wire == wire && is_ready(task)) visit(task);
        }
    }

    // Runs local tasks, and the gates that `may_run`, until none is ready. Tells `ran` of each.
    template <class MayRun, class Ran>
    void run_while(MayRun may_run, Ran ran) {
        for (int left = kNone; left != slots_left_;) {
            left = slots_left_;
            for_each_ready([&](const Task& task) {
                if (task.is_gate && !may_run(task)) return;
                advance(task);
                ran(task);
            });
        }
    }

    // Falls with every task done, and is 0 once all are.
    int slots_left() const { return slots_left_; }

    bool any_gate_awaits_placement() const {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (sites_[qubit] == kUnplaced && stage(qubit).has_gates_left) return true;
        }
        return false;
    }

  private:
    int open_layer() const {
        int layer = std::numeric_limits<int>::max();
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            layer = std::min(layer, stage(qubit).lowest_layer);
        }
        return layer;
    }

    const TaskGraph& circuit_;
    std::vector<Site> sites_;
    std::vector<Qubit> occupants_;
    Progress progress_;
    std::vector<const Stage*> stages_;
    int slots_left_ = 0;
};

}  // namespace bnb
