#include "beam/route.hpp"

#include <algorithm>

#include "beam/rules.hpp"

namespace bnb::beam {

std::vector<Site> last_layout(const Device& device, const Route& route) {
    Layout layout(route.first_layout, device.num_sites());
    for (Arc arc : route.swaps) layout.swap(device.tail(arc), device.head(arc));
    return layout.sites();
}

Route reversed(const Device& device, const Route& route) {
    return {
        !route.backward, last_layout(device, route), {route.swaps.rbegin(), route.swaps.rend()}};
}

Route route_of(const Device& device, const Plan& plan) {
    Route route{false, plan.initial_layout, {}};
    for (const Step& step : plan.steps) {
        if (step.swaps()) route.swaps.push_back(device.arc(step.first, step.second));
    }
    return route;
}

Outline outline_of(const Arena& arena, const Route& route) {
    const Instance& instance = arena.instance;
    const Device& device = *instance.device;
    const Circuit& circuit = arena.circuit(route.backward);
    Rules rules(instance, circuit, arena.terrain, false);
    std::vector<Step> steps;
    std::vector<Arc> merged_arcs(instance.num_operations(), kNone);
    const auto note_nodes = [&] {
        for (int node : rules.nodes_run()) steps.push_back(Step::run(circuit.nodes[node].op));
    };

    State state = rules.start(route.first_layout);
    note_nodes();
    for (Arc arc : route.swaps) {
        if (const Op gate = rules.effect(state, arc).merges_with; gate != kNone) {
            merged_arcs[gate] = arc;
        } else {
            steps.push_back(Step::swap(device.tail(arc), device.head(arc)));
        }
        rules.swap(state, arc);
        note_nodes();
    }

    if (route.backward) std::ranges::reverse(steps);
    Outline outline{route.backward ? last_layout(device, route) : route.first_layout, {}};
    for (const Step& step : steps) {
        outline.steps.push_back(step);
        if (const Arc arc = step.swaps() ? kNone : merged_arcs[step.op]; arc != kNone) {
            outline.steps.push_back(Step::merged_swap(device.tail(arc), device.head(arc)));
        }
    }
    return outline;
}

}  // namespace bnb::beam
