#include "exact/flood/frontiers.hpp"

#include <map>
#include <utility>

namespace bnb {

Frontiers::Frontiers(const TaskGraph& circuit, const std::vector<int>& tokens) {
    BNB_ASSERT(!circuit.reorders);
    PartialRouting routing(circuit);
    const auto pair_in = [&](const Task& gate) {
        return pair_of(tokens[gate.qubit(0)], tokens[gate.qubit(1)]);
    };
    const auto load = [&](const Progress& progress) {
        routing.restore([&](int wire) { return progress[wire]; }, nullptr);
    };
    // Sorts by the tasks done, so that each frontier is visited after all that lead to it.
    using Key = std::pair<int, Progress>;
    const auto after = [&](const Progress& from, Pairs pair) {
        load(from);
        routing.run_while([&](const Task& gate) { return pair_in(gate) == pair; },
                          [](const Task&) {});
        Key key{-routing.slots_left(), from};
        for (int wire = 0; wire < circuit.num_wires(); ++wire) {
            key.second[wire] = routing.progress(wire);
        }
        return key;
    };

    struct Way {
        Frontier from;
        int turn;
    };
    std::map<Key, std::vector<Way>> waiting{{after(Progress(circuit.num_wires(), 0), 0), {}}};
    std::vector<std::vector<Way>> ways_to;
    while (!waiting.empty()) {
        if (size() + size_of(waiting) > kMostFrontiers) {
            nodes_.clear();
            return;
        }
        auto visited = waiting.extract(waiting.begin());
        const auto frontier = static_cast<Frontier>(size());
        progress_.push_back(visited.key().second);
        ways_to.push_back(std::move(visited.mapped()));
        Node& node = nodes_.emplace_back();
        load(progress_.back());
        routing.for_each_ready([&](const Task& gate) { node.ready |= pair_in(gate); });
        int turn = 0;
        for (Pairs left = node.ready; left != 0; left &= left - 1) {
            waiting[after(progress_.back(), left & (~left + 1))].push_back({frontier, turn++});
        }
    }

    behind_.resize(static_cast<size_t>(size()) * words());
    for (Frontier frontier = 0; frontier < size(); ++frontier) {
        Word* bits = &behind_[size_t{frontier} * words()];
        bits[frontier / 64] = Word{1} << frontier % 64;
        for (const auto [from, turn] : ways_to[frontier]) {
            nodes_[from].next[turn] = frontier;
            for (int word = 0; word < words(); ++word) bits[word] |= behind(from)[word];
        }
    }
}

}  // namespace bnb
