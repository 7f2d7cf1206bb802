// The device as one objective sees it: a costly edge is a long one.
#pragma once

#include <span>
#include <vector>

#include "core/instance.hpp"

namespace bnb::beam {

class Terrain {
  public:
    explicit Terrain(const Instance& instance);

    // Where a qubit is until it is placed. It has no links, and is equally far from every site.
    Site nowhere() const { return num_sites_; }
    // Leaves out the edges that cost far more than a way round them.
    std::span<const Link> links(Site site) const { return links_[site]; }
    // kNone unless one of those links joins the sites.
    Arc arc(Site from, Site to) const {
        for (const Link& link : links_[from]) {
            if (link.to == to) return link.arc;
        }
        return kNone;
    }
    // Lengths and distances are in typical edges.
    float length(Arc arc) const { return lengths_[arc / 2]; }
    const float* distances_from(Site site) const {
        return distances_.data() + static_cast<size_t>(site) * (num_sites_ + 1);
    }
    float distance(Site from, Site to) const { return distances_from(from)[to]; }
    // The sites that `site` is connected to, itself included.
    std::span<const Site> island(Site site) const { return islands_[island_of_[site]]; }

    double typical_price() const { return typical_price_; }
    double typical_swap_time() const { return typical_swap_time_; }
    // The price of a readout, in typical SWAPs, less that of a typical readout.
    float readout_cost(Site site) const { return readout_costs_[site]; }
    // The work that building this took.
    Work work() const { return work_; }

  private:
    void measure_edges(const Instance& instance);
    void measure_readouts(const Instance& instance);
    void find_distances(const Device& device);
    void find_islands(const Device& device);

    int num_sites_;
    std::vector<float> lengths_;
    std::vector<float> distances_;
    std::vector<std::vector<Link>> links_;
    std::vector<int> island_of_;
    std::vector<std::vector<Site>> islands_;
    std::vector<float> readout_costs_;
    double typical_price_ = 1;
    double typical_swap_time_ = 1;
    Work work_ = 0;
};

}  // namespace bnb::beam
