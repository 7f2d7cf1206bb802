#include "embed/host.hpp"

#include <algorithm>
#include <functional>

namespace bnb {

Host::Host(const Device& device) : at_least_(1, device.num_sites()) {
    for (Site site = 0; site < device.num_sites(); ++site) {
        at_least_.resize(std::max(size_of(at_least_), device.degree(site) + 1), 0);
        for (int degree = 1; degree <= device.degree(site); ++degree) ++at_least_[degree];
    }
    for (Site site = 0; site < device.num_sites() && girth_ > 3; ++site) find_cycles(device, site);
}

// Every shortest cycle, and some odd one if there is any, shows in the distances from a site.
void Host::find_cycles(const Device& device, Site source) {
    const int16_t* distances = device.distances_from(source);
    // Parity needs one source per component; the girth needs only near sites.
    const bool leads_component = std::all_of(distances, distances + source, [](int distance) {
        return distance == Device::kUnreachable;
    });
    for (Site site = 0; site < device.num_sites(); ++site) {
        const int distance = distances[site];
        if (distance == Device::kUnreachable || (!leads_component && 2 * distance >= girth_)) {
            continue;
        }
        int ways_back = 0;
        for (const Link& link : device.links(site)) {
            ways_back += distances[link.to] < distance;
            if (distances[link.to] != distance) continue;
            bipartite_ = false;
            girth_ = std::min(girth_, 2 * distance + 1);
        }
        if (ways_back > 1) girth_ = std::min(girth_, 2 * distance);
    }
}

bool Host::may_hold(const Pattern& pattern) const {
    std::vector<int> sites_left = at_least_;
    for (int vertex = 0; vertex < pattern.size(); ++vertex) {
        if (pattern.degree(vertex) > largest_degree()) return false;
        for (int degree = 1; degree <= pattern.degree(vertex); ++degree) {
            if (--sites_left[degree] < 0) return false;
        }
    }
    return girth_ == 3 || may_hold_cycles(pattern);
}

// An edge that a breadth-first search does not need closes a walk, which holds a cycle of at most
// its length, and an odd one if that length is odd.
bool Host::may_hold_cycles(const Pattern& pattern) const {
    std::vector<int> distances(pattern.size(), kNone), queue;
    std::vector<bool> is_done(pattern.size(), false);
    for (int source = 0; source < pattern.size(); ++source) {
        if (pattern.degree(source) < 2) continue;
        const bool leads_component = !is_done[source];
        distances[source] = 0;
        queue.assign(1, source);
        for (size_t next = 0; next < queue.size(); ++next) {
            const int distance = distances[queue[next]];
            if (!leads_component && 2 * distance + 1 >= girth_) break;
            is_done[queue[next]] = true;
            for (const Pattern::Neighbour& neighbour : pattern.neighbours[queue[next]]) {
                int& other = distances[neighbour.vertex];
                if (other == kNone) {
                    other = distance + 1;
                    queue.push_back(neighbour.vertex);
                } else if (other >= distance &&
                           (distance + other + 1 < girth_ || (bipartite_ && other == distance))) {
                    return false;
                }
            }
        }
        for (int vertex : queue) distances[vertex] = kNone;
    }
    return true;
}

}  // namespace bnb
