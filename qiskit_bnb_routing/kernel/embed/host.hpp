// Facts about a device that rule out patterns without a search.
#pragma once

#include <algorithm>
#include <vector>

#include "core/device.hpp"

namespace bnb {

class Host {
  public:
    explicit Host(const Device& device) : at_least_(1, device.num_sites()) {
        for (Site site = 0; site < device.num_sites(); ++site) {
            at_least_.resize(std::max(size_of(at_least_), device.degree(site) + 1), 0);
            for (int degree = 1; degree <= device.degree(site); ++degree) ++at_least_[degree];
        }
        for (Site site = 0; site < device.num_sites() && girth_ > 3; ++site) {
            find_cycles(device, site);
        }
    }

    int sites_with_degree_at_least(int degree) const {
        return degree < size_of(at_least_) ? at_least_[degree] : 0;
    }
    bool may_hold_cycle(int length) const {
        return length >= girth_ && (length % 2 == 0 || !bipartite_);
    }

  private:
    // Every shortest cycle, and some odd one if there is any, shows in the distances from a site.
    void find_cycles(const Device& device, Site source) {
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

    std::vector<int> at_least_;
    int girth_ = Device::kUnreachable;
    bool bipartite_ = true;
};

}  // namespace bnb
