// The nodes of a skeleton that are left to run. Nodes are run and taken back in place.
#pragma once

#include <string>
#include <vector>

#include "embed/skeleton.hpp"

namespace bnb {

class Agenda {
  public:
    // Two qubits that share gates, of which those from `next` to `end` are left. Where gates
    // commute, only their number is right.
    struct Pair {
        std::array<Qubit, 2> qubits;
        int next;
        int end;
    };

    explicit Agenda(const Skeleton& skeleton);

    // Names the nodes that have run.
    const std::string& key() const { return done_; }
    const std::vector<Pair>& pairs() const { return pairs_; }
    int next_node(const Pair& pair) const { return nodes_by_pair_[pair.next]; }
    int gates_left(Qubit qubit) const { return gates_left_[qubit]; }
    // How many qubits have gates left, and for each qubit its number among those or kUnplaced.
    int width() const;
    std::vector<int> number_qubits() const;
    // The nodes that no wire holds back.
    std::vector<int> ready() const;
    bool waits_for_layer(int node) const;

    // Appends the nodes that this makes ready.
    void run(int node, std::vector<int>& ready);
    void take_back(int node);

  private:
    bool is_ready(int node) const;
    void count(int node, int change);

    const Skeleton& skeleton_;
    const Precedence& order_;
    std::string done_;                          // A bit per node.
    std::vector<Precedence::Slot> open_group_;  // Per wire.
    std::vector<int> left_in_group_;            // By the group's first slot.
    std::vector<int> left_in_layer_;            // Empty unless layered.
    std::vector<int> gates_left_;
    std::vector<Pair> pairs_;
    std::vector<int> pair_of_;
    std::vector<int> nodes_by_pair_;
};

}  // namespace bnb
