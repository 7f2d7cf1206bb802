#include "exact/task_graph.hpp"

#include <algorithm>
#include <limits>

namespace bnb {
namespace {

// Gates further ahead than this many partners rarely decide a bound.
constexpr size_t kMostMeetings = 12;

}  // namespace

TaskGraph::TaskGraph(const Instance& source)
    : instance(source), device(*source.device), extremes(source), num_qubits(source.num_qubits) {
    choose_wires();
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind == Kind::kFinal) {
            finals.push_back(op);
        } else if (instance.is_filler(op)) {
            add_filler(op);
        } else if (instance.operations[op].num_wires > 0) {
            add_task(op);
        }
    }
    for (int wire = 0; wire < num_wires(); ++wire) look_ahead(wire);
    measure_tails();
}

// A classical wire matters if a task on it has company, or has no other wire.
void TaskGraph::choose_wires() {
    std::vector<int> users(instance.num_wires, 0);
    std::vector<bool> has_task(instance.num_wires, false);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        const Operation& operation = instance.operations[op];
        for (int wire : instance.wires_of(op)) {
            users[wire] += operation.num_qubits == 0 ? 2 : 1;
            if (operation.kind != Kind::kFinal) has_task[wire] = true;
        }
    }
    for (int wire = 0; wire < instance.num_wires; ++wire) {
        const bool matters = wire < num_qubits || (has_task[wire] && users[wire] > 1);
        wire_of.push_back(matters ? num_wires() : kNone);
        if (matters) stages.emplace_back(1);
    }
}

void TaskGraph::add_filler(Op op) {
    const Time shortest = extremes.least_duration(op);
    const Time longest = extremes.most_local_duration(op);
    if (longest == 0) return;
    Stage& stage = stages[instance.qubits_of(op)[0]].back();
    stage.fillers.push_back(op);
    stage.least_fill += shortest;
    stage.work_before += shortest;
    stage.fill_varies |= longest != shortest;
}

void TaskGraph::add_task(Op op) {
    const Operation& operation = instance.operations[op];
    Task task;
    task.op = op;
    task.is_gate = operation.kind == Kind::kGate;
    task.num_qubits = operation.num_qubits;
    task.layer = operation.layer;
    task.mergeable = operation.merged_units != kNone;
    task.least_duration = extremes.least_duration(op);
    task.least_charge = extremes.least_charge(op);
    for (int source_wire : instance.wires_of(op)) {
        const int wire = wire_of[source_wire];
        if (wire == kNone) continue;
        task.slots.push_back({wire, length(wire)});
        Stage& before = stages[wire].back();
        before.task = num_tasks();
        Stage after;
        after.work_before = before.work_before + task.least_duration;
        after.merges_before = before.merges_before + task.mergeable;
        stages[wire].push_back(std::move(after));
    }
    has_local_tasks |= !task.is_gate;
    has_merges |= task.mergeable;
    tasks.push_back(std::move(task));
}

void TaskGraph::look_ahead(int wire) {
    stages[wire].back().lowest_layer = std::numeric_limits<int>::max();
    for (int index = length(wire) - 1; index >= 0; --index) {
        Stage& stage = stages[wire][index];
        const Stage& next = stages[wire][index + 1];
        const Task& task = tasks[stage.task];
        stage.lowest_layer = next.lowest_layer;
        stage.tasks_left = next.tasks_left + 1;
        stage.has_gates_left = next.has_gates_left;
        Qubit partner = kNone;
        if (task.is_gate) stage.lowest_layer = std::min(stage.lowest_layer, task.layer);
        if (task.is_gate && wire < num_qubits) {
            const Slot other = task.slots[task.qubit(0) == wire ? 1 : 0];
            partner = other.wire;
            stage.has_gates_left = true;
            stage.meetings.push_back({partner, stage.task, index, other.index, stage.work_before,
                                      stages[partner][other.index].work_before});
        }
        for (const Meeting& meeting : next.meetings) {
            if (meeting.partner != partner && stage.meetings.size() < kMostMeetings) {
                stage.meetings.push_back(meeting);
            }
        }
        for (const Meeting& meeting : stage.meetings) {
            if (meeting.partner > wire) stage.upward_meetings.push_back(meeting);
        }
    }
}

void TaskGraph::measure_tails() {
    std::vector<Time> after(instance.num_wires, 0);
    for (auto op = finals.rbegin(); op != finals.rend(); ++op) {
        Time tail = 0;
        for (int wire : instance.wires_of(*op)) tail = std::max(tail, after[wire]);
        for (int wire : instance.wires_of(*op)) after[wire] = tail + extremes.least_duration(*op);
    }
    for (int wire = 0; wire < instance.num_wires; ++wire) {
        if (wire_of[wire] != kNone) tails.push_back(after[wire]);
    }
}

Progress TaskGraph::all_but_cone(int apex, bool by_layers) const {
    Progress progress(num_wires());
    for (int wire = 0; wire < num_wires(); ++wire) progress[wire] = length(wire);
    for (int index = by_layers ? 0 : apex; index < num_tasks(); ++index) {
        const Task& task = tasks[index];
        const bool inside = index == apex || (by_layers && task.layer > tasks[apex].layer) ||
                            std::ranges::any_of(task.slots, [&](Slot slot) {
                                return progress[slot.wire] < slot.index;
                            });
        if (!inside) continue;
        for (Slot slot : task.slots) {
            progress[slot.wire] = std::min(progress[slot.wire], slot.index);
        }
    }
    return progress;
}

std::vector<Progress> TaskGraph::moments_of(int apex, size_t most) const {
    std::vector<Progress> moments{ancestors(apex)};
    for (size_t visited = 0; visited < moments.size(); ++visited) {
        for (int wire = 0; wire < num_wires(); ++wire) {
            Progress progress = moments[visited];
            const int next = stages[wire][progress[wire]].task;
            if (next == kNone || next == apex) continue;
            bool ready = true;
            for (Slot slot : tasks[next].slots) ready &= progress[slot.wire]++ == slot.index;
            if (!ready || std::ranges::find(moments, progress) != moments.end()) continue;
            if (moments.size() == most) return {};
            moments.push_back(std::move(progress));
        }
    }
    return moments;
}

Progress TaskGraph::ancestors(int apex) const {
    Progress progress(num_wires(), 0);
    for (Slot slot : tasks[apex].slots) progress[slot.wire] = slot.index;
    for (int index = apex - 1; index >= 0; --index) {
        const auto& slots = tasks[index].slots;
        if (std::ranges::none_of(slots, [&](Slot at) { return progress[at.wire] > at.index; })) {
            continue;
        }
        for (Slot slot : slots) progress[slot.wire] = std::max(progress[slot.wire], slot.index + 1);
    }
    return progress;
}

}  // namespace bnb
