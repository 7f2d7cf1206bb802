#include "core/plan.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace bnb {
namespace {

// Appends steps to a plan, each as early as its wires allow.
class Scheduler {
  public:
    explicit Scheduler(const Instance& instance)
        : instance_(instance),
          device_(*instance.device),
          occupant_(device_.num_sites(), kNone),
          site_free_(device_.num_sites(), 0),
          classical_free_(instance.num_wires, 0),
          next_on_wire_(instance.num_wires, kNone),
          successors_(instance.wires.size()),
          done_(instance.num_operations(), false) {
        for (Op op = instance.num_operations() - 1; op >= 0; --op) {
            int slot = instance.operations[op].first_wire;
            for (int wire : instance.wires_of(op)) {
                successors_[slot++] = std::exchange(next_on_wire_[wire], op);
            }
        }
    }

    std::optional<Plan> follow(const Outline& outline) {
        if (!place(outline.initial_layout)) return std::nullopt;
        const std::vector<Step>& steps = outline.steps;
        plan_.steps.reserve(std::max<size_t>(steps.size(), instance_.num_operations()));
        for (size_t index = 0; index < steps.size(); ++index) {
            const bool merged = index + 1 < steps.size() && steps[index + 1].op == kMergedSwap;
            const Step& step = steps[index];
            if (!(step.op == kSwap ? !merged && run_swap(step) : run_listed(step.op, merged))) {
                return std::nullopt;
            }
            index += merged;
        }
        for (Op op = 0; op < instance_.num_operations(); ++op) {
            if (done_[op]) continue;
            if (instance_.operations[op].kind == Kind::kGate) return std::nullopt;
            run_local(op);
        }
        plan_.value += instance_.duration_weight * plan_.duration;
        return std::move(plan_);
    }

  private:
    bool on_device(Site site) const { return site >= 0 && site < device_.num_sites(); }
    Site& site_of(Qubit qubit) { return plan_.final_layout[qubit]; }
    Time& free_time(int wire) {
        return wire < instance_.num_qubits ? site_free_[site_of(wire)] : classical_free_[wire];
    }

    bool place(const std::vector<Site>& layout) {
        if (size_of(layout) != instance_.num_qubits) return false;
        if (!instance_.fixed_layout.empty() && layout != instance_.fixed_layout) return false;
        for (Qubit qubit = 0; qubit < instance_.num_qubits; ++qubit) {
            if (!on_device(layout[qubit]) || occupant_[layout[qubit]] != kNone) return false;
            occupant_[layout[qubit]] = qubit;
        }
        plan_.initial_layout = plan_.final_layout = layout;
        return true;
    }

    bool run_listed(Op op, bool merged) {
        if (op < 0 || op >= instance_.num_operations()) return false;
        const Kind kind = instance_.operations[op].kind;
        if (kind == Kind::kGate) return !done_[op] && run_ancestors(op) && run_gate(op, merged);
        if (merged) return false;
        if (done_[op] || kind == Kind::kFinal) return true;
        if (!run_ancestors(op)) return false;
        run_local(op);
        return true;
    }

    // Fails if one of the missing ancestors is a gate.
    bool run_ancestors(Op target) {
        waiting_.assign(1, target);
        while (true) {
            const Op op = waiting_.back();
            const auto wires = instance_.wires_of(op);
            const auto blocked =
                std::ranges::find_if(wires, [&](int wire) { return next_on_wire_[wire] != op; });
            if (blocked != wires.end()) {
                const Op ancestor = next_on_wire_[*blocked];
                if (instance_.operations[ancestor].kind != Kind::kLocal) return false;
                waiting_.push_back(ancestor);
            } else if (op == target) {
                return true;
            } else {
                run_local(op);
                waiting_.pop_back();
            }
        }
    }

    bool run_gate(Op op, bool merged) {
        const Operation& gate = instance_.operations[op];
        const Site first = site_of(instance_.qubits_of(op)[0]);
        const Site second = site_of(instance_.qubits_of(op)[1]);
        const Arc arc = device_.arc(first, second);
        if (arc == kNone || (merged && gate.merged_units == kNone)) return false;
        if (instance_.layered && gate.layer < std::exchange(layer_, gate.layer)) return false;
        append(op, instance_.gate_duration(op, arc, merged));
        plan_.value += instance_.gate_charge(op, arc, merged);
        if (merged) exchange_sites(kMergedSwap, first, second);
        return true;
    }

    void run_local(Op op) {
        const auto qubits = instance_.qubits_of(op);
        const Site site = qubits.empty() ? 0 : site_of(qubits[0]);
        append(op, instance_.local_duration(op, site));
        plan_.value += instance_.local_charge(op, site);
    }

    bool run_swap(const Step& swap) {
        if (!on_device(swap.first)) return false;
        const Arc arc = device_.arc(swap.first, swap.second);
        if (arc == kNone) return false;
        Time& first_free = site_free_[swap.first];
        Time& second_free = site_free_[swap.second];
        const Time deadline = std::max({first_free, second_free, swap.not_before});
        fill(swap.first, deadline);
        fill(swap.second, deadline);
        first_free = second_free = std::max(first_free, second_free) + instance_.swap_duration(arc);
        plan_.duration = std::max(plan_.duration, first_free);
        plan_.value += instance_.swap_charge(arc);
        exchange_sites(kSwap, swap.first, swap.second);
        return true;
    }

    // Runs the single-qubit gates waiting at `site` that end by `deadline`.
    void fill(Site site, Time deadline) {
        if (occupant_[site] == kNone) return;
        const Op& op = next_on_wire_[occupant_[site]];
        while (op != kNone && instance_.is_filler(op) &&
               site_free_[site] + instance_.local_duration(op, site) <= deadline) {
            run_local(op);
        }
    }

    void exchange_sites(Op marker, Site first, Site second) {
        std::swap(occupant_[first], occupant_[second]);
        if (occupant_[first] != kNone) site_of(occupant_[first]) = first;
        if (occupant_[second] != kNone) site_of(occupant_[second]) = second;
        plan_.steps.push_back({marker, first, second});
        ++plan_.swaps;
    }

    void append(Op op, Time duration) {
        Time start = 0;
        for (int wire : instance_.wires_of(op)) start = std::max(start, free_time(wire));
        int slot = instance_.operations[op].first_wire;
        for (int wire : instance_.wires_of(op)) {
            free_time(wire) = start + duration;
            next_on_wire_[wire] = successors_[slot++];
        }
        plan_.duration = std::max(plan_.duration, start + duration);
        plan_.steps.push_back({op});
        done_[op] = true;
    }

    const Instance& instance_;
    const Device& device_;
    std::vector<Qubit> occupant_;
    std::vector<Time> site_free_;
    std::vector<Time> classical_free_;
    std::vector<Op> next_on_wire_;
    std::vector<Op> successors_;  // Parallel to Instance::wires.
    std::vector<bool> done_;
    std::vector<Op> waiting_;
    int layer_ = 0;
    Plan plan_;
};

}  // namespace

std::optional<Plan> try_complete(const Instance& instance, const Outline& outline) {
    return Scheduler(instance).follow(outline);
}

Plan complete(const Instance& instance, const Outline& outline) {
    std::optional<Plan> plan = try_complete(instance, outline);
    if (!plan) throw std::invalid_argument("the outline is not a valid routing");
    return *std::move(plan);
}

}  // namespace bnb
