// The device as one objective sees it: a costly edge is a long one.
#pragma once

#include <span>
#include <vector>

#include "core/instance.hpp"

namespace bnb::beam {

// Whole numbers, so that every step along a shortest path comes strictly closer. They are even, but
// for the distance between two linked sites, so that one look-up also says whether a gate can run.
using Length = uint16_t;

inline bool is_link(Length distance) { return distance & 1; }

class WeightedDevice {
  public:
    explicit WeightedDevice(const Instance& instance);

    // Where a qubit is until it is placed. It has no links, and is equally far from every site.
    Site nowhere() const { return num_sites_; }
    // Leaves out the edges that cost far more than a way round them.
    std::span<const Link> links(Site site) const { return links_[site]; }
    // kNone unless one of those links joins the sites.
    Arc arc(Site from, Site to) const {
        if (!is_link(distance(from, to))) return kNone;
        for (const Link& link : links_[from]) {
            if (link.to == to) return link.arc;
        }
        return kNone;
    }

    Length length(Arc arc) const { return lengths_[arc / 2]; }
    const Length* distances_from(Site site) const {
        return distances_.data() + static_cast<size_t>(site) * (num_sites_ + 1);
    }
    Length distance(Site from, Site to) const { return distances_from(from)[to]; }
    // Sites that no path joins count as this far apart too.
    Length largest_distance() const { return largest_distance_; }
    // A length in typical edges.
    float hops(int length) const { return static_cast<float>(length & ~1) * hops_per_unit_; }
    // The sites that `site` is connected to, itself included.
    std::span<const Site> island(Site site) const { return islands_[island_of_[site]]; }

    double typical_price() const { return typical_price_; }
    double typical_swap_time() const { return typical_swap_time_; }
    // The price of a readout, in typical SWAPs, less that of a typical readout.
    float readout_cost(Site site) const { return readout_costs_[site]; }
    // The work that building this took.
    Work work() const { return work_; }

  private:
    int find_islands(const Device& device);
    void measure_edges(const Instance& instance, int diameter);
    void measure_readouts(const Instance& instance);
    void find_distances(const Device& device);
    void fill_row(const Device& device, Site source, Length* row);

    int num_sites_;
    Length unit_ = 4;  // The length of a typical edge.
    float hops_per_unit_ = 0;
    bool uniform_ = true;
    Length largest_distance_ = 0;
    std::vector<Length> lengths_;
    std::vector<Length> distances_;
    std::vector<std::vector<Link>> links_;
    std::vector<int> island_of_;
    std::vector<std::vector<Site>> islands_;
    std::vector<float> readout_costs_;
    double typical_price_ = 1;
    double typical_swap_time_ = 1;
    Work work_ = 0;
};

// How much it is worth to bring together two qubits at some distance: about one for the last hop.
class Strain {
  public:
    // Each hop further out counts more with `convexity`, and less with `concavity`.
    Strain(const WeightedDevice& device, float convexity, float concavity);
    float operator()(Length distance) const { return table_[distance]; }

  private:
    std::vector<float> table_;
};

}  // namespace bnb::beam
