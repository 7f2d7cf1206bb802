#include "beam/circuit.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

namespace bnb::beam {
namespace {

std::vector<double> row_medians(const std::vector<Time>& table, int row_size) {
    std::vector<double> medians;
    for (auto row = table.begin(); row != table.end(); row += row_size) {
        std::vector<Time> times(row, row + row_size);
        std::ranges::nth_element(times, times.begin() + row_size / 2);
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

void link_partners(Circuit& circuit, Node& gate) {
    const auto members = circuit.members_of(gate);
    for (int side = 0; side < 2; ++side) {
        Entry& entry = circuit.entries[members[side].slot];
        entry.partner = members[1 - side].wire;
        entry.partner_slot = members[1 - side].slot;
    }
    gate.repeats = members[0].slot > circuit.first_slot[members[0].wire] &&
                   circuit.entries[members[0].slot - 1].partner_slot == members[1].slot - 1 &&
                   members[1].slot > 0;
}

void measure_heights(Circuit& circuit) {
    for (Node& node : std::views::reverse(circuit.nodes)) {
        for (const Member& member : circuit.members_of(node)) {
            const int next = circuit.entries[member.slot + 1].node;
            if (next != kNone) node.height = std::max(node.height, circuit.nodes[next].height);
        }
        node.height += node.is_gate && !node.repeats;
    }
}

}  // namespace

Circuit::Circuit(const Instance& instance, bool backwards)
    : backward(backwards),
      num_qubits(instance.num_qubits),
      final_times(num_qubits, 0),
      readouts(num_qubits, 0) {
    const auto numbers = renumber_wires(instance);
    const auto kept = [&](int wire) { return numbers[wire] != kNone; };
    num_wires = static_cast<int>(std::ranges::count_if(numbers, [](int n) { return n != kNone; }));
    const auto is_node = [&](Op op) {
        return instance.operations[op].kind != Kind::kFinal &&
               std::ranges::count_if(instance.wires_of(op), kept) > 1;
    };

    first_slot.assign(num_wires + 1, 1);
    first_slot[0] = 0;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (!is_node(op)) continue;
        for (int wire : instance.wires_of(op)) {
            if (kept(wire)) ++first_slot[numbers[wire] + 1];
        }
    }
    std::partial_sum(first_slot.begin(), first_slot.end(), first_slot.begin());
    entries.resize(first_slot.back());
    lead_times.resize(first_slot.back());
    members.reserve(first_slot.back());

    const auto arc_times = row_medians(instance.arc_durations, instance.device->num_arcs());
    const auto site_times = row_medians(instance.site_durations, instance.device->num_sites());
    std::vector<Slot> next_slot = first_slot;
    for (int index = 0; index < instance.num_operations(); ++index) {
        const Op op = backward ? instance.num_operations() - 1 - index : index;
        const Operation& operation = instance.operations[op];
        const bool is_gate = operation.kind == Kind::kGate;
        const auto [fixed, row] = operation.duration;
        const double time = static_cast<double>(fixed) +
                            (row == kNone ? 0 : (is_gate ? arc_times : site_times)[row]);
        if (operation.readout) ++readouts[instance.qubits_of(op)[0]];
        if (operation.kind == Kind::kFinal) {
            for (Qubit qubit : instance.qubits_of(op)) final_times[qubit] += time;
            continue;
        }
        if (!is_node(op)) {
            for (int wire : instance.wires_of(op)) {
                if (kept(wire)) lead_times[next_slot[numbers[wire]]] += time;
            }
            continue;
        }
        Node node{.op = op,
                  .first_member = size_of(members),
                  .num_members = 0,
                  .is_gate = is_gate,
                  .time = time};
        for (int wire : instance.wires_of(op)) {
            if (!kept(wire)) continue;
            const Slot slot = next_slot[numbers[wire]]++;
            entries[slot].node = size_of(nodes);
            members.push_back({numbers[wire], slot});
            ++node.num_members;
        }
        if (is_gate) {
            ++num_gates;
            has_merges |= operation.merged_units != kNone;
            link_partners(*this, node);
            if (instance.layered) {
                node.layer = backward ? -operation.layer : operation.layer;
                node.repeats = false;
                layers.push_back(node.layer);
            }
        }
        nodes.push_back(node);
    }
    std::ranges::sort(layers);
    measure_heights(*this);
}

}  // namespace bnb::beam
