// A routing problem under one objective, as model/model.py describes it.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/device.hpp"
#include "core/types.hpp"

namespace bnb {

class Precedence;

enum class Kind : int32_t {
    kGate = 0,   // Two qubits, on coupled sites.
    kLocal = 1,  // Any qubits, wherever they are.
    kFinal = 2,  // Local, and no SWAP may follow it. Its descendants are final too.
};

// A fixed time, plus a table row's entry for the place unless `row` is kNone.
struct Duration {
    Time fixed = 0;
    int32_t row = kNone;
};

struct Operation {
    Kind kind = Kind::kLocal;
    int32_t first_wire = 0;  // Into Instance::wires.
    int32_t num_wires = 0;
    int32_t num_qubits = 0;  // The leading wires; the others are classical.
    int32_t layer = kNone;
    int32_t units = 0;             // Times the edge's price is a gate's charge.
    int32_t merged_units = kNone;  // The same with a SWAP merged in; kNone if none can be.
    bool readout = false;          // Pays the readout price of its first qubit's site.
    bool bridgeable = false;       // A gate that may also run two hops apart, as a bridge.
    Duration duration;
    Duration merged_duration;
};

// Every objective is `duration_weight * makespan + charges`, where charges add up step by step.
// Counting SWAPs, counting native gates and summing errors differ only in units and prices.
struct Instance {
    std::shared_ptr<const Device> device;
    int num_qubits = 0;
    int num_wires = 0;
    std::vector<Operation> operations;  // In a topological order.
    std::vector<int32_t> wires;
    // Parallel to `wires`: the group of each operation on each wire. Empty if nothing commutes.
    std::vector<int32_t> groups;
    std::shared_ptr<const Precedence> order;  // Of all operations.
    bool has_bridges = false;                 // Some gate is bridgeable.
    std::vector<Site> fixed_layout;           // Empty if the layout is free.
    bool layered = false;  // Gates must be appended in the order of their layers.

    std::vector<Time> arc_durations;   // Rows of one entry per arc.
    std::vector<Time> site_durations;  // Rows of one entry per site.
    std::vector<Time> swap_durations;  // Per edge.

    Cost duration_weight = 0;
    int32_t swap_units = 0;
    Cost bridge_price = 0;
    std::vector<Cost> edge_prices;
    std::vector<Cost> readout_prices;
    bool prices_readouts = false;  // Some readout price is not zero.

    int num_operations() const { return size_of(operations); }

    std::span<const int32_t> wires_of(Op op) const {
        return std::span(wires).subspan(operations[op].first_wire, operations[op].num_wires);
    }
    std::span<const Qubit> qubits_of(Op op) const {
        return wires_of(op).first(operations[op].num_qubits);
    }

    // For Precedence, which is where searches learn of groups.
    int32_t group_of(Op op, int position) const {
        return groups.empty() ? op : groups[operations[op].first_wire + position];
    }

    // A single-qubit gate that depends on nothing but its qubit and is charged nothing.
    bool is_filler(Op op) const {
        const Operation& operation = operations[op];
        return operation.kind == Kind::kLocal && operation.num_wires == 1 &&
               operation.num_qubits == 1 && !(operation.readout && prices_readouts);
    }

    Time gate_duration(Op op, Arc arc, bool merged) const {
        const Duration& time = merged ? operations[op].merged_duration : operations[op].duration;
        if (time.row == kNone) return time.fixed;
        return time.fixed + arc_durations[static_cast<size_t>(time.row) * device->num_arcs() + arc];
    }
    // `site` is that of the first qubit, and is ignored if there is none.
    Time local_duration(Op op, Site site) const {
        const Duration& time = operations[op].duration;
        if (time.row == kNone) return time.fixed;
        return time.fixed +
               site_durations[static_cast<size_t>(time.row) * device->num_sites() + site];
    }
    Time swap_duration(Arc arc) const { return swap_durations[arc / 2]; }

    Cost gate_charge(Op op, Arc arc, bool merged) const {
        return (merged ? operations[op].merged_units : operations[op].units) * edge_prices[arc / 2];
    }
    Cost local_charge(Op op, Site site) const {
        return operations[op].readout ? readout_prices[site] : 0;
    }
    Cost swap_charge(Arc arc) const { return swap_units * edge_prices[arc / 2]; }

    // A bridge runs its gate twice on each arc: `in` to the middle site, and `out` from it.
    Time bridge_duration(Op op, Arc in, Arc out) const {
        return 2 * (gate_duration(op, in, false) + gate_duration(op, out, false));
    }
    Cost bridge_charge(Op op, Arc in, Arc out) const {
        return 2 * (gate_charge(op, in, false) + gate_charge(op, out, false)) + bridge_price;
    }
};

}  // namespace bnb
