#include "exact/task_graph.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/precedence.hpp"
#include "exact/closing.hpp"

namespace bnb {
namespace {

// Gates further ahead than this many partners rarely decide a bound.
constexpr size_t kMostMeetings = 12;

bool has_short_cycle(const Device& device) {
    std::vector<Site> seen_from(device.num_sites(), kNone);
    for (Site site = 0; site < device.num_sites(); ++site) {
        for (const Link& first : device.links(site)) {
            if (std::exchange(seen_from[first.to], site) == site) return true;
            for (const Link& second : device.links(first.to)) {
                if (second.to != site && std::exchange(seen_from[second.to], site) == site)
                    return true;
            }
        }
    }
    return false;
}

bool has_directed_times(const Instance& instance) {
    for (size_t arc = 0; arc < instance.arc_durations.size(); arc += 2) {
        if (instance.arc_durations[arc] != instance.arc_durations[arc + 1]) return true;
    }
    return false;
}

}  // namespace

TaskGraph::TaskGraph(const Instance& source)
    : instance(source), device(*source.device), extremes(source), num_qubits(source.num_qubits) {
    const Closing closing = find_closing(instance, extremes);
    closing_time = closing.time;
    choose_wires(closing.contains);

    const Precedence& order = *instance.order;
    const auto matters = [&](Op op) {
        return !closing.contains[op] && instance.operations[op].num_wires > 0 &&
               (!instance.is_filler(op) || extremes.most_local_duration(op) > 0);
    };
    const auto group_of = [&](Op op) { return order.group_begin(order.places(op)[0].slot); };
    std::vector<int> group_sizes(order.num_slots(), 0);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        for (const auto place : order.places(op)) {
            group_sizes[order.group_begin(place.slot)] += matters(op);
        }
    }
    std::vector<Op> chosen;
    std::vector<Op> fillers;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (!matters(op)) continue;
        if (instance.operations[op].kind == Kind::kFinal) {
            finals.push_back(op);
        } else if (instance.is_filler(op) && group_sizes[group_of(op)] == 1) {
            fillers.push_back(op);
        } else if (!instance.is_filler(op) || instance.duration_weight > 0) {
            // Within a group, even a single-qubit gate has a choice of gaps to run in.
            chosen.push_back(op);
        }
    }
    add_tasks(std::move(chosen));
    add_fillers(fillers);
    for (int wire = 0; wire < num_wires(); ++wire) look_ahead(wire);

    const std::vector<Time> all_tails = tails_of(instance, extremes, finals);
    for (int wire = 0; wire < instance.num_wires; ++wire) {
        if (wire_of[wire] != kNone) tails.push_back(all_tails[wire]);
    }
    parting_takes_two_swaps = !has_short_cycle(device) && !has_directed_times(instance);
    for (Arc arc = 0; arc < device.num_arcs(); ++arc) {
        pairs_per_move = std::max(
            pairs_per_move, device.degree(device.tail(arc)) + device.degree(device.head(arc)) - 2);
    }
}

// A classical wire matters if a task on it has company, or has no other wire.
void TaskGraph::choose_wires(const std::vector<bool>& closing) {
    std::vector<int> users(instance.num_wires, 0);
    std::vector<bool> has_task(instance.num_wires, false);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        const Operation& operation = instance.operations[op];
        if (closing[op]) continue;
        for (int wire : instance.wires_of(op)) {
            users[wire] += operation.num_qubits == 0 ? 2 : 1;
            if (operation.kind != Kind::kFinal) has_task[wire] = true;
        }
    }
    for (int wire = 0; wire < instance.num_wires; ++wire) {
        const bool matters = wire < num_qubits || (has_task[wire] && users[wire] > 1);
        wire_of.push_back(matters ? num_wires() : kNone);
        if (matters) stages.emplace_back();
    }
}

void TaskGraph::add_tasks(std::vector<Op> ops) {
    const Precedence order(instance, std::move(ops), wire_of);
    reorders = order.reorders();
    queues_.resize(num_wires());
    tasks.resize(order.num_nodes());
    for (int number = 0; number < num_tasks(); ++number) {
        const Operation& operation = instance.operations[order.op(number)];
        Task& task = tasks[number];
        task.number = number;
        task.op = order.op(number);
        task.is_gate = operation.kind == Kind::kGate;
        task.mergeable = operation.merged_units != kNone;
        task.bridgeable = operation.bridgeable;
        task.layer = operation.layer;
        task.num_qubits = operation.num_qubits;
        task.least_duration = extremes.least_duration(task.op);
        task.least_charge = extremes.least_charge(task.op);
        for (const auto [wire, at] : order.places(number)) {
            const int begin = order.begin(wire);
            task.slots.push_back(
                {wire, at - begin, order.group_begin(at) - begin, order.group_end(at) - begin});
            task.has_mates |= order.group_end(at) - order.group_begin(at) > 1;
            queues_[wire].push_back(number);
        }
        has_local_tasks |= !task.is_gate;
        has_merges |= task.mergeable;
    }
    for (int wire = 0; wire < num_wires(); ++wire) stages[wire].resize(queues_[wire].size() + 1);
    for (const Task& task : tasks) {
        for (Slot slot : task.slots) {
            Stage& stage = stages[slot.wire][slot.index];
            stage.task = task.number;
            stage.heads =
                std::span(queues_[slot.wire]).subspan(slot.index, slot.group_end - slot.index);
        }
    }
}

void TaskGraph::add_fillers(const std::vector<Op>& fillers) {
    std::vector<int> passed(num_qubits, 0);
    for (Op op : fillers) {
        const Qubit qubit = instance.qubits_of(op)[0];
        int& index = passed[qubit];
        while (index < length(qubit) && tasks[queues_[qubit][index]].op < op) ++index;
        Stage& stage = stages[qubit][index];
        stage.fillers.push_back(op);
        stage.least_fill += extremes.least_duration(op);
        stage.fill_varies |= extremes.most_local_duration(op) != extremes.least_duration(op);
    }
    for (std::vector<Stage>& wire : stages) {
        Time work = 0;
        int merges = 0;
        for (Stage& stage : wire) {
            stage.work_before = work += stage.least_fill;
            stage.merges_before = merges;
            if (stage.task == kNone) continue;
            work += tasks[stage.task].least_duration;
            merges += tasks[stage.task].mergeable;
        }
    }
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
            const Slot own = task.slots[task.qubit(0) == wire ? 0 : 1];
            const Slot other = task.slots[task.qubit(0) == wire ? 1 : 0];
            partner = other.wire;
            stage.has_gates_left = true;
            stage.meetings.push_back(
                {.partner = partner,
                 .task = stage.task,
                 .partner_index = other.index,
                 .reach = task.bridgeable ? 2 : 1,
                 .own_merges = stage_after(own).merges_before - task.mergeable,
                 .partner_merges = stage_after(other).merges_before - task.mergeable,
                 .own_work = stages[wire][own.group_begin].work_before,
                 .partner_work = stages[partner][other.group_begin].work_before});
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

TaskSet TaskGraph::cone_of(int apex, bool by_layers) const {
    TaskSet cone(num_tasks(), false);
    // Per wire, the index from which all tasks are inside.
    std::vector<int> inside_from(num_wires(), num_tasks());
    for (const Task& task : std::span(tasks).subspan(by_layers ? 0 : apex)) {
        cone[task.number] = task.number == apex || (by_layers && task.layer > tasks[apex].layer) ||
                            std::ranges::any_of(task.slots, [&](Slot slot) {
                                return inside_from[slot.wire] <= slot.index;
                            });
        if (!cone[task.number]) continue;
        for (Slot slot : task.slots) {
            inside_from[slot.wire] = std::min(inside_from[slot.wire], slot.group_end);
        }
    }
    return cone;
}

}  // namespace bnb
