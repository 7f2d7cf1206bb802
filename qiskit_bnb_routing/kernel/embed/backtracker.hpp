// One depth-first search for matches, from a given partial match.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/device.hpp"
#include "core/dice.hpp"
#include "core/layout.hpp"
#include "core/monitor.hpp"
#include "embed/pattern.hpp"

namespace bnb {

// A match costs each weight times the price of the edge or site that it lands on.
struct Prices {
    std::vector<Cost> edges;
    std::vector<Cost> sites;
};

// Branches on the vertex that has the fewest sites left for how often it has failed. From a dead
// end it jumps back to the last vertex that is to blame, so that it does not try all shapes of one
// branch to mend another.
class Backtracker {
  public:
    // Gets a match and its cost, and returns what later matches must cost less than.
    using OnMatch = std::function<Cost(const std::vector<Site>& sites, Cost cost)>;

    // `prices` may be null. Their least must be 0. All arguments must outlive the search.
    Backtracker(const Device& device, const Pattern& pattern, const Prices* prices,
                const OnMatch& on_match, uint64_t seed, Monitor& monitor);

    // Reports the matches that agree with `kept`, whose edges must be on couplers.
    // Says whether it got through them within `work`, or was told to stop.
    bool search(const std::vector<Site>& kept, Work work);

    // A start for `search`: the edge that it would begin with, on `arc`. There must be an edge.
    std::vector<Site> first_edge_on(Arc arc) const;

    int num_joined() const { return num_joined_; }
    // The partial match with the most vertices in the last search, and their number.
    const std::vector<Site>& fullest() const { return fullest_; }
    int most_placed() const { return most_placed_; }
    Cost cutoff() const { return cutoff_; }

  private:
    struct Candidate {
        Cost order;
        Cost cost;
        Site site;
    };

    void weigh_vertices();
    void extend(Cost cost);
    int choose_vertex();
    int choose_root() const;
    template <class Visit>
    void for_each_site(int vertex, Visit visit) const;
    Site crowded_site(int vertex, Site site) const;
    int too_far(int vertex, Site site);
    void list_candidates(int vertex);
    Cost cost_at(int vertex, Site site) const;
    void assign(int vertex, Site site, int change);

    int depth() const { return size_of(trail_); }
    uint64_t* culprits(int level) { return &culprits_[static_cast<size_t>(level) * words_]; }
    void blame(int vertex);
    void blame_all() { std::fill_n(culprits(depth()), words_, ~uint64_t{0}); }

    const Device& device_;
    const Pattern& pattern_;
    const Prices* prices_;
    const OnMatch& on_match_;
    Monitor& monitor_;
    Dice dice_;

    int num_joined_ = 0;  // Vertices with an edge. The others get no site.
    bool has_cycle_ = false;
    std::vector<float> importance_;
    std::vector<int> component_size_;
    std::vector<int> failures_;
    std::vector<std::vector<int16_t>> distances_;  // In the pattern. A row is filled on first use.
    std::vector<std::vector<Site>> refuted_;  // Per vertex, sites with no match left to report.

    std::vector<Site> sites_;
    std::vector<int> occupant_;
    std::vector<int> room_;      // Per site, its vacant neighbours.
    std::vector<int> open_;      // Per vertex, its neighbours without a site.
    std::vector<int> trail_;     // The placed vertices, in order.
    std::vector<int> level_of_;  // Where each is on the trail.
    std::vector<int> border_;    // Those with a neighbour to be placed.
    std::vector<int> queue_;
    std::vector<Candidate> candidates_;
    // Per level, one bit for each earlier level that has a part in its failure.
    int words_ = 0;
    std::vector<uint64_t> culprits_;

    std::vector<Site> fullest_;
    int most_placed_ = 0;
    Site corner_ = 0;  // Towards which this search packs.
    Cost cutoff_ = kInfinite;
    Work until_ = 0;
    bool stopped_ = false;
};

}  // namespace bnb
