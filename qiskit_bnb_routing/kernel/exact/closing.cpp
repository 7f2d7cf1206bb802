#include "exact/closing.hpp"

#include <algorithm>

#include "core/precedence.hpp"

namespace bnb {
namespace {

bool keeps_its_place(const Precedence& order, Op op) {
    return std::ranges::all_of(order.places(op), [&](Precedence::Place place) {
        return order.group_end(place.slot) == order.group_begin(place.slot) + 1;
    });
}

// The first operation on all qubits that follows all gates, or else the number of operations.
Op last_barrier(const Instance& instance) {
    Op barrier = instance.num_operations();
    for (Op op = barrier - 1; op >= 0 && instance.operations[op].kind != Kind::kGate; --op) {
        if (instance.operations[op].num_qubits == instance.num_qubits) barrier = op;
    }
    return barrier;
}

}  // namespace

std::vector<Time> tails_of(const Instance& instance, const Extremes& extremes,
                           std::span<const Op> ops) {
    std::vector<Time> tails(instance.num_wires, 0);
    for (auto op = ops.rbegin(); op != ops.rend(); ++op) {
        Time tail = 0;
        for (int wire : instance.wires_of(*op)) tail = std::max(tail, tails[wire]);
        for (int wire : instance.wires_of(*op)) tails[wire] = tail + extremes.least_duration(*op);
    }
    return tails;
}

Closing find_closing(const Instance& instance, const Extremes& extremes) {
    const Closing nothing{std::vector<bool>(instance.num_operations(), false)};
    Closing closing = nothing;
    const Op barrier = last_barrier(instance);
    std::vector<Op> ops;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        const Operation& operation = instance.operations[op];
        if (operation.num_qubits == 0) return nothing;
        if (op < barrier && operation.kind != Kind::kFinal) continue;
        const bool depends_on_site =
            (operation.readout && instance.prices_readouts) ||
            extremes.most_local_duration(op) != extremes.least_duration(op);
        if (depends_on_site || !keeps_its_place(*instance.order, op)) return nothing;
        closing.contains[op] = true;
        ops.push_back(op);
    }
    const std::vector<Time> tails = tails_of(instance, extremes, ops);
    for (Time tail : tails) closing.time = std::max(closing.time, tail);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        for (Qubit qubit : instance.qubits_of(op)) {
            if (!closing.contains[op] && tails[qubit] != closing.time) return nothing;
        }
    }
    return closing;
}

}  // namespace bnb
