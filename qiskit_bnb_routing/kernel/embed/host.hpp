// Facts about a device that rule out patterns without a search.
#pragma once

#include <vector>

#include "core/device.hpp"
#include "embed/pattern.hpp"

namespace bnb {

class Host {
  public:
    explicit Host(const Device& device);

    int largest_degree() const { return size_of(at_least_) - 1; }
    int girth() const { return girth_; }
    bool is_bipartite() const { return bipartite_; }

    // Whether the pattern's degrees, and the lengths of its cycles, allow a match.
    bool may_hold(const Pattern& pattern) const;

  private:
    void find_cycles(const Device& device, Site source);
    bool may_hold_cycles(const Pattern& pattern) const;

    std::vector<int> at_least_;  // Per degree, the sites that have it or more.
    int girth_ = Device::kUnreachable;
    bool bipartite_ = true;
};

}  // namespace bnb
