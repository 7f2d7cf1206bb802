#include "core/plan.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/precedence.hpp"

namespace bnb {
namespace {

bool is_valid_start(const Instance& instance, const std::vector<Site>& layout) {
    if (size_of(layout) != instance.num_qubits) return false;
    if (!instance.fixed_layout.empty() && layout != instance.fixed_layout) return false;
    std::vector<bool> taken(instance.device->num_sites(), false);
    for (Site site : layout) {
        if (site < 0 || site >= size_of(taken) || taken[site]) return false;
        taken[site] = true;
    }
    return true;
}

// Appends steps to a plan, each as early as its wires allow.
class Scheduler {
  public:
    Scheduler(const Instance& instance, const std::vector<Site>& start)
        : instance_(instance),
          device_(*instance.device),
          order_(*instance.order),
          walk_(order_),
          layout_(start, device_.num_sites()),
          site_free_(device_.num_sites(), 0),
          classical_free_(instance.num_wires, 0),
          next_filler_(instance.num_qubits, 0) {
        plan_.initial_layout = start;
    }

    std::optional<Plan> follow(const std::vector<Step>& steps) {
        plan_.steps.reserve(std::max<size_t>(steps.size(), instance_.num_operations()));
        for (size_t index = 0; index < steps.size(); ++index) {
            const bool merged =
                index + 1 < steps.size() && steps[index + 1].kind == StepKind::kMergedSwap;
            if (!take(steps[index], merged)) return std::nullopt;
            index += merged;
        }
        for (Op op = 0; op < instance_.num_operations(); ++op) {
            if (walk_.done(op)) continue;
            if (instance_.operations[op].kind == Kind::kGate) return std::nullopt;
            run_local(op);
        }
        plan_.final_layout = layout_.sites();
        plan_.value += instance_.duration_weight * plan_.duration;
        return std::move(plan_);
    }

  private:
    bool on_device(Site site) const { return site >= 0 && site < device_.num_sites(); }
    Site site_of(Op op, int position) const {
        return layout_.site_of(instance_.qubits_of(op)[position]);
    }
    Time& free_time(int wire) {
        return wire < instance_.num_qubits ? site_free_[layout_.site_of(wire)]
                                           : classical_free_[wire];
    }

    bool take(const Step& step, bool merged) {
        if (step.kind == StepKind::kSwap) return !merged && run_swap(step);
        const Op op = step.op;
        if (op < 0 || op >= instance_.num_operations()) return false;
        const Operation& operation = instance_.operations[op];
        if (operation.kind == Kind::kGate) {
            if (walk_.done(op) || !run_ancestors(op)) return false;
            if (instance_.layered && operation.layer < std::exchange(layer_, operation.layer)) {
                return false;
            }
            return step.kind == StepKind::kBridge ? !merged && run_bridge(step)
                                                  : run_gate(op, merged);
        }
        if (merged || step.kind != StepKind::kRun) return false;
        if (walk_.done(op) || operation.kind == Kind::kFinal) return true;
        if (!run_ancestors(op)) return false;
        run_local(op);
        return true;
    }

    // Fails if one of the missing ancestors is a gate.
    bool run_ancestors(Op target) {
        waiting_.assign(1, target);
        while (true) {
            const Op op = waiting_.back();
            if (const Op ancestor = walk_.blocker(op); ancestor != kNone) {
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
        const Site first = site_of(op, 0), second = site_of(op, 1);
        const Arc arc = device_.arc(first, second);
        if (arc == kNone || (merged && instance_.operations[op].merged_units == kNone)) {
            return false;
        }
        if (order_.reorders()) gather({first, second}, 0);
        append(Step::run(op), instance_.gate_duration(op, arc, merged));
        plan_.value += instance_.gate_charge(op, arc, merged);
        if (merged) exchange(Step::merged_swap(first, second));
        return true;
    }

    bool run_bridge(const Step& step) {
        const Site first = site_of(step.op, 0), middle = step.first, second = site_of(step.op, 1);
        if (!instance_.operations[step.op].bridgeable || !on_device(middle)) return false;
        const Arc in = device_.arc(first, middle), out = device_.arc(middle, second);
        if (in == kNone || out == kNone) return false;
        const Time start = gather({first, middle, second}, step.not_before);
        site_free_[middle] = append(Step::bridge(step.op, middle),
                                    instance_.bridge_duration(step.op, in, out), start);
        plan_.value += instance_.bridge_charge(step.op, in, out);
        ++plan_.bridges;
        return true;
    }

    void run_local(Op op) {
        const Site site = instance_.qubits_of(op).empty() ? 0 : site_of(op, 0);
        append(Step::run(op), instance_.local_duration(op, site));
        plan_.value += instance_.local_charge(op, site);
    }

    bool run_swap(const Step& step) {
        const Arc arc = on_device(step.first) ? device_.arc(step.first, step.second) : kNone;
        if (arc == kNone) return false;
        const Time end =
            gather({step.first, step.second}, step.not_before) + instance_.swap_duration(arc);
        site_free_[step.first] = site_free_[step.second] = end;
        plan_.duration = std::max(plan_.duration, end);
        plan_.value += instance_.swap_charge(arc);
        exchange(Step::swap(step.first, step.second));
        return true;
    }

    // Runs the single-qubit gates that fit before `not_before`, or before the last of `sites` is
    // free. Returns when that is.
    Time gather(std::initializer_list<Site> sites, Time not_before) {
        Time deadline = not_before, free = 0;
        for (Site site : sites) deadline = std::max(deadline, site_free_[site]);
        for (Site site : sites) {
            fill(site, deadline);
            free = std::max(free, site_free_[site]);
        }
        return free;
    }

    void fill(Site site, Time deadline) {
        const Qubit qubit = layout_.occupant(site);
        if (qubit == kVacant) return;
        auto& slot = next_filler_[qubit];
        for (slot = std::max(slot, walk_.head(qubit));
             slot < std::min(order_.group_end(walk_.head(qubit)), order_.end(qubit)); ++slot) {
            const Op op = order_.node_at(slot);
            if (walk_.done(op) || !instance_.is_filler(op)) continue;
            if (site_free_[site] + instance_.local_duration(op, site) > deadline) return;
            run_local(op);
        }
    }

    void exchange(const Step& swap) {
        layout_.swap(swap.first, swap.second);
        plan_.steps.push_back(swap);
        ++plan_.swaps;
    }

    // Returns when the operation ends.
    Time append(const Step& step, Time duration, Time start = 0) {
        for (int wire : instance_.wires_of(step.op)) start = std::max(start, free_time(wire));
        for (int wire : instance_.wires_of(step.op)) free_time(wire) = start + duration;
        plan_.duration = std::max(plan_.duration, start + duration);
        plan_.steps.push_back(step);
        walk_.run(step.op);
        return start + duration;
    }

    const Instance& instance_;
    const Device& device_;
    const Precedence& order_;
    Walk walk_;
    Layout layout_;
    std::vector<Time> site_free_;
    std::vector<Time> classical_free_;
    std::vector<Precedence::Slot> next_filler_;  // Per qubit: none waits before this slot.
    std::vector<Op> waiting_;
    int layer_ = 0;
    Plan plan_;
};

}  // namespace

std::optional<Plan> try_complete(const Instance& instance, const Outline& outline) {
    if (!is_valid_start(instance, outline.initial_layout)) return std::nullopt;
    return Scheduler(instance, outline.initial_layout).follow(outline.steps);
}

void require_connected(const Instance& instance, const std::vector<Site>& layout) {
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind != Kind::kGate) continue;
        const auto qubits = instance.qubits_of(op);
        if (instance.device->distance(layout[qubits[0]], layout[qubits[1]]) == Device::kUnreachable)
            throw std::invalid_argument("the layout puts a gate's qubits on different islands");
    }
}

Plan complete(const Instance& instance, const Outline& outline) {
    std::optional<Plan> plan = try_complete(instance, outline);
    if (!plan) throw std::invalid_argument("the outline is not a valid routing");
    return *std::move(plan);
}

}  // namespace bnb
