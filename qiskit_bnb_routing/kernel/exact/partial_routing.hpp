// Where the qubits are and how far each wire has come. Moves are made and taken back in place.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "core/layout.hpp"
#include "exact/task_graph.hpp"

namespace bnb {

// A qubit whose place no longer matters. Its site counts as empty.
inline constexpr Site kGone = -2;

// For each wire, the index of its first task left.
using Progress = std::vector<int>;

class PartialRouting {
  public:
    explicit PartialRouting(const TaskGraph& circuit)
        : circuit_(circuit),
          sites_(circuit.num_qubits, kUnplaced),
          occupants_(circuit.device.num_sites(), kVacant),
          progress_(circuit.num_wires(), 0),
          stages_(circuit.num_wires()),
          reorders_(circuit.reorders),
          left_flags_(flag_words(circuit), 0) {
        restart();
    }

    // Where tasks may pass each other, each has a flag as well. They are a record's even bits.
    static int flag_words(const TaskGraph& circuit) {
        return circuit.reorders ? circuit.num_tasks() / kFlagsPerWord + 1 : 0;
    }

    const std::vector<Site>& sites() const { return sites_; }
    Site site(Qubit qubit) const { return sites_[qubit]; }
    bool is_placed(Qubit qubit) const { return sites_[qubit] >= 0; }
    Qubit occupant(Site site) const { return occupants_[site]; }
    bool is_empty(Site site) const { return occupants_[site] == kVacant; }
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
        BNB_ASSERT(!is_placed(qubit) && (site < 0 || is_empty(site)));
        sites_[qubit] = site;
        if (site >= 0) occupants_[site] = qubit;
    }
    void lift(Qubit qubit) {
        if (is_placed(qubit)) occupants_[sites_[qubit]] = kVacant;
        sites_[qubit] = kUnplaced;
    }
    void exchange(Site first, Site second) {
        std::swap(occupants_[first], occupants_[second]);
        if (!is_empty(first)) sites_[occupants_[first]] = first;
        if (!is_empty(second)) sites_[occupants_[second]] = second;
    }

    // For a task that its wire's stage lists: whether it has run ahead of the stage's own task.
    bool ran_early(int task) const {
        return reorders_ && (left_flags_[task / kFlagsPerWord] & flag_of(task)) == 0;
    }
    // Calls `visit(task)` for the tasks left in the wire's current group.
    template <class Visit>
    void for_each_head(int wire, Visit visit) const {
        for (int task : stage(wire).heads) {
            if (!ran_early(task)) visit(circuit_.tasks[task]);
        }
    }
    Cost highest_cone(int wire, const std::vector<Cost>& cones) const {
        if (!reorders_) return stage(wire).task == kNone ? 0 : cones[stage(wire).task];
        Cost highest = 0;
        for_each_head(wire,
                      [&](const Task& task) { highest = std::max(highest, cones[task.number]); });
        return highest;
    }
    bool has_begun(int wire) const {
        return progress_[wire] > 0 ||
               std::ranges::any_of(stage(wire).heads, [&](int task) { return ran_early(task); });
    }

    // Makes all tasks left again.
    void restart() {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) move_head(wire, 0);
        slots_left_ = 0;
        for (const Task& task : circuit_.tasks) {
            slots_left_ += size_of(task.slots);
            if (reorders_) left_flags_[task.number / kFlagsPerWord] |= flag_of(task.number);
        }
    }
    // Restores a state: `head_of(wire)` is each wire's progress.
    template <class HeadOf>
    void restore(HeadOf head_of, const uint64_t* flags) {
        for (uint64_t& word : left_flags_) word = *flags++;
        slots_left_ = 0;
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            move_head(wire, head_of(wire));
            slots_left_ += stage(wire).tasks_left;
            if (!reorders_) continue;
            for (int task : stage(wire).heads) slots_left_ -= ran_early(task);
        }
    }
    std::span<const uint64_t> left_flags() const { return left_flags_; }

    void advance(const Task& task) {
        slots_left_ -= size_of(task.slots);
        if (!reorders_) {
            for (Slot slot : task.slots) ++progress_[slot.wire], ++stages_[slot.wire];
            return;
        }
        left_flags_[task.number / kFlagsPerWord] ^= flag_of(task.number);
        for (Slot slot : task.slots) {
            while (stage(slot.wire).task != kNone && ran_early(stage(slot.wire).task)) {
                ++progress_[slot.wire], ++stages_[slot.wire];
            }
        }
    }
    // Tasks that ran one after another may be taken back in any order.
    void retreat(const Task& task) {
        slots_left_ += size_of(task.slots);
        if (!reorders_) {
            for (Slot slot : task.slots) --progress_[slot.wire], --stages_[slot.wire];
            return;
        }
        left_flags_[task.number / kFlagsPerWord] ^= flag_of(task.number);
        for (Slot slot : task.slots) {
            if (slot.index < progress_[slot.wire]) move_head(slot.wire, slot.index);
        }
    }

    // Whether the task is in the current group of all its wires, and in the open layer if there is
    // layering.
    bool is_ready(const Task& task) const {
        for (Slot slot : task.slots) {
            const int head = progress_[slot.wire];
            if (head < slot.group_begin || head > slot.index) return false;
        }
        if (ran_early(task.number)) return false;
        return !(circuit_.instance.layered && task.is_gate) || task.layer <= open_layer();
    }

    // Calls `visit(task)` once for each ready task.
    template <class Visit>
    void for_each_ready(Visit visit) const {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            for (int number : stage(wire).heads) {
                const Task& task = circuit_.tasks[number];
                if (task.slots[0].wire == wire && is_ready(task)) visit(task);
            }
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
    static constexpr int kFlagsPerWord = 32;
    static uint64_t flag_of(int task) { return uint64_t{1} << 2 * (task % kFlagsPerWord); }

    void move_head(int wire, int index) {
        progress_[wire] = index;
        stages_[wire] = &circuit_.stages[wire][index];
    }

    int open_layer() const {
        int layer = std::numeric_limits<int>::max();
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!reorders_) {
                layer = std::min(layer, stage(qubit).lowest_layer);
                continue;
            }
            for_each_head(qubit, [&](const Task& task) {
                if (task.is_gate) layer = std::min(layer, task.layer);
            });
            layer = std::min(layer, (stages_[qubit] + stage(qubit).heads.size())->lowest_layer);
        }
        return layer;
    }

    const TaskGraph& circuit_;
    std::vector<Site> sites_;
    std::vector<Qubit> occupants_;
    Progress progress_;
    std::vector<const Stage*> stages_;
    bool reorders_;
    std::vector<uint64_t> left_flags_;
    int slots_left_ = 0;
};

}  // namespace bnb
