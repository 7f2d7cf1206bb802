#include "beam/weighted_device.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace bnb::beam {
namespace {

constexpr Length kNoPath = std::numeric_limits<Length>::max();
// Where edges differ, a typical one is this long, and others from a quarter of it to 32 times it.
constexpr int kFineUnit = 32;
constexpr double kShortestEdge = 0.25;
constexpr double kLongestEdge = 32;
// An edge is left out if it is this many times longer than a way round it.
constexpr double kDetourGain = 1.5;
constexpr Work kWorkPerDistance = 2;
constexpr Work kWorkPerRelaxation = 5;

// The median of the positive values, or one if there is none.
template <class Values>
double typical(const Values& values) {
    std::vector<double> positive;
    for (auto value : values) {
        if (value > 0) positive.push_back(static_cast<double>(value));
    }
    if (positive.empty()) return 1;
    const auto middle = positive.begin() + (positive.size() - 1) / 2;
    std::nth_element(positive.begin(), middle, positive.end());
    return *middle;
}

}  // namespace

WeightedDevice::WeightedDevice(const Instance& instance)
    : num_sites_(instance.device->num_sites()), links_(num_sites_ + 1) {
    const Device& device = *instance.device;
    measure_edges(instance, find_islands(device));
    measure_readouts(instance);
    find_distances(device);
    for (Site site = 0; site < num_sites_; ++site) {
        for (const Link& link : device.links(site)) {
            if (length(link.arc) > kDetourGain * distance(site, link.to)) continue;
            links_[site].push_back(link);
            distances_[static_cast<size_t>(site) * (num_sites_ + 1) + link.to] |= 1;
        }
    }
}

// Returns a bound on the hops of any shortest path.
int WeightedDevice::find_islands(const Device& device) {
    int radius = 0;
    island_of_.assign(num_sites_, kNone);
    for (Site root = 0; root < num_sites_; ++root) {
        if (island_of_[root] != kNone) continue;
        std::vector<Site> island;
        for (Site site = root; site < num_sites_; ++site) {
            if (device.distance(root, site) == Device::kUnreachable) continue;
            radius = std::max(radius, device.distance(root, site));
            island_of_[site] = size_of(islands_);
            island.push_back(site);
        }
        islands_.push_back(std::move(island));
    }
    return std::min(2 * radius, num_sites_);
}

void WeightedDevice::measure_edges(const Instance& instance, int diameter) {
    typical_price_ = typical(instance.edge_prices);
    typical_swap_time_ = typical(instance.swap_durations);
    std::vector<double> costs;
    for (Arc arc = 0; arc < instance.device->num_arcs(); arc += 2) {
        costs.push_back(static_cast<double>(instance.swap_charge(arc)) +
                        static_cast<double>(instance.duration_weight) *
                            static_cast<double>(instance.swap_duration(arc)));
        uniform_ &= costs.back() == costs.front();
    }
    // No distance may overflow, even on a line of all the sites that a device can have.
    const int longest = (kNoPath - 1) / std::max(diameter, 1) / 2 * 2;
    if (!uniform_) unit_ = static_cast<Length>(std::min(kFineUnit, longest / 8 * 4));
    hops_per_unit_ = 1.0f / unit_;
    const double usual = typical(costs);
    for (double cost : costs) {
        const double edges = uniform_ ? 1 : std::clamp(cost / usual, kShortestEdge, kLongestEdge);
        lengths_.push_back(
            static_cast<Length>(std::min<long>(2 * std::lround(edges * unit_ / 2), longest)));
    }
}

void WeightedDevice::measure_readouts(const Instance& instance) {
    readout_costs_.assign(num_sites_ + 1, 0);
    if (!instance.prices_readouts) return;
    const double swap_charge = std::max(instance.swap_units, 1) * typical_price_;
    const double usual = typical(instance.readout_prices);
    for (Site site = 0; site < num_sites_; ++site) {
        const double excess = static_cast<double>(instance.readout_prices[site]) - usual;
        readout_costs_[site] = static_cast<float>(std::min(excess / swap_charge, kLongestEdge));
    }
}

void WeightedDevice::find_distances(const Device& device) {
    const size_t stride = num_sites_ + 1;
    largest_distance_ = static_cast<Length>(unit_ + unit_ / 2);
    distances_.assign(stride * stride, largest_distance_);
    for (Site source = 0; source < num_sites_; ++source) {
        Length* row = distances_.data() + source * stride;
        fill_row(device, source, row);
        for (Site site : island(source)) largest_distance_ = std::max(largest_distance_, row[site]);
        work_ += kWorkPerDistance * num_sites_;
    }
    if (islands_.size() == 1) return;
    std::replace(distances_.begin(), distances_.end(), kNoPath, largest_distance_);
}

void WeightedDevice::fill_row(const Device& device, Site source, Length* row) {
    std::fill_n(row, num_sites_, kNoPath);
    if (uniform_) {
        for (Site site : island(source)) {
            row[site] = static_cast<Length>(unit_ * device.distance(source, site));
        }
        return;
    }
    // Most edges are of similar length, so a plain queue revisits few sites and beats a heap.
    std::vector<Site> queue{source};
    queue.reserve(2 * static_cast<size_t>(num_sites_));
    std::vector<char> queued(num_sites_, false);
    row[source] = 0;
    for (size_t index = 0; index < queue.size(); ++index) {
        const Site site = queue[index];
        queued[site] = false;
        work_ += kWorkPerRelaxation * device.degree(site);
        for (const Link& link : device.links(site)) {
            const int distance = row[site] + length(link.arc);
            if (distance >= row[link.to]) continue;
            row[link.to] = static_cast<Length>(distance);
            if (!queued[link.to]) queue.push_back(link.to);
            queued[link.to] = true;
        }
    }
}

Strain::Strain(const WeightedDevice& device, float convexity, float concavity)
    : table_(device.largest_distance() + 2) {
    for (int distance = 0; distance < size_of(table_); ++distance) {
        const float moves = device.hops(distance) - 1;
        const float beyond_one = std::max(moves - 1, -1.0f);
        // Scaled so that one move is worth one, whatever the shape.
        table_[distance] = moves * (1 + convexity * beyond_one) * (1 + concavity) /
                           (1 + concavity * std::max(moves, 0.0f));
    }
}

}  // namespace bnb::beam
