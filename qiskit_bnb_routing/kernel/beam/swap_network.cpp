#include "beam/swap_network.hpp"

#include <algorithm>

#include "beam/anneal.hpp"
#include "beam/work.hpp"

namespace bnb::beam {
namespace {

// Only the first layer of gates decides the order.
constexpr float kLayerDecay = 0.1f;
// In the cost of one qubit's gates, were they all to wait for the last round.
constexpr float kNetworkHeat = 0.02f;

// For each two places on the path, what it costs to wait until their qubits are neighbours. It is
// steep, as the latest meeting decides where the network can be cut.
std::vector<float> waiting_costs(int size, int parity) {
    std::vector<float> costs(static_cast<size_t>(size) * size, -1);
    Layout line = Layout::identity(size);
    for (int round = 0; round < size; ++round) {
        float cost = static_cast<float>(round) / static_cast<float>(size);
        for (int squaring = 0; squaring < 3; ++squaring) cost *= cost;
        for (int place = 0; place + 1 < size; ++place) {
            const int first = line.occupant(place), second = line.occupant(place + 1);
            if (costs[first * size + second] >= 0) continue;
            costs[first * size + second] = costs[second * size + first] = cost;
        }
        for (int place = (round + parity) % 2; place + 1 < size; place += 2) {
            line.swap(place, place + 1);
        }
    }
    return costs;
}

}  // namespace

Route swap_network(const Context& context, const std::vector<Site>& path, Work work,
                   uint64_t seed) {
    const int size = size_of(path);
    Dice dice(seed);
    const int parity = dice.below(2);
    const auto bonds = bonds_of(context.forward, kLayerDecay);
    const auto costs = waiting_costs(size, parity);
    Layout line = Layout::identity(size);
    const auto shift = [&](int from, int to) {
        float sum = 0;
        for (const Bond& bond : bonds[line.occupant(from)]) {
            const int there = line.site_of(bond.partner);
            if (there == to) continue;
            sum += bond.weight * (costs[to * size + there] - costs[from * size + there]);
        }
        return sum;
    };
    size_t num_bonds = 0;
    for (const auto& own : bonds) num_bonds += own.size();
    const Work moves = work / (work::kProposal + 2 * work::kBond * Work(num_bonds) / size);
    const float heat = kNetworkHeat * static_cast<float>(num_bonds) / static_cast<float>(size);
    for (Work move = 0; move < moves; ++move) {
        const float left = 1 - static_cast<float>(move) / static_cast<float>(moves);
        const int first = dice.below(size), second = dice.below(size);
        const float gain = shift(first, second) + shift(second, first);
        if (gain <= heat * left * left * dice.exponential()) line.swap(first, second);
    }

    Route route;
    for (int place : line.sites()) route.first_layout.push_back(path[place]);
    for (int round = 0; round < size; ++round) {
        for (int place = (round + parity) % 2; place + 1 < size; place += 2) {
            route.hops.push_back({context.guide.device->arc(path[place], path[place + 1])});
        }
    }
    return route;
}

}  // namespace bnb::beam
