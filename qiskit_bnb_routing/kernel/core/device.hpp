// The coupling graph and its hop distances.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace bnb {

struct Link {
    Site to;
    Arc arc;
};

class Device {
  public:
    // The distance between sites that no path joins.
    static constexpr int kUnreachable = 0x7fff;

    // `distances` is the row-major matrix of hop counts.
    Device(int num_sites, std::vector<std::array<Site, 2>> edges, std::vector<int16_t> distances)
        : num_sites_(num_sites),
          edges_(std::move(edges)),
          distances_(std::move(distances)),
          links_(num_sites) {
        for (int edge = 0; edge < num_edges(); ++edge) {
            const auto [first, second] = edges_[edge];
            links_[first].push_back({second, 2 * edge});
            links_[second].push_back({first, 2 * edge + 1});
        }
    }

    int num_sites() const { return num_sites_; }
    int num_edges() const { return size_of(edges_); }
    int num_arcs() const { return 2 * num_edges(); }
    Site tail(Arc arc) const { return edges_[arc / 2][arc % 2]; }
    Site head(Arc arc) const { return edges_[arc / 2][1 - arc % 2]; }
    std::span<const Link> links(Site site) const { return links_[site]; }
    int degree(Site site) const { return size_of(links_[site]); }

    const int16_t* distances_from(Site site) const {
        return distances_.data() + static_cast<size_t>(site) * num_sites_;
    }
    int distance(Site from, Site to) const { return distances_from(from)[to]; }

    // kNone if the sites are not coupled.
    Arc arc(Site from, Site to) const {
        for (const Link& link : links_[from]) {
            if (link.to == to) return link.arc;
        }
        return kNone;
    }

  private:
    int num_sites_;
    std::vector<std::array<Site, 2>> edges_;
    std::vector<int16_t> distances_;
    std::vector<std::vector<Link>> links_;
};

}  // namespace bnb
