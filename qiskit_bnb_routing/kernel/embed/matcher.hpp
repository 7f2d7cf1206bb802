// Subgraph matching: sites for a pattern's vertices such that its edges fall on couplers.
#pragma once

#include <functional>
#include <vector>

#include "core/monitor.hpp"
#include "embed/host.hpp"
#include "embed/pattern.hpp"

namespace bnb {

enum class Verdict { kFound, kImpossible, kUnknown };

// A match costs each weight times the price of the edge or site that it lands on.
struct Prices {
    std::vector<Cost> edges;
    std::vector<Cost> sites;
};

// Backtracks on the vertex with the fewest sites left. It restarts ever more rarely, beginning
// where it failed most, so that one early mistake cannot use up the budget.
class Matcher {
  public:
    // Gets a match and its cost, and returns what later matches must cost less than.
    using OnMatch = std::function<Cost(const std::vector<Site>& sites, Cost cost)>;

    Matcher(const Device& device, Monitor& monitor);

    const Host& host() const { return host_; }

    // Looks for any match. A vertex without edges gets kNone.
    Verdict find(const Pattern& pattern, Work work, std::vector<Site>& sites);

    // Reports matches, cheap ones first, and says whether it got through all of them.
    bool enumerate(const Pattern& pattern, const Prices* prices, Work work,
                   const OnMatch& on_match);

  private:
    struct Candidate {
        Cost order;
        Cost cost;
        Site site;
    };

    bool prepare();
    bool measure_cycles();
    bool extend(int placed, Cost excess);
    int choose_vertex();
    int choose_root() const;
    template <class Visit>
    void for_each_site(int vertex, Visit visit) const;
    bool keeps_distances(int vertex, Site site) const;
    Candidate rate(int vertex, Site site);
    void assign(int vertex, Site site, int change);

    const Device& device_;
    Monitor& monitor_;
    Host host_;
    std::vector<int> occupant_;
    std::vector<int> room_;  // Per site, its empty neighbours.

    const Pattern* pattern_ = nullptr;
    const Prices* prices_ = nullptr;
    const OnMatch* on_match_ = nullptr;
    std::vector<Site> sites_;
    std::vector<int> open_;  // Per vertex, its neighbours without a site.
    std::vector<int> failures_;
    std::vector<int> component_size_;
    std::vector<int16_t> distances_;  // Between vertices. Empty for a forest, which needs none.
    std::vector<int16_t> scratch_distances_;
    std::vector<int> queue_;
    std::vector<Candidate> candidates_;
    int num_joined_ = 0;
    Cost least_edge_price_ = 0;
    Cost least_site_price_ = 0;
    Cost cutoff_ = kInfinite;
    int64_t steps_left_ = 0;  // Until the next restart.
    Work until_ = 0;
    uint64_t noise_ = 0;
    int restarts_ = 0;
};

}  // namespace bnb
