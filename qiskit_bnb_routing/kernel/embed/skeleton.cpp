#include "embed/skeleton.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace bnb {
namespace {

Precedence on_all_wires(const Instance& instance, std::vector<Op> ops) {
    std::vector<int32_t> wires(instance.num_wires);
    std::iota(wires.begin(), wires.end(), 0);
    return {instance, std::move(ops), wires};
}

// The node after which `node` is always ready, on the same two wires, or kNone.
int twin_before(const Precedence& order, int node) {
    if (order.places(node).size() != 2) return kNone;
    int twin = kNone;
    for (const auto [wire, slot] : order.places(node)) {
        if (slot == order.begin(wire)) return kNone;
        const bool are_peers = order.group_begin(slot) < slot;
        const bool are_alone = order.group_end(slot) - order.group_begin(slot - 1) == 2;
        if (!(are_peers || are_alone) || (twin != kNone && twin != order.node_at(slot - 1))) {
            return kNone;
        }
        twin = order.node_at(slot - 1);
    }
    return twin;
}

}  // namespace

Skeleton::Skeleton(const Instance& source)
    : instance(source),
      next_in_run_(source.num_operations(), kNone),
      node_of_(source.num_operations(), kNone),
      order(on_all_wires(source, fuse_runs())) {}

// Gives the first operation of each node.
std::vector<Op> Skeleton::fuse_runs() {
    const auto is_gate_op = [&](Op op) { return instance.operations[op].kind == Kind::kGate; };
    std::vector<Op> ops, firsts;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        const Operation& operation = instance.operations[op];
        if (operation.kind != Kind::kFinal && operation.num_wires > 1) ops.push_back(op);
    }
    const Precedence unfused = on_all_wires(instance, ops);
    // Layers keep the gates of a run apart, and each would need a bridge of its own.
    const bool may_fuse = !instance.layered && !instance.has_bridges;
    for (int index = 0; index < size_of(ops); ++index) {
        const Op op = ops[index];
        const int twin = may_fuse && is_gate_op(op) ? twin_before(unfused, index) : kNone;
        if (twin != kNone && is_gate_op(ops[twin]) && unfused.places(twin).size() == 2) {
            next_in_run_[ops[twin]] = op;
            node_of_[op] = node_of_[ops[twin]];
            continue;
        }
        node_of_[op] = size_of(firsts);
        firsts.push_back(op);
        const auto wires = instance.wires_of(op);
        qubits_.push_back({is_gate_op(op) ? wires[0] : kNone, is_gate_op(op) ? wires[1] : kNone});
    }
    return firsts;
}

std::vector<int> Skeleton::depths(bool backwards) const {
    struct Wire {
        Precedence::Slot group = kNone;
        int before = 0;
        int after = 0;
    };
    std::vector<Wire> wires(order.num_wires());
    std::vector<int> found(order.num_nodes(), 0);
    for (int turn = 0; turn < order.num_nodes(); ++turn) {
        const int node = backwards ? order.num_nodes() - 1 - turn : turn;
        for (const auto [number, slot] : order.places(node)) {
            Wire& wire = wires[number];
            if (wire.group != order.group_begin(slot)) wire.before = wire.after;
            wire.group = order.group_begin(slot);
            found[node] = std::max(found[node], wire.before);
        }
        for (const auto [number, slot] : order.places(node)) {
            wires[number].after = std::max(wires[number].after, found[node] + 1);
        }
    }
    return found;
}

Op Skeleton::last_op(int node) const {
    Op op = order.op(node);
    while (next_in_run_[op] != kNone) op = next_in_run_[op];
    return op;
}

void Skeleton::run(int node, std::vector<Step>& steps) const {
    if (!is_gate(node)) return;
    for (Op op = order.op(node); op != kNone; op = next_in_run_[op]) steps.push_back(Step::run(op));
}

}  // namespace bnb
