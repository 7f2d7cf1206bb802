#include "beam/gate_queues.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bnb::beam {
namespace {

std::vector<double> row_medians(const std::vector<Time>& table, int row_size) {
    std::vector<double> medians;
    for (auto row = table.begin(); row != table.end(); row += row_size) {
        std::vector<Time> times(row, row + row_size);
        std::nth_element(times.begin(), times.begin() + row_size / 2, times.end());
        medians.push_back(static_cast<double>(times[row_size / 2]));
    }
    return medians;
}

// Numbers the qubits and the classical wires with two or more operations; the rest get kNone.
std::vector<int32_t> renumber_wires(const Instance& instance) {
    std::vector<int32_t> uses(instance.num_wires, 0);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind == Kind::kFinal) continue;
        for (int wire : instance.wires_of(op)) ++uses[wire];
    }
    std::vector<int32_t> numbers(instance.num_wires, kNone);
    for (int wire = 0, next = 0; wire < instance.num_wires; ++wire) {
        if (wire < instance.num_qubits || uses[wire] > 1) numbers[wire] = next++;
    }
    return numbers;
}

// The part of the group at `slot` that a sweep treats as one. Both directions cut alike.
std::pair<Slot, Slot> piece_at(const Precedence& order, Slot slot, int most, bool backward) {
    const Slot begin = order.group_begin(slot), end = order.group_end(slot);
    if (backward) {
        const Slot piece_end = end - (end - 1 - slot) / most * most;
        return {std::max(begin, piece_end - most), piece_end};
    }
    const Slot piece_begin = begin + (slot - begin) / most * most;
    return {piece_begin, std::min(end, piece_begin + most)};
}

}  // namespace

GateQueues::GateQueues(const Instance& instance, bool backwards)
    : backward(backwards), num_qubits(instance.num_qubits) {
    const auto numbers = renumber_wires(instance);
    std::vector<Op> ops;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        int wires = 0;
        for (int wire : instance.wires_of(op)) wires += numbers[wire] != kNone;
        if (instance.operations[op].kind != Kind::kFinal && wires > 1) ops.push_back(op);
    }
    if (backward) std::reverse(ops.begin(), ops.end());
    add_nodes(instance, Precedence(instance, std::move(ops), numbers));
    add_times(instance, numbers);
    measure_heights();
    std::sort(layers.begin(), layers.end());
    if (largest_group > 1) mask_words = (largest_group + 63) / 64;
}

double GateQueues::mean_crowd() const {
    double logs = 0;
    for (const Node& node : nodes) logs += node.crowd > 1 ? std::log(node.crowd) : 0;
    return std::exp(logs / std::max(size_of(nodes), 1));
}

void GateQueues::add_nodes(const Instance& instance, const Precedence& order) {
    num_wires = order.num_wires();
    for (int wire = 0; wire < num_wires; ++wire) first_slot.push_back(order.begin(wire));
    first_slot.push_back(order.num_slots());
    entries.resize(order.num_slots());
    members.reserve(order.num_slots());
    nodes.reserve(order.num_nodes());
    for (int index = 0; index < order.num_nodes(); ++index) {
        const Operation& operation = instance.operations[order.op(index)];
        Node node{order.op(index), size_of(members), size_of(order.places(index))};
        for (const auto [wire, slot] : order.places(index)) {
            const auto [group, end] =
                piece_at(order, slot, instance.layered ? 1 : kLargestGroup, backward);
            entries[slot].node = index;
            entries[slot].next_group = end;
            members.push_back({wire, slot, group});
            node.crowd = std::max(node.crowd, static_cast<int16_t>(end - group));
        }
        largest_group = std::max<int>(largest_group, node.crowd);
        node.is_gate = operation.kind == Kind::kGate;
        if (node.is_gate) {
            ++num_gates;
            node.mergeable = operation.merged_units != kNone && node.num_members == 2;
            has_merges |= node.mergeable;
            link_partners(node);
        }
        if (node.is_gate && instance.layered) {
            node.layer = backward ? -operation.layer : operation.layer;
            node.repeats = false;
            layers.push_back(node.layer);
        }
        nodes.push_back(node);
    }
}

void GateQueues::link_partners(Node& gate) {
    const auto pair = members_of(gate);
    gate.repeats = true;
    for (int side = 0; side < 2; ++side) {
        const auto [wire, slot, group] = pair[side];
        entries[slot].partner = pair[1 - side].wire;
        entries[slot].partner_group = pair[1 - side].group;
        // The gate before it is in its group, or else is all that it waits for.
        gate.repeats &=
            slot > first_slot[wire] && entries[slot - 1].partner == entries[slot].partner &&
            (slot > group || entries[slot - 1].partner_group == pair[1 - side].slot - 1);
    }
}

void GateQueues::add_times(const Instance& instance, std::span<const int32_t> wire_numbers) {
    final_times.assign(num_qubits, 0);
    readouts.assign(num_qubits, 0);
    lead_times.assign(entries.size(), 0);
    const auto arc_times = row_medians(instance.arc_durations, instance.device->num_arcs());
    const auto site_times = row_medians(instance.site_durations, instance.device->num_sites());
    std::vector<Group> coming = first_slot;
    auto node = nodes.begin();
    for (int index = 0; index < instance.num_operations(); ++index) {
        const Op op = backward ? instance.num_operations() - 1 - index : index;
        const Operation& operation = instance.operations[op];
        const auto& rows = operation.kind == Kind::kGate ? arc_times : site_times;
        const auto [fixed, row] = operation.duration;
        const double time = static_cast<double>(fixed) + (row == kNone ? 0 : rows[row]);
        if (operation.readout) ++readouts[instance.qubits_of(op)[0]];
        if (operation.kind == Kind::kFinal) {
            for (Qubit qubit : instance.qubits_of(op)) final_times[qubit] += time;
        } else if (node != nodes.end() && node->op == op) {
            node->time = time;
            for (const Member& member : members_of(*node++)) {
                coming[member.wire] = entries[member.slot].next_group;
            }
        } else {
            for (int wire : instance.wires_of(op)) {
                if (wire_numbers[wire] != kNone) lead_times[coming[wire_numbers[wire]]] += time;
            }
        }
    }
}

void GateQueues::measure_heights() {
    std::vector<int32_t> of_group(entries.size(), 0), of_wire(num_wires, 0);
    for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
        for (const Member& member : members_of(*node)) {
            node->height = std::max(node->height, of_group[entries[member.slot].next_group]);
            node->written_height = std::max(node->written_height, of_wire[member.wire]);
        }
        node->written_height += node->is_gate && !node->repeats;
        node->height += node->is_gate && !node->repeats;
        height = std::max(height, node->height);
        for (const Member& member : members_of(*node)) {
            of_group[member.group] = std::max(of_group[member.group], node->height);
            of_wire[member.wire] = node->written_height;
        }
    }
}

}  // namespace bnb::beam
