#include "beam/anneal.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace bnb::beam {
namespace {

constexpr float kLeastWeight = 0.01f;
// However late they come, a qubit's first few gates count, or it could start anywhere.
constexpr int kFirstGates = 3;
constexpr float kFirstGateWeight = 0.1f;
// A qubit starts far from where it is read out, unless the circuit is shallow.
constexpr float kReadoutWeight = 0.7f;
constexpr int kMovesPerStep = 32;

// An exponentially distributed number, to within a few percent, alike on every platform.
float exponential(uint64_t bits) {
    const float uniform = static_cast<float>((bits >> 40) + 1) / (1 << 24);
    const auto below_one = std::bit_cast<int32_t>(1.0f) - std::bit_cast<int32_t>(uniform);
    return static_cast<float>(below_one) * (0.693f / (1 << 23));
}

}  // namespace

Annealing::Annealing(const Arena& arena, std::vector<Site> layout, bool backward, float decay,
                     float heat, Work effort, uint64_t seed)
    : arena_(arena),
      layout_(std::move(layout)),
      occupants_(arena.instance.device->num_sites(), kNone),
      bonds_(layout_.size()),
      effort_(effort),
      counter_(mix(seed)) {
    for (Qubit qubit = 0; qubit < size_of(layout_); ++qubit) occupants_[layout_[qubit]] = qubit;
    bind(arena.circuit(backward), decay);
    float total = 0;
    int bound = 0;
    for (const auto& bonds : bonds_) {
        for (const Bond& bond : bonds) total += bond.weight;
        bound += !bonds.empty();
    }
    first_temperature_ = heat * total / static_cast<float>(std::max(bound, 1));
    done_ = layout_.empty();
}

void Annealing::bind(const Circuit& circuit, float decay) {
    std::vector<float> weights(circuit.num_wires, 1);
    for (const Node& node : circuit.nodes) {
        const auto members = circuit.members_of(node);
        float weight = 1;
        for (const Member& member : members) weight = std::min(weight, weights[member.wire]);
        if (node.is_gate && !node.repeats) {
            auto &first = bonds_[members[0].wire], &second = bonds_[members[1].wire];
            const bool is_early = std::min(size_of(first), size_of(second)) < kFirstGates;
            if (is_early || weight >= kLeastWeight) {
                const float strength = is_early ? std::max(weight, kFirstGateWeight) : weight;
                first.push_back({members[1].wire, strength});
                second.push_back({members[0].wire, strength});
            }
            if (weight >= kLeastWeight) weight *= decay;
        }
        for (const Member& member : members) weights[member.wire] = weight;
    }
    std::vector<float> sums(bonds_.size(), 0);
    for (auto& bonds : bonds_) {
        for (const Bond& bond : bonds) sums[bond.partner] += bond.weight;
        for (Bond& bond : bonds) bond.weight = std::exchange(sums[bond.partner], 0);
        std::erase_if(bonds, [](const Bond& bond) { return bond.weight == 0; });
    }
    work_ += 30 * size_of(circuit.nodes);
}

float Annealing::energy(Qubit qubit) const {
    if (qubit == kNone) return 0;
    const Site site = layout_[qubit];
    const float* distances = arena_.terrain.distances_from(site);
    float sum = kReadoutWeight * static_cast<float>(arena_.forward.readouts[qubit]) *
                arena_.terrain.readout_cost(site);
    for (const Bond& bond : bonds_[qubit]) sum += bond.weight * distances[layout_[bond.partner]];
    return sum;
}

void Annealing::step() {
    const float left = 1 - static_cast<float>(work_) / static_cast<float>(effort_);
    for (int move = 0; move < kMovesPerStep; ++move) try_move(first_temperature_ * left * left);
    done_ = work_ >= effort_;
}

void Annealing::try_move(float temperature) {
    const Terrain& terrain = arena_.terrain;
    const Qubit qubit = random_below(size_of(layout_));
    const auto& bonds = bonds_[qubit];
    const Site from = layout_[qubit];
    Site to;
    if (bonds.empty()) {
        to = terrain.island(from)[random_below(size_of(terrain.island(from)))];
    } else {
        const bool jumps = random() % 2;
        const auto links =
            terrain.links(jumps ? layout_[bonds[random_below(size_of(bonds))].partner] : from);
        to = links[random_below(size_of(links))].to;
    }
    work_ += 70;
    if (to == from) return;
    const Qubit other = occupants_[to];
    work_ += 3 * (size_of(bonds) + (other == kNone ? 0 : size_of(bonds_[other])));
    const auto move_to = [&](Site site, Site others_site) {
        layout_[qubit] = site;
        if (other != kNone) layout_[other] = others_site;
    };
    const float before = energy(qubit) + energy(other);
    move_to(to, from);
    if (energy(qubit) + energy(other) - before <= temperature * exponential(random())) {
        std::swap(occupants_[from], occupants_[to]);
    } else {
        move_to(from, to);
    }
}

}  // namespace bnb::beam
