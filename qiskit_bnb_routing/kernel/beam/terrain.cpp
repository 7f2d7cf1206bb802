#include "beam/terrain.hpp"

#include <algorithm>
#include <cmath>

namespace bnb::beam {
namespace {

// Lengths are multiples of a power of two within these limits, so that their sums are exact and
// every step along a shortest path comes strictly closer.
constexpr float kGrain = 1.0f / 16;
constexpr float kShortest = 0.25f;
constexpr float kLongest = 128;
constexpr float kUnreachable = 1e6f;
constexpr float kDistanceToNowhere = 1.5f;
// An edge is left out if it is this many times longer than a way round it.
constexpr float kDetourGain = 1.5f;

// The median of the positive values, or one if there is none.
template <class Values>
double typical(const Values& values) {
    std::vector<double> positive;
    for (auto value : values) {
        if (value > 0) positive.push_back(static_cast<double>(value));
    }
    if (positive.empty()) return 1;
    const auto middle = positive.begin() + (positive.size() - 1) / 2;
    std::ranges::nth_element(positive, middle);
    return *middle;
}

}  // namespace

Terrain::Terrain(const Instance& instance)
    : num_sites_(instance.device->num_sites()), links_(num_sites_ + 1) {
    const Device& device = *instance.device;
    measure_edges(instance);
    measure_readouts(instance);
    find_distances(device);
    find_islands(device);
    for (Site site = 0; site < num_sites_; ++site) {
        for (const Link& link : device.links(site)) {
            if (length(link.arc) <= kDetourGain * distance(site, link.to)) {
                links_[site].push_back(link);
            }
        }
    }
}

void Terrain::measure_edges(const Instance& instance) {
    typical_price_ = typical(instance.edge_prices);
    typical_swap_time_ = typical(instance.swap_durations);
    std::vector<double> costs;
    for (Arc arc = 0; arc < instance.device->num_arcs(); arc += 2) {
        costs.push_back(static_cast<double>(instance.swap_charge(arc)) +
                        static_cast<double>(instance.duration_weight) *
                            static_cast<double>(instance.swap_duration(arc)));
    }
    const double unit = typical(costs);
    const bool all_free = std::ranges::all_of(costs, [](double cost) { return cost == 0; });
    for (double cost : costs) {
        const auto length = all_free ? 1 : static_cast<float>(cost / unit);
        lengths_.push_back(std::round(std::clamp(length, kShortest, kLongest) / kGrain) * kGrain);
    }
}

void Terrain::measure_readouts(const Instance& instance) {
    readout_costs_.assign(num_sites_ + 1, 0);
    if (!instance.prices_readouts) return;
    const double swap_charge = std::max(instance.swap_units, 1) * typical_price_;
    const double usual = typical(instance.readout_prices);
    for (Site site = 0; site < num_sites_; ++site) {
        const double excess = static_cast<double>(instance.readout_prices[site]) - usual;
        readout_costs_[site] = std::min(static_cast<float>(excess / swap_charge), kLongest);
    }
}

void Terrain::find_distances(const Device& device) {
    const size_t stride = num_sites_ + 1;
    distances_.assign(stride * stride, kDistanceToNowhere);
    const bool uniform = std::ranges::all_of(lengths_, [](float length) { return length == 1; });
    std::vector<Site> queue;
    std::vector<char> queued(num_sites_, false);
    for (Site source = 0; source < num_sites_; ++source) {
        float* row = distances_.data() + source * stride;
        work_ += 2 * num_sites_;
        if (uniform) {
            std::copy_n(device.distances_from(source), num_sites_, row);
            continue;
        }
        // Most edges are of similar length, so a plain queue revisits few sites and beats a heap.
        std::fill_n(row, num_sites_, kUnreachable);
        row[source] = 0;
        queue.assign(1, source);
        for (size_t index = 0; index < queue.size(); ++index) {
            const Site site = queue[index];
            queued[site] = false;
            work_ += 6 * device.degree(site);
            for (const Link& link : device.links(site)) {
                if (row[site] + length(link.arc) >= row[link.to]) continue;
                row[link.to] = row[site] + length(link.arc);
                if (!queued[link.to]) queue.push_back(link.to);
                queued[link.to] = true;
            }
        }
    }
}

void Terrain::find_islands(const Device& device) {
    island_of_.assign(num_sites_, kNone);
    for (Site root = 0; root < num_sites_; ++root) {
        if (island_of_[root] != kNone) continue;
        std::vector<Site> island;
        for (Site site = root; site < num_sites_; ++site) {
            if (device.distance(root, site) == Device::kUnreachable) continue;
            island_of_[site] = size_of(islands_);
            island.push_back(site);
        }
        islands_.push_back(std::move(island));
    }
}

}  // namespace bnb::beam
