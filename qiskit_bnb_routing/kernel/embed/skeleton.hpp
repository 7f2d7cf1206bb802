// The circuit reduced to what decides how many moves it needs.
#pragma once

#include <array>
#include <vector>

#include "core/plan.hpp"
#include "core/precedence.hpp"

namespace bnb {

// A node is a run of gates on one pair that lose nothing by running together, or a local operation
// that orders several wires. The instance must outlive the skeleton.
class Skeleton {
  public:
    explicit Skeleton(const Instance& source);

    int num_nodes() const { return order.num_nodes(); }
    bool is_gate(int node) const { return qubits_[node][0] != kNone; }
    const std::array<Qubit, 2>& qubits(int node) const { return qubits_[node]; }
    // kNone for an operation that is in no node.
    int node_of(Op op) const { return node_of_[op]; }
    // The gate that a SWAP after the node would merge with.
    Op last_op(int node) const;
    // For each node, the most nodes on a path that leads to it, or `backwards` from it.
    std::vector<int> depths(bool backwards) const;
    // Appends a step for each of the node's gates.
    void run(int node, std::vector<Step>& steps) const;

    const Instance& instance;

  private:
    std::vector<Op> fuse_runs();

    std::vector<Op> next_in_run_;
    std::vector<int> node_of_;
    std::vector<std::array<Qubit, 2>> qubits_;

  public:
    const Precedence order;
};

}  // namespace bnb
