#include "beam/anneal.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "beam/work.hpp"

namespace bnb::beam {
namespace {

constexpr float kLeastBond = 0.01f;
// However late they come, a qubit's first few gates count, or it could start anywhere.
constexpr int kFirstGates = 3;
constexpr float kFirstGateWeight = 0.1f;
// A qubit starts far from where it is read out, unless the circuit is shallow.
constexpr float kReadoutWeight = 0.7f;
// Keeps some pull between far qubits, however concave the energy.
constexpr float kFarPull = 0.03f;
constexpr int kMovesPerStep = 32;

}  // namespace

std::vector<std::vector<Bond>> bonds_of(const GateQueues& queues, float decay) {
    std::vector<std::vector<Bond>> all(queues.num_qubits);
    std::vector<float> of_group(queues.entries.size(), 1);
    for (const Node& node : queues.nodes) {
        const auto members = queues.members_of(node);
        float weight = 1;
        for (const Member& member : members) weight = std::min(weight, of_group[member.group]);
        if (node.is_gate && !node.repeats) {
            auto &first = all[members[0].wire], &second = all[members[1].wire];
            const bool is_early = std::min(size_of(first), size_of(second)) < kFirstGates;
            if (is_early || weight >= kLeastBond) {
                const float strength = is_early ? std::max(weight, kFirstGateWeight) : weight;
                first.push_back({members[1].wire, strength});
                second.push_back({members[0].wire, strength});
            }
            if (weight >= kLeastBond) weight *= decay;
        }
        for (const Member& member : members) {
            float& next = of_group[queues.entries[member.slot].next_group];
            next = std::min(next, weight);
        }
    }
    std::vector<float> sums(all.size(), 0);
    for (auto& bonds : all) {
        for (const Bond& bond : bonds) sums[bond.partner] += bond.weight;
        for (Bond& bond : bonds) bond.weight = std::exchange(sums[bond.partner], 0.0f);
        std::erase_if(bonds, [](const Bond& bond) { return bond.weight == 0; });
    }
    return all;
}

Annealing::Annealing(const Context& context, std::vector<Site> layout, bool backward, float decay,
                     float concavity, float heat, Work effort, uint64_t seed)
    : context_(context),
      layout_(std::move(layout), context.guide.device->num_sites()),
      bonds_(bonds_of(context.queues(backward), decay)),
      strain_(context.device, std::max(-concavity, kFarPull * concavity),
              std::max(concavity, 0.0f)),
      effort_(effort),
      dice_(seed) {
    work_ += work::kBindNode * size_of(context.forward.nodes);
    float total = 0;
    int bound = 0;
    for (const auto& bonds : bonds_) {
        for (const Bond& bond : bonds) total += bond.weight;
        bound += !bonds.empty();
    }
    // The wider the circuit, the more hops a wrong global arrangement must be shaken across.
    first_temperature_ = heat * total / std::sqrt(static_cast<float>(std::max(bound, 1)));
    done_ = bonds_.empty();
}

// What the energy would gain if `qubit` went to `site`, and `displaced` the other way.
inline float Annealing::shift(Qubit qubit, Site site, Qubit displaced) const {
    const WeightedDevice& device = context_.device;
    const Site from = layout_.site_of(qubit);
    const Length *before = device.distances_from(from), *after = device.distances_from(site);
    float sum = kReadoutWeight * static_cast<float>(context_.forward.readouts[qubit]) *
                (device.readout_cost(site) - device.readout_cost(from));
    for (const Bond& bond : bonds_[qubit]) {
        if (bond.partner == displaced) continue;
        const Site there = layout_.site_of(bond.partner);
        sum += bond.weight * (strain_(after[there]) - strain_(before[there]));
    }
    return sum;
}

void Annealing::step() {
    const float left = std::max(1 - static_cast<float>(work_) / static_cast<float>(effort_), 0.0f);
    for (int move = 0; move < kMovesPerStep; ++move) try_move(first_temperature_ * left * left);
    done_ = work_ >= effort_;
}

void Annealing::try_move(float temperature) {
    const WeightedDevice& device = context_.device;
    const Qubit qubit = dice_.below(size_of(bonds_));
    const auto& bonds = bonds_[qubit];
    const Site from = layout_.site_of(qubit);
    Site to;
    if (bonds.empty()) {
        to = device.island(from)[dice_.below(size_of(device.island(from)))];
    } else {
        const int choice = dice_.below(2 * size_of(bonds));
        const bool jumps = choice < size_of(bonds);
        const auto links = device.links(jumps ? layout_.site_of(bonds[choice].partner) : from);
        to = links[dice_.below(size_of(links))].to;
    }
    work_ += work::kProposal;
    if (to == from) return;
    const Qubit other = layout_.occupant(to);
    work_ += work::kBond * (size_of(bonds) + (other == kVacant ? 0 : size_of(bonds_[other])));
    const float gain = shift(qubit, to, other) + (other == kVacant ? 0 : shift(other, from, qubit));
    if (gain <= temperature * dice_.exponential()) layout_.swap(from, to);
}

}  // namespace bnb::beam
