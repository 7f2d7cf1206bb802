#include "beam/route.hpp"

#include <algorithm>

#include "beam/rules.hpp"

namespace bnb::beam {

std::vector<Site> last_layout(const Device& device, const Route& route) {
    Layout layout(route.first_layout, device.num_sites());
    for (const Hop& hop : route.hops) {
        if (hop.bridged == kNone) layout.swap(device.tail(hop.arc), device.head(hop.arc));
    }
    return layout.sites();
}

Route reversed(const Device& device, const Route& route) {
    return {!route.backward, last_layout(device, route), {route.hops.rbegin(), route.hops.rend()}};
}

Route route_of(const Instance& instance, const Plan& plan) {
    const Device& device = *instance.device;
    Route route{false, plan.initial_layout, {}};
    Layout layout(plan.initial_layout, device.num_sites());
    for (const Step& step : plan.steps) {
        if (step.swaps()) {
            layout.swap(step.first, step.second);
            route.hops.push_back({device.arc(step.first, step.second)});
        } else if (step.kind == StepKind::kBridge) {
            const Site first = layout.site_of(instance.qubits_of(step.op)[0]);
            route.hops.push_back({device.arc(first, step.first), step.op});
        }
    }
    return route;
}

int bridged_node(const GateQueues& queues, const Hop& hop) {
    const auto found =
        std::partition_point(queues.nodes.begin(), queues.nodes.end(), [&](const Node& node) {
            return queues.backward ? node.op > hop.bridged : node.op < hop.bridged;
        });
    return static_cast<int>(found - queues.nodes.begin());
}

Outline outline_of(const Context& context, const Route& route) {
    const Device& device = *context.guide.device;
    Rules rules(context, route.backward, false, 0);
    const GateQueues& queues = rules.queues();
    // A merged SWAP is a step with both the gate and the sites, until the order is final.
    std::vector<Step> steps;
    std::vector<size_t> step_of(queues.nodes.size());
    const auto note_nodes = [&] {
        for (int node : rules.nodes_run()) {
            step_of[node] = steps.size();
            steps.push_back(Step::run(queues.nodes[node].op));
        }
    };

    State state = rules.start(route.first_layout);
    note_nodes();
    for (const Hop& hop : route.hops) {
        const Site tail = device.tail(hop.arc), head = device.head(hop.arc);
        if (hop.bridged != kNone) {
            const int node = bridged_node(queues, hop);
            // With every qubit placed from the start, it may have run already.
            if (!rules.awaits(state, node)) continue;
            rules.bridge(state, node, hop.arc);
            note_nodes();
            steps[step_of[node]] = Step::bridge(hop.bridged, head);
            continue;
        }
        const int gate = rules.spare_gate(state, state.occupants[tail], state.occupants[head]);
        if (gate == kNone) {
            steps.push_back(Step::swap(tail, head));
        } else {
            // Either the gate waits for the SWAP, or nothing came between and the SWAP moves up.
            const Step both{StepKind::kMergedSwap, queues.nodes[gate].op, tail, head};
            steps[step_of[gate]] = rules.gates_wait() ? Step::run(kNone) : both;
            if (rules.gates_wait()) steps.push_back(both);
        }
        rules.swap(state, hop.arc);
        note_nodes();
    }

    if (route.backward) std::reverse(steps.begin(), steps.end());
    Outline outline{route.backward ? last_layout(device, route) : route.first_layout, {}};
    outline.steps.reserve(steps.size() + route.hops.size());
    for (const Step& step : steps) {
        if (step.kind == StepKind::kMergedSwap) {
            outline.steps.push_back(Step::run(step.op));
            outline.steps.push_back(Step::merged_swap(step.first, step.second));
        } else if (step.kind != StepKind::kRun || step.op != kNone) {
            outline.steps.push_back(step);
        }
    }
    return outline;
}

}  // namespace bnb::beam
