// The circuit as the exact search sees it: the operations whose order it chooses, wire by wire.
#pragma once

#include <span>
#include <vector>

#include "core/extremes.hpp"
#include "core/instance.hpp"

namespace bnb {

// The `index`th task on `wire`, and the indices of the group in which it may run in any order.
struct Slot {
    int wire;
    int index;
    int group_begin;
    int group_end;
};

// A gate, or a local operation whose place in the order is a choice.
struct Task {
    int number = kNone;
    Op op = kNone;
    bool is_gate = false;
    bool mergeable = false;
    bool bridgeable = false;
    bool has_mates = false;  // It shares a group with another task.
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
    int partner_index;
    int reach;  // The greatest distance at which the gate can run.
    // From the start of each wire: the mergeable gates that may come first, and the work that must.
    int own_merges;
    int partner_merges;
    Time own_work;
    Time partner_work;
};

// A wire whose first task left is `task`. Some of its mates may be done, and are listed all the
// same.
struct Stage {
    int task = kNone;
    int tasks_left = 0;
    std::span<const int> heads;  // `task` and the later tasks of its group.
    int lowest_layer = 0;        // Among the gates left.
    bool has_gates_left = false;
    // The single-qubit gates that take time and come between the group before and that of `task`.
    std::vector<Op> fillers;
    Time least_fill = 0;
    bool fill_varies = false;  // With the site.
    // In the written order: the least time from the start of the wire to that of `task`, and the
    // mergeable gates till then.
    Time work_before = 0;
    int merges_before = 0;
    // In the order of their gates. Those with a partner of a higher number are listed again.
    std::vector<Meeting> meetings;
    std::vector<Meeting> upward_meetings;
};

// One flag per task.
using TaskSet = std::vector<bool>;

class TaskGraph {
  public:
    explicit TaskGraph(const Instance& source);
    TaskGraph(const TaskGraph&) = delete;
    TaskGraph& operator=(const TaskGraph&) = delete;

    int num_tasks() const { return size_of(tasks); }
    int num_wires() const { return size_of(stages); }
    int length(int wire) const { return size_of(stages[wire]) - 1; }
    // The wire once the group of `slot` is done.
    const Stage& stage_after(Slot slot) const { return stages[slot.wire][slot.group_end]; }
    std::span<const int> group_of(Slot slot) const {
        return stages[slot.wire][slot.group_begin].heads;
    }

    // `apex` and what must come after it, by layering too if `by_layers`.
    TaskSet cone_of(int apex, bool by_layers) const;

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
    // What a closing barrier and measurements add to every makespan. They are left out.
    Time closing_time = 0;
    int pairs_per_move = 1;  // The most pairs that one SWAP or bridge can serve anew.
    // No cycle of the device is shorter than five, and no gate is quicker in one direction.
    bool parting_takes_two_swaps = false;
    bool has_local_tasks = false;
    bool has_merges = false;
    bool reorders = false;  // Some task has mates.

  private:
    void choose_wires(const std::vector<bool>& closing);
    void add_tasks(std::vector<Op> ops);
    void add_fillers(const std::vector<Op>& fillers);
    void look_ahead(int wire);

    std::vector<std::vector<int>> queues_;  // Per wire, its tasks.
};

}  // namespace bnb
