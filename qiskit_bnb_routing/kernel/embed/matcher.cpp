#include "embed/matcher.hpp"

#include <algorithm>
#include <utility>

namespace bnb {
namespace {

constexpr Work kWorkPerVertexChecked = 35;
// Enough for a search that backtracks a little.
constexpr Work kWorkPerVertexPlaced = 1500;
// A smaller pattern is searched through sooner than it is repaired.
constexpr int kFewestVerticesToRepair = 20;
// A match that ends earlier has its large parts wrong, which no repair changes.
constexpr double kLeastShareToRepair = 0.75;
// Small regions are searched through, and large ones let whole branches move. Both are needed.
constexpr int kLargestRadius = 10;

// Mostly short, and now and then twice as long as any before.
Work length_of_round(int round) { return Work{round & -round} * (1 + round / 8); }

}  // namespace

Matcher::Matcher(const Device& device, Monitor& monitor, uint64_t seed)
    : device_(device), monitor_(monitor), host_(device), dice_(seed) {}

Verdict Matcher::find(const Pattern& pattern, Work work, std::vector<Site>& sites) {
    const Work until = monitor_.work() + work;
    monitor_.charge(kWorkPerVertexChecked * pattern.size());
    if (is_match(pattern, sites)) {
        for (int vertex = 0; vertex < pattern.size(); ++vertex) {
            if (pattern.degree(vertex) == 0) sites[vertex] = kUnplaced;
        }
        return Verdict::kFound;
    }
    if (!host_.may_hold(pattern)) return Verdict::kImpossible;

    const Backtracker::OnMatch keep = [&](const std::vector<Site>& match, Cost) {
        sites = match;
        return Cost{0};
    };
    Backtracker backtracker(device_, pattern, nullptr, keep, dice_.bits(), monitor_);
    const int joined = backtracker.num_joined();
    const Work descent = kWorkPerVertexPlaced * std::max(joined, 2 * kFewestVerticesToRepair);
    const auto left = [&](Work end) { return monitor_.running() ? end - monitor_.work() : 0; };
    for (int round = 1; left(until) > 0; ++round) {
        const Work length = 2 * descent * length_of_round(round);
        if (backtracker.search({}, std::min(length, left(until)))) {
            return backtracker.cutoff() == 0 ? Verdict::kFound : Verdict::kImpossible;
        }
        std::vector<Site> fullest = backtracker.fullest();
        int placed = backtracker.most_placed();
        if (joined < kFewestVerticesToRepair || placed < kLeastShareToRepair * joined) continue;
        for (Work end = monitor_.work() + 2 * length; left(std::min(end, until)) > 0;) {
            backtracker.search(without_a_region(pattern, fullest, true), descent);
            if (backtracker.cutoff() == 0) return Verdict::kFound;
            if (backtracker.most_placed() > placed) end = monitor_.work() + 2 * length;
            if (backtracker.most_placed() < placed) continue;
            placed = backtracker.most_placed();
            fullest = backtracker.fullest();
        }
    }
    return Verdict::kUnknown;
}

void Matcher::improve(const Pattern& pattern, Prices prices, std::vector<Site> match, Work work,
                      const Backtracker::OnMatch& on_match) {
    BNB_ASSERT(is_match(pattern, match));
    // What every match pays says nothing, and would keep partial ones from being cut off.
    for (std::vector<Cost>* list : {&prices.edges, &prices.sites}) {
        const Cost least = list->empty() ? 0 : *std::ranges::min_element(*list);
        for (Cost& price : *list) price -= least;
    }
    Cost least_cost = kInfinite;
    const Backtracker::OnMatch keep = [&](const std::vector<Site>& sites, Cost cost) {
        if (cost < least_cost) least_cost = cost, match = sites;
        return on_match(sites, cost);
    };
    const Work until = monitor_.work() + work;
    Backtracker backtracker(device_, pattern, &prices, keep, dice_.bits(), monitor_);
    backtracker.search(std::vector(match), 0);
    const Work descent = kWorkPerVertexPlaced * backtracker.num_joined();
    const auto left = [&](Work end) {
        return monitor_.running() && backtracker.cutoff() > 0 ? end - monitor_.work() : 0;
    };
    for (int round = 1; left(until) > 0; ++round) {
        const Work length = descent * length_of_round(round);
        if (backtracker.search({}, std::min(length, left(until)))) return;
        for (const Work end = std::min(until, monitor_.work() + length); left(end) > 0;) {
            backtracker.search(without_a_region(pattern, match, false), descent);
        }
    }
}

bool Matcher::is_match(const Pattern& pattern, const std::vector<Site>& sites) const {
    if (size_of(sites) != pattern.size()) return false;
    std::vector<bool> taken(device_.num_sites(), false);
    for (int vertex = 0; vertex < pattern.size(); ++vertex) {
        if (pattern.degree(vertex) == 0) continue;
        const Site site = sites[vertex];
        if (site < 0 || site >= device_.num_sites() || taken[site]) return false;
        taken[site] = true;
        for (const Pattern::Neighbour& neighbour : pattern.neighbours[vertex]) {
            if (neighbour.vertex < vertex && device_.distance(site, sites[neighbour.vertex]) != 1) {
                return false;
            }
        }
    }
    return true;
}

// Lifts the vertices near one site. That cuts some components into pieces, which would force the
// lifted vertices back to where they were, so only the largest piece of each stays.
std::vector<Site> Matcher::without_a_region(const Pattern& pattern, std::vector<Site> sites,
                                            bool around_a_gap) {
    monitor_.charge(2 * kWorkPerVertexChecked * pattern.size());
    std::vector<bool> taken(device_.num_sites(), false);
    std::vector<Site> centres;
    for (int vertex = 0; vertex < pattern.size(); ++vertex) {
        if (sites[vertex] == kUnplaced) continue;
        taken[sites[vertex]] = true;
        const bool is_stuck = std::ranges::any_of(pattern.neighbours[vertex], [&](const auto& to) {
            return sites[to.vertex] == kUnplaced;
        });
        if (is_stuck || !around_a_gap) centres.push_back(sites[vertex]);
    }
    if (centres.empty() || (around_a_gap && dice_.below(2) == 0)) {
        for (Site site = 0; site < device_.num_sites(); ++site) {
            if (!taken[site]) centres.push_back(site);
        }
    }
    const int16_t* from_centre = device_.distances_from(centres[dice_.below(size_of(centres))]);
    const int radius = 1 + dice_.below(kLargestRadius);
    for (Site& site : sites) {
        if (site != kUnplaced && from_centre[site] <= radius) site = kUnplaced;
    }

    std::vector<Site> kept(pattern.size(), kUnplaced);
    std::vector<bool> seen(pattern.size(), false);
    std::vector<int> seeds, piece, largest;
    for (int source = 0; source < pattern.size(); ++source) {
        largest.clear();
        for (seeds.assign(1, source); !seeds.empty();) {
            piece.assign(seen[seeds.back()] ? 0 : 1, seeds.back());
            seen[seeds.back()] = true;
            seeds.pop_back();
            for (size_t next = 0; next < piece.size(); ++next) {
                for (const Pattern::Neighbour& neighbour : pattern.neighbours[piece[next]]) {
                    if (seen[neighbour.vertex]) continue;
                    const bool joins = std::min(sites[piece[0]], sites[neighbour.vertex]) >= 0;
                    (joins ? piece : seeds).push_back(neighbour.vertex);
                    seen[neighbour.vertex] = joins;
                }
            }
            if (piece.size() > largest.size()) largest.swap(piece);
        }
        for (int vertex : largest) kept[vertex] = sites[vertex];
    }
    return kept;
}

}  // namespace bnb
