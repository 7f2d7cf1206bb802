// The circuit as the exact search sees it: the operations whose order it chooses, wire by wire.
#pragma once

#include <span>
#include <vector>

#include "core/extremes.hpp"
#include "core/instance.hpp"

namespace bnb {

// The `index`th task on `wire`.
struct Slot {
    int wire;
    int index;
};

// A gate, or a local operation that is neither a filler nor final.
struct Task {
    Op op = kNone;
    bool is_gate = false;
    bool mergeable = false;
    int layer = kNone;
    int num_qubits = 0;
    std::vector<Slot> slots;  // Qubits first.
    Time least_duration = 0;  // Over all places, merged or not.
    Cost least_charge = 0;

    Qubit qubit(int position) const { return slots[position].wire; }
};

// The next gate between a qubit and one of its partners.
struct Meeting {
    Qubit partner;
    int task;
    int own_index;
    int partner_index;
    Time own_work;  // The `work_before` of the gate's two stages.
    Time partner_work;
};

// A wire once some of its tasks are done.
struct Stage {
    int task = kNone;      // The next one, if any.
    int lowest_layer = 0;  // Among the gates left.
    int tasks_left = 0;
    bool has_gates_left = false;
    // The single-qubit gates that take time and come before `task`.
    std::vector<Op> fillers;
    Time least_fill = 0;
    bool fill_varies = false;  // With the site.
    // Least time from the start of the wire to that of `task`, and its mergeable gates till then.
    Time work_before = 0;
    int merges_before = 0;
    // In the order of their gates. Those with a partner of a higher number are listed again.
    std::vector<Meeting> meetings;
    std::vector<Meeting> upward_meetings;
};

// How many tasks of each wire are done.
using Progress = std::vector<int>;

class TaskGraph {
  public:
    explicit TaskGraph(const Instance& source);

    int num_tasks() const { return size_of(tasks); }
    int num_wires() const { return size_of(stages); }
    int length(int wire) const { return size_of(stages[wire]) - 1; }
    // The task after `slot` on its wire, or kNone.
    int successor(Slot slot) const { return stages[slot.wire][slot.index + 1].task; }

    int merges_until(int wire, int from, int to) const {
        return stages[wire][to].merges_before - stages[wire][from].merges_before;
    }

    // Everything done but `task` and what must come after it, by layering too if `by_layers`.
    Progress all_but_cone(int task, bool by_layers) const;
    // Every progress at which `task` can run, or nothing if there are more than `most`.
    std::vector<Progress> moments_of(int task, size_t most) const;

    const Instance& instance;
    const Device& device;
    Extremes extremes;
    int num_qubits;
    std::vector<Task> tasks;  // In a topological order.
    // Qubits, then those classical wires that order a task. One more stage than tasks each.
    std::vector<std::vector<Stage>> stages;
    std::vector<int> wire_of;  // For each of the instance's wires, its number here or kNone.
    std::vector<Op> finals;
    std::vector<Time> tails;  // Per wire, the least time that its final operations add.
    bool has_local_tasks = false;
    bool has_merges = false;

  private:
    void choose_wires();
    void add_task(Op op);
    void add_filler(Op op);
    void look_ahead(int wire);
    void measure_tails();
    Progress ancestors(int task) const;
};

}  // namespace bnb
