// Removes the SWAPs of a plan that do nothing.
#include <algorithm>
#include <utility>

#include "core/plan.hpp"

namespace bnb {
namespace {

// Trying every SWAP alone is quadratic, so it is kept for plans of at most this SWAPs x steps.
constexpr int64_t kMostTrialSteps = 100'000;

// Walks from `sites` to the other end of `steps`, and drops each SWAP between qubits that have
// met no gate yet. The two start in each other's place instead, so `sites` changes. In `steps`, a
// merged SWAP comes before its gate.
void drop_outer_swaps(const Instance& instance, std::vector<Site>& sites,
                      const std::vector<Step>& steps, std::vector<Step>& kept) {
    Layout layout(sites, instance.device->num_sites());
    Layout origins = Layout::identity(instance.device->num_sites());
    std::vector<bool> used(instance.num_qubits, false);
    const auto idle = [&](Site site) {
        return layout.occupant(site) == kVacant || !used[layout.occupant(site)];
    };

    const auto costs = [&](size_t index) {
        if (steps[index].kind == StepKind::kSwap) return true;
        const Operation& gate = instance.operations[steps[index + 1].op];
        return gate.merged_units >= gate.units;
    };

    for (size_t index = 0; index < steps.size(); ++index) {
        const Step& step = steps[index];
        if (!step.swaps()) {
            if (instance.operations[step.op].kind == Kind::kGate) {
                for (Qubit qubit : instance.qubits_of(step.op)) used[qubit] = true;
            }
            kept.push_back(step);
            continue;
        }
        layout.swap(step.first, step.second);
        if (idle(step.first) && idle(step.second) && costs(index)) {
            for (Site site : {step.first, step.second}) {
                const Qubit qubit = layout.occupant(site);
                if (qubit != kVacant) sites[qubit] = origins.occupant(site);
            }
        } else {
            origins.swap(step.first, step.second);
            kept.push_back(step);
        }
    }
}

Outline without_leading_swaps(const Instance& instance, const Plan& plan) {
    Outline outline{plan.initial_layout, {}};
    std::vector<Step> steps = plan.steps;
    for (size_t index = 1; index < steps.size(); ++index) {
        if (steps[index].kind == StepKind::kMergedSwap) std::swap(steps[index - 1], steps[index]);
    }
    drop_outer_swaps(instance, outline.initial_layout, steps, outline.steps);
    for (auto step = outline.steps.rbegin(); step != outline.steps.rend(); ++step) {
        if (step->kind == StepKind::kMergedSwap) std::swap(*step, step[-1]);
    }
    return outline;
}

Outline without_trailing_swaps(const Instance& instance, const Plan& plan) {
    Outline outline{plan.initial_layout, {}};
    std::vector<Site> final_layout = plan.final_layout;
    const std::vector<Step> backwards(plan.steps.rbegin(), plan.steps.rend());
    drop_outer_swaps(instance, final_layout, backwards, outline.steps);
    std::ranges::reverse(outline.steps);
    return outline;
}

// Drops two SWAPs on one edge that have no gate or other SWAP on its sites between them.
Outline without_cancelling_swaps(const Instance& instance, const Plan& plan) {
    Layout layout(plan.initial_layout, instance.device->num_sites());
    std::vector<int> last_swap(instance.device->num_sites(), kNone);
    std::vector<bool> dropped(plan.steps.size(), false);
    for (int index = 0; index < size_of(plan.steps); ++index) {
        const Step& step = plan.steps[index];
        if (!step.swaps()) {
            if (instance.operations[step.op].kind != Kind::kGate) continue;
            for (Qubit qubit : instance.qubits_of(step.op))
                last_swap[layout.site_of(qubit)] = kNone;
            continue;
        }
        const int previous = last_swap[step.first];
        const bool cancels = previous != kNone && previous == last_swap[step.second];
        if (cancels) dropped[previous] = dropped[index] = true;
        layout.swap(step.first, step.second);
        last_swap[step.first] = last_swap[step.second] =
            cancels || step.kind == StepKind::kMergedSwap ? kNone : index;
    }
    Outline outline{plan.initial_layout, {}};
    for (size_t index = 0; index < plan.steps.size(); ++index) {
        if (!dropped[index]) outline.steps.push_back(plan.steps[index]);
    }
    return outline;
}

bool adopt(const Instance& instance, const Outline& outline, Plan& plan) {
    if (outline.steps.size() == plan.steps.size()) return false;
    std::optional<Plan> shorter = try_complete(instance, outline);
    if (!shorter || shorter->value > plan.value) return false;
    plan = *std::move(shorter);
    return true;
}

bool drop_one_swap(const Instance& instance, Plan& plan) {
    for (int index = size_of(plan.steps) - 1; index >= 0; --index) {
        if (!plan.steps[index].swaps()) continue;
        Outline outline{plan.initial_layout, plan.steps};
        outline.steps.erase(outline.steps.begin() + index);
        if (adopt(instance, outline, plan)) return true;
    }
    return false;
}

}  // namespace

Plan tidy(const Instance& instance, Plan plan) {
    bool changed = plan.swaps > 0;
    while (changed) {
        changed = adopt(instance, without_cancelling_swaps(instance, plan), plan);
        changed |= adopt(instance, without_trailing_swaps(instance, plan), plan);
        if (instance.fixed_layout.empty()) {
            changed |= adopt(instance, without_leading_swaps(instance, plan), plan);
        }
        if (!changed && plan.swaps * size_of(plan.steps) <= kMostTrialSteps) {
            changed = drop_one_swap(instance, plan);
        }
    }
    return plan;
}

}  // namespace bnb
