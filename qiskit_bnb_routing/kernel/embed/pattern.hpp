// A graph to be laid onto the device, with what each of its parts would be charged for.
#pragma once

#include <algorithm>
#include <vector>

#include "core/types.hpp"

namespace bnb {

struct Pattern {
    struct Neighbour {
        int vertex;
        Cost weight;
    };

    explicit Pattern(int size) : neighbours(size), weights(size, 0) {}

    int size() const { return size_of(neighbours); }
    int degree(int vertex) const { return size_of(neighbours[vertex]); }
    bool joins(int first, int second) const {
        for (const Neighbour& neighbour : neighbours[first]) {
            if (neighbour.vertex == second) return true;
        }
        return false;
    }

    int add_vertex() {
        neighbours.emplace_back();
        weights.push_back(0);
        return size() - 1;
    }
    // Adds the edge if it is new, and `weight` to it.
    void join(int first, int second, Cost weight = 0) {
        link(first, second, weight);
        link(second, first, weight);
    }
    // The edge must be the last one added at both ends.
    void unjoin(int first, int second) {
        neighbours[first].pop_back();
        neighbours[second].pop_back();
    }

    // Fills `distances` with the hops from `source`, or kNone, and `queue` with those reached.
    void measure_from(int source, int16_t* distances, std::vector<int>& queue) const {
        std::fill_n(distances, size(), static_cast<int16_t>(kNone));
        distances[source] = 0;
        queue.assign(1, source);
        for (size_t next = 0; next < queue.size(); ++next) {
            for (const Neighbour& neighbour : neighbours[queue[next]]) {
                if (distances[neighbour.vertex] != kNone) continue;
                distances[neighbour.vertex] = static_cast<int16_t>(distances[queue[next]] + 1);
                queue.push_back(neighbour.vertex);
            }
        }
    }

    std::vector<std::vector<Neighbour>> neighbours;
    std::vector<Cost> weights;

  private:
    void link(int from, int to, Cost weight) {
        const auto found = std::ranges::find(neighbours[from], to, &Neighbour::vertex);
        if (found == neighbours[from].end()) return neighbours[from].push_back({to, weight});
        found->weight += weight;
    }
};

}  // namespace bnb
