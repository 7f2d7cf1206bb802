#include "beam/greedy.hpp"

#include <algorithm>
#include <utility>

namespace bnb::beam {

Plan route_greedily(const Instance& instance, const std::vector<Site>& layout) {
    require_connected(instance, layout);
    const Device& device = *instance.device;
    std::vector<Op> gates;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind == Kind::kGate) gates.push_back(op);
    }
    if (instance.layered) {
        std::ranges::stable_sort(gates, {}, [&](Op op) { return instance.operations[op].layer; });
    }

    Outline outline{layout, {}};
    Layout current(layout, device.num_sites());
    const std::vector<Site>& sites = current.sites();
    for (Op gate : gates) {
        Qubit mover = instance.qubits_of(gate)[0], target = instance.qubits_of(gate)[1];
        for (; device.distance(sites[mover], sites[target]) > 1; std::swap(mover, target)) {
            const Site from = sites[mover];
            const int16_t* to_target = device.distances_from(sites[target]);
            const Site to =
                std::ranges::min(device.links(from), {}, [&](const Link& link) {
                    return std::pair(to_target[link.to], instance.swap_charge(link.arc));
                }).to;
            outline.steps.push_back(Step::swap(from, to));
            current.swap(from, to);
        }
        outline.steps.push_back(Step::run(gate));
    }
    return complete(instance, outline);
}

}  // namespace bnb::beam
