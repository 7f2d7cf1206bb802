#include "embed/backtracker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bnb {
namespace {

constexpr Work kWorkPerNode = 100;
constexpr Work kWorkPerSiteTried = 20;
constexpr Work kWorkPerCandidate = 45;
constexpr Work kWorkPerVertexRead = 20;

// A leaf constrains nothing further, so it waits unless it is forced.
constexpr float kLeafImportance = 0.001f;
// A cycle has few shapes and fails early, so it goes before any tree that hangs from it.
constexpr float kCycleImportance = 16;
// Chance reorders sites that are about as good, so that no two searches are alike.
constexpr int kLuck = 16;

}  // namespace

Backtracker::Backtracker(const Device& device, const Pattern& pattern, const Prices* prices,
                         const OnMatch& on_match, uint64_t seed, Monitor& monitor)
    : device_(device),
      pattern_(pattern),
      prices_(prices),
      on_match_(on_match),
      monitor_(monitor),
      dice_(seed),
      failures_(pattern.size(), 1),
      distances_(pattern.size()),
      refuted_(pattern.size()),
      sites_(pattern.size(), kUnplaced),
      occupant_(device.num_sites(), kVacant),
      level_of_(pattern.size(), kNone) {
    for (Site site = 0; site < device.num_sites(); ++site) room_.push_back(device.degree(site));
    for (int vertex = 0; vertex < pattern.size(); ++vertex) {
        open_.push_back(pattern.degree(vertex));
        num_joined_ += pattern.degree(vertex) > 0;
    }
    words_ = num_joined_ / 64 + 1;
    culprits_.resize(static_cast<size_t>(num_joined_ + 1) * words_);
    weigh_vertices();
    monitor.charge(4 * kWorkPerVertexRead * pattern.size() + 2 * device.num_sites());
}

// Peels leaves until only cycles are left. A peeled vertex counts by the tree that hangs from it.
void Backtracker::weigh_vertices() {
    const int size = pattern_.size();
    component_size_.assign(size, 0);
    std::vector<int16_t> distances(size);
    for (int source = 0; source < size; ++source) {
        if (component_size_[source] > 0 || pattern_.degree(source) == 0) continue;
        pattern_.measure_from(source, distances.data(), queue_);
        for (int vertex : queue_) component_size_[vertex] = size_of(queue_);
    }
    importance_.assign(size, kCycleImportance);
    std::vector<int> degrees = open_, hanging(size, 0);
    queue_.clear();
    for (int vertex = 0; vertex < size; ++vertex) {
        if (degrees[vertex] == 1) queue_.push_back(vertex);
    }
    for (size_t next = 0; next < queue_.size(); ++next) {
        const int vertex = queue_[next];
        importance_[vertex] = kLeafImportance + std::sqrt(static_cast<float>(hanging[vertex]));
        for (const Pattern::Neighbour& neighbour : pattern_.neighbours[vertex]) {
            hanging[neighbour.vertex] += hanging[vertex] + 1;
            if (--degrees[neighbour.vertex] == 1) queue_.push_back(neighbour.vertex);
        }
    }
    has_cycle_ = size_of(queue_) < num_joined_;
}

bool Backtracker::search(const std::vector<Site>& kept, Work work) {
    until_ = monitor_.work() + work;
    stopped_ = false;
    most_placed_ = kNone;
    corner_ = dice_.below(device_.num_sites());
    const int16_t* from_corner = device_.distances_from(corner_);
    corner_ = static_cast<Site>(std::max_element(from_corner, from_corner + device_.num_sites()) -
                                from_corner);
    Cost cost = 0;
    for (int vertex = 0; vertex < size_of(kept); ++vertex) {
        if (kept[vertex] == kUnplaced) continue;
        cost += cost_at(vertex, kept[vertex]);
        assign(vertex, kept[vertex], 1);
    }
    monitor_.charge(kWorkPerCandidate * depth() + device_.num_sites());
    extend(cost);
    while (!trail_.empty()) assign(trail_.back(), sites_[trail_.back()], -1);
    return !stopped_ || cutoff_ <= 0;
}

std::vector<Site> Backtracker::first_edge_on(Arc arc) const {
    const int root = choose_root();
    const auto next =
        std::ranges::max_element(pattern_.neighbours[root], {}, [&](const auto& neighbour) {
            return importance_[neighbour.vertex] * pattern_.degree(neighbour.vertex);
        });
    std::vector<Site> sites(pattern_.size(), kUnplaced);
    sites[root] = device_.tail(arc);
    sites[next->vertex] = device_.head(arc);
    return sites;
}

// Unless the search is stopped, this leaves the culprits for the lack of further matches.
void Backtracker::extend(Cost cost) {
    const int level = depth();
    std::fill_n(culprits(level), words_, 0);
    if (level == num_joined_) {
        if (cost < cutoff_) cutoff_ = on_match_(sites_, cost);
        stopped_ = cutoff_ <= 0;
        return blame_all();
    }
    stopped_ = !monitor_.charge(kWorkPerNode + level) || monitor_.work() >= until_;
    const size_t first = candidates_.size();
    const int vertex = stopped_ ? kNone : choose_vertex();
    if (!stopped_) list_candidates(vertex);
    const size_t end = candidates_.size();
    if (first == end && level > most_placed_) most_placed_ = level, fullest_ = sites_;
    if (first == end && !stopped_) ++failures_[vertex];

    for (size_t index = first; index < end && !stopped_; ++index) {
        const Candidate candidate = candidates_[index];
        if (cost + candidate.cost >= cutoff_) {
            blame_all();
            continue;
        }
        assign(vertex, candidate.site, 1);
        extend(cost + candidate.cost);
        assign(vertex, candidate.site, -1);
        if (level == 0 && !stopped_) refuted_[vertex].push_back(candidate.site);
        const uint64_t* below = culprits(level + 1);
        if ((below[level / 64] >> level % 64 & 1) == 0) {
            std::copy_n(below, words_, culprits(level));
            break;
        }
        for (int word = 0; word < words_; ++word) culprits(level)[word] |= below[word];
    }
    candidates_.resize(first);
}

int Backtracker::choose_vertex() {
    border_.clear();
    for (int vertex : trail_) {
        if (open_[vertex] > 0) border_.push_back(vertex);
    }
    int best = kNone;
    float best_urgency = 0;
    Work tried = 0;
    // The latest first, since a vertex that is forced or stuck is most likely next to those.
    for (auto placed = border_.rbegin(); placed != border_.rend(); ++placed) {
        for (const Pattern::Neighbour& neighbour : pattern_.neighbours[*placed]) {
            const int vertex = neighbour.vertex;
            if (sites_[vertex] != kUnplaced) continue;
            int choices = 0;
            for_each_site(vertex, [&](Site site) {
                ++tried;
                choices += occupant_[site] == kVacant && crowded_site(vertex, site) == kNone;
            });
            if (choices <= 1) {
                monitor_.charge(kWorkPerSiteTried * tried);
                return vertex;
            }
            const float urgency = failures_[vertex] * importance_[vertex] / choices;
            if (urgency >= best_urgency) best = vertex, best_urgency = urgency;
        }
    }
    monitor_.charge(kWorkPerSiteTried * tried);
    if (best != kNone) return best;
    monitor_.charge(2 * pattern_.size());
    return choose_root();
}

// From a large component, since small ones fit into what is left.
int Backtracker::choose_root() const {
    int best = kNone;
    float best_urgency = 0;
    for (int vertex = 0; vertex < pattern_.size(); ++vertex) {
        if (sites_[vertex] != kUnplaced) continue;
        const float urgency = failures_[vertex] * importance_[vertex] * pattern_.degree(vertex) *
                              component_size_[vertex];
        if (urgency > best_urgency) best = vertex, best_urgency = urgency;
    }
    return best;
}

// The sites next to those of all the vertex's placed neighbours, vacant or not.
template <class Visit>
void Backtracker::for_each_site(int vertex, Visit visit) const {
    const auto& neighbours = pattern_.neighbours[vertex];
    const auto is_placed = [&](const Pattern::Neighbour& neighbour) {
        return sites_[neighbour.vertex] != kUnplaced;
    };
    const auto anchor = std::find_if(neighbours.begin(), neighbours.end(), is_placed);
    if (anchor == neighbours.end()) {
        for (Site site = 0; site < device_.num_sites(); ++site) visit(site);
        return;
    }
    for (const Link& link : device_.links(sites_[anchor->vertex])) {
        const bool fits = std::all_of(anchor + 1, neighbours.end(), [&](const auto& other) {
            return !is_placed(other) || device_.distance(link.to, sites_[other.vertex]) == 1;
        });
        if (fits) visit(link.to);
    }
}

// With the vertex on `site`: a site whose vertex would lack room for its neighbours, or kNone.
Site Backtracker::crowded_site(int vertex, Site site) const {
    if (room_[site] < open_[vertex]) return site;
    for (const Link& link : device_.links(site)) {
        const int other = occupant_[link.to];
        if (other != kVacant && open_[other] >= room_[link.to] && !pattern_.joins(vertex, other)) {
            return link.to;
        }
    }
    return kNone;
}

// A match brings no two vertices further apart than they are in the pattern. Gives a placed vertex
// that forbids `site` so, or kNone. Every path to a placed vertex passes the border.
int Backtracker::too_far(int vertex, Site site) {
    if (!has_cycle_) return kNone;
    std::vector<int16_t>& in_pattern = distances_[vertex];
    if (in_pattern.empty()) {
        in_pattern.resize(pattern_.size());
        pattern_.measure_from(vertex, in_pattern.data(), queue_);
        monitor_.charge(kWorkPerVertexRead * size_of(queue_));
    }
    const int16_t* on_device = device_.distances_from(site);
    for (int other : border_) {
        if (in_pattern[other] != kNone && on_device[sites_[other]] > in_pattern[other])
            return other;
    }
    return kNone;
}

// Without prices, a tight fit near the corner comes first, since it strands the fewest sites.
void Backtracker::list_candidates(int vertex) {
    const auto first = static_cast<std::ptrdiff_t>(candidates_.size());
    for (const Pattern::Neighbour& neighbour : pattern_.neighbours[vertex]) {
        if (sites_[neighbour.vertex] != kUnplaced) blame(neighbour.vertex);
    }
    Work work = 0;
    for_each_site(vertex, [&](Site site) {
        work += kWorkPerSiteTried;
        if (device_.degree(site) < pattern_.degree(vertex)) return;
        if (occupant_[site] != kVacant) return blame(occupant_[site]);
        if (std::ranges::find(refuted_[vertex], site) != refuted_[vertex].end()) return;
        if (const Site crowded = crowded_site(vertex, site); crowded != kNone) {
            blame(occupant_[crowded]);
            for (const Link& link : device_.links(crowded)) blame(occupant_[link.to]);
            return;
        }
        if (const int other = too_far(vertex, site); other != kNone) return blame(other);
        work += kWorkPerCandidate + size_of(border_);
        const Cost cost = cost_at(vertex, site), luck = dice_.below(kLuck);
        const Cost tightness = kLuck / 2 * (room_[site] + device_.distance(corner_, site));
        candidates_.push_back(
            {prices_ ? cost + cost / 4 * luck + luck : tightness + luck, cost, site});
    });
    monitor_.charge(work);
    std::sort(candidates_.begin() + first, candidates_.end(),
              [](const Candidate& left, const Candidate& right) {
                  return std::pair(left.order, left.site) < std::pair(right.order, right.site);
              });
}

Cost Backtracker::cost_at(int vertex, Site site) const {
    if (prices_ == nullptr) return 0;
    Cost cost = pattern_.weights[vertex] * prices_->sites[site];
    for (const Pattern::Neighbour& neighbour : pattern_.neighbours[vertex]) {
        const Site other = sites_[neighbour.vertex];
        if (other == kUnplaced) continue;
        cost += neighbour.weight * prices_->edges[device_.arc(site, other) / 2];
    }
    return cost;
}

// `change` is 1 to give the vertex the site, and -1 to take it back.
void Backtracker::assign(int vertex, Site site, int change) {
    BNB_ASSERT(change > 0 ? occupant_[site] == kVacant : trail_.back() == vertex);
    level_of_[vertex] = depth();
    change > 0 ? trail_.push_back(vertex) : trail_.pop_back();
    sites_[vertex] = change > 0 ? site : kUnplaced;
    occupant_[site] = change > 0 ? vertex : kVacant;
    for (const Link& link : device_.links(site)) room_[link.to] -= change;
    for (const Pattern::Neighbour& neighbour : pattern_.neighbours[vertex]) {
        open_[neighbour.vertex] -= change;
    }
}

void Backtracker::blame(int vertex) {
    if (vertex == kVacant) return;
    const int level = level_of_[vertex];
    culprits(depth())[level / 64] |= uint64_t{1} << level % 64;
}

}  // namespace bnb
