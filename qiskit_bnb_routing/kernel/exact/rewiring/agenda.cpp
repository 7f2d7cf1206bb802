#include "exact/rewiring/agenda.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace bnb {

Agenda::Agenda(const Skeleton& skeleton)
    : skeleton_(skeleton),
      order_(skeleton.order),
      done_(skeleton.num_nodes() / 8 + 1, 0),
      left_in_group_(order_.num_slots(), 0),
      gates_left_(skeleton.instance.num_qubits, 0),
      pair_of_(skeleton.num_nodes(), kNone) {
    for (int wire = 0; wire < order_.num_wires(); ++wire) open_group_.push_back(order_.begin(wire));
    std::map<std::pair<Qubit, Qubit>, std::vector<int>> by_pair;
    for (int node = 0; node < skeleton.num_nodes(); ++node) {
        for (const auto [wire, slot] : order_.places(node))
            ++left_in_group_[order_.group_begin(slot)];
        if (!skeleton.is_gate(node)) continue;
        const auto& qubits = skeleton.qubits(node);
        by_pair[std::minmax(qubits[0], qubits[1])].push_back(node);
        for (Qubit qubit : qubits) ++gates_left_[qubit];
        if (!skeleton.instance.layered) continue;
        const int layer = skeleton.instance.operations[order_.op(node)].layer;
        left_in_layer_.resize(std::max(size_of(left_in_layer_), layer + 1), 0);
        ++left_in_layer_[layer];
    }
    for (const auto& [qubits, nodes] : by_pair) {
        for (int node : nodes) pair_of_[node] = size_of(pairs_);
        const int first = size_of(nodes_by_pair_);
        pairs_.push_back({{qubits.first, qubits.second}, first, first + size_of(nodes)});
        nodes_by_pair_.insert(nodes_by_pair_.end(), nodes.begin(), nodes.end());
    }
}

int Agenda::width() const {
    return static_cast<int>(std::ranges::count_if(gates_left_, [](int left) { return left > 0; }));
}

std::vector<int> Agenda::number_qubits() const {
    std::vector<int> numbers;
    int used = 0;
    for (int left : gates_left_) numbers.push_back(left > 0 ? used++ : kUnplaced);
    return numbers;
}

std::vector<int> Agenda::ready() const {
    std::vector<int> nodes;
    for (int node = 0; node < skeleton_.num_nodes(); ++node) {
        if ((done_[node / 8] >> node % 8 & 1) == 0 && is_ready(node)) nodes.push_back(node);
    }
    return nodes;
}

bool Agenda::is_ready(int node) const {
    for (const auto [wire, slot] : order_.places(node)) {
        if (open_group_[wire] != order_.group_begin(slot)) return false;
    }
    return true;
}

bool Agenda::waits_for_layer(int node) const {
    if (left_in_layer_.empty() || !skeleton_.is_gate(node)) return false;
    const auto own = left_in_layer_.begin() + skeleton_.instance.operations[order_.op(node)].layer;
    return std::any_of(left_in_layer_.begin(), own, [](int left) { return left > 0; });
}

void Agenda::run(int node, std::vector<int>& ready) {
    BNB_ASSERT(is_ready(node));
    count(node, -1);
    for (const auto [wire, own] : order_.places(node)) {
        if (--left_in_group_[open_group_[wire]] > 0) continue;
        const Precedence::Slot next = open_group_[wire] = order_.group_end(own);
        for (auto slot = next; next != order_.end(wire) && slot < order_.group_end(next); ++slot) {
            if (is_ready(order_.node_at(slot))) ready.push_back(order_.node_at(slot));
        }
    }
}

void Agenda::take_back(int node) {
    count(node, 1);
    for (const auto [wire, slot] : order_.places(node)) {
        open_group_[wire] = order_.group_begin(slot);
        ++left_in_group_[open_group_[wire]];
    }
}

void Agenda::count(int node, int change) {
    done_[node / 8] = static_cast<char>(done_[node / 8] ^ 1 << node % 8);
    if (!skeleton_.is_gate(node)) return;
    pairs_[pair_of_[node]].next -= change;
    for (Qubit qubit : skeleton_.qubits(node)) gates_left_[qubit] += change;
    if (left_in_layer_.empty()) return;
    left_in_layer_[skeleton_.instance.operations[order_.op(node)].layer] += change;
}

}  // namespace bnb
