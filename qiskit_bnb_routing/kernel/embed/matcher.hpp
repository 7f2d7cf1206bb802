// Subgraph matching: sites for a pattern's vertices such that its edges fall on couplers.
#pragma once

#include <vector>

#include "embed/backtracker.hpp"
#include "embed/host.hpp"

namespace bnb {

enum class Verdict { kFound, kImpossible, kUnknown };

// Takes turns between ever longer searches from scratch, which alone can prove anything, and
// repairs, which keep most of the best match so far and search one region again.
class Matcher {
  public:
    Matcher(const Device& device, Monitor& monitor, uint64_t seed = 0);

    const Host& host() const { return host_; }

    // Looks for any match, unless `sites` is one. A vertex without edges gets kUnplaced.
    Verdict find(const Pattern& pattern, Work work, std::vector<Site>& sites);

    // Reports `match`, and then others, as far as they cost less than `on_match` asks.
    void improve(const Pattern& pattern, Prices prices, std::vector<Site> match, Work work,
                 const Backtracker::OnMatch& on_match);

  private:
    bool is_match(const Pattern& pattern, const std::vector<Site>& sites) const;
    std::vector<Site> without_a_region(const Pattern& pattern, std::vector<Site> sites,
                                       bool around_a_gap);

    const Device& device_;
    Monitor& monitor_;
    Host host_;
    Dice dice_;
};

}  // namespace bnb
