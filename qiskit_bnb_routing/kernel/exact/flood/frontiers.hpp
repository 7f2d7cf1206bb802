// Every frontier of a circuit: the sets of tasks that can be done at some moment.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/plan.hpp"
#include "exact/partial_routing.hpp"
#include "exact/search/space.hpp"

namespace bnb {

using Frontier = uint16_t;
// One bit for each pair of qubits.
using Pairs = uint64_t;

// For a circuit without groups. Frontiers are numbered by the tasks done: the first has done no
// gate, and the last has done all. A step runs a gate, then the gates on the same pair and the
// local tasks that this makes ready.
class Frontiers {
  public:
    static constexpr int kMostQubits = 11;
    static constexpr int kMostFrontiers = 2048;

    // `tokens` numbers the qubits that have gates. Stays empty if there are too many frontiers.
    Frontiers(const TaskGraph& circuit, const std::vector<int>& tokens);

    static Pairs pair_of(int first, int second) {
        const auto [low, high] = std::minmax(first, second);
        return Pairs{1} << (high * (high - 1) / 2 + low);
    }

    int size() const { return size_of(nodes_); }
    Frontier last() const { return static_cast<Frontier>(size() - 1); }
    int words() const { return (size() + 63) / 64; }
    // The frontier and those behind it, as bits.
    const Word* behind(Frontier frontier) const { return &behind_[size_t{frontier} * words()]; }
    const Progress& progress(Frontier frontier) const { return progress_[frontier]; }

    // Runs every gate that the adjacent pairs allow.
    Frontier advance(Frontier frontier, Pairs adjacent) const {
        while (const Pairs runnable = nodes_[frontier].ready & adjacent) {
            const Node& node = nodes_[frontier];
            const Pairs before = node.ready & (runnable - 1) & ~runnable;
            int turn = 0;
            for (Pairs left = before; left != 0; left &= left - 1) ++turn;
            frontier = node.next[turn];
        }
        return frontier;
    }

  private:
    struct Node {
        Pairs ready = 0;
        std::array<Frontier, kMostQubits / 2> next{};  // In the order of the bits of `ready`.
    };

    std::vector<Node> nodes_;
    std::vector<Progress> progress_;
    std::vector<Word> behind_;
};

}  // namespace bnb
