#include "embed/matcher.hpp"

#include <algorithm>
#include <limits>

namespace bnb {

Matcher::Matcher(const Device& device, Monitor& monitor)
    : device_(device), monitor_(monitor), host_(device), occupant_(device.num_sites(), kNone) {
    for (Site site = 0; site < device.num_sites(); ++site) room_.push_back(device.degree(site));
}

Verdict Matcher::find(const Pattern& pattern, Work work, std::vector<Site>& sites) {
    bool found = false;
    const bool exhausted =
        enumerate(pattern, nullptr, work, [&](const std::vector<Site>& match, Cost) {
            sites = match;
            found = true;
            return Cost{0};
        });
    if (found) return Verdict::kFound;
    return exhausted ? Verdict::kImpossible : Verdict::kUnknown;
}

bool Matcher::enumerate(const Pattern& pattern, const Prices* prices, Work work,
                        const OnMatch& on_match) {
    pattern_ = &pattern;
    prices_ = prices;
    on_match_ = &on_match;
    until_ = monitor_.work() + work;
    cutoff_ = kInfinite;
    noise_ = 0;
    if (!prepare()) return true;
    int64_t steps = 4 * (num_joined_ + device_.num_sites());
    for (restarts_ = 0; monitor_.running() && monitor_.work() < until_; ++restarts_) {
        // Mostly short runs, and now and then one twice as long as any before.
        const int round = restarts_ + 1;
        steps_left_ = steps * (round & -round) * (1 + round / 8);
        if (extend(0, 0) || cutoff_ <= 0) return true;
    }
    return false;
}

// Says whether the pattern passes the tests that need no search.
bool Matcher::prepare() {
    const int size = pattern_->size();
    sites_.assign(size, kNone);
    failures_.assign(size, 1);
    open_.resize(size);
    for (int vertex = 0; vertex < size; ++vertex) open_[vertex] = pattern_->degree(vertex);
    queue_ = open_;
    std::ranges::sort(queue_, std::greater{});
    num_joined_ = 0;
    for (int degree : queue_) {
        if (degree > 0 && host_.sites_with_degree_at_least(degree) < ++num_joined_) return false;
    }
    if (prices_ != nullptr && num_joined_ > 0) {
        least_edge_price_ = std::ranges::min(prices_->edges);
        least_site_price_ = std::ranges::min(prices_->sites);
    }
    monitor_.charge(200 + 40 * size);
    return measure_cycles();
}

bool Matcher::measure_cycles() {
    const int size = pattern_->size();
    component_size_.assign(size, 0);
    scratch_distances_.resize(size);
    bool has_cycle = false;
    for (int source = 0; source < size; ++source) {
        if (component_size_[source] > 0 || pattern_->degree(source) == 0) continue;
        pattern_->measure_from(source, scratch_distances_.data(), queue_);
        int ends = 0;
        for (int vertex : queue_) {
            component_size_[vertex] = size_of(queue_);
            ends += pattern_->degree(vertex);
            for (const Pattern::Neighbour& neighbour : pattern_->neighbours[vertex]) {
                // The closed walk through this edge holds an odd cycle of at most its length.
                const int distance = scratch_distances_[vertex];
                if (scratch_distances_[neighbour.vertex] == distance &&
                    !host_.may_hold_cycle(2 * distance + 1)) {
                    return false;
                }
            }
        }
        has_cycle |= ends >= 2 * size_of(queue_);
    }
    distances_.resize(has_cycle ? static_cast<size_t>(size) * size : 0);
    for (int source = 0; has_cycle && source < size; ++source) {
        pattern_->measure_from(source, &distances_[static_cast<size_t>(source) * size], queue_);
        if (!monitor_.charge(size + 12 * size_of(queue_))) break;
    }
    return true;
}

// Says whether it got through every match that extends the current one.
bool Matcher::extend(int placed, Cost excess) {
    if (placed == num_joined_) {
        cutoff_ = (*on_match_)(sites_, excess);
        return cutoff_ > 0;
    }
    if (--steps_left_ < 0 || !monitor_.charge(120 + 6 * pattern_->size()) ||
        monitor_.work() >= until_) {
        return false;
    }
    const int vertex = choose_vertex();
    if (vertex == kNone) return true;

    const size_t first = candidates_.size();
    for_each_site(vertex, [&](Site site) {
        if (keeps_distances(vertex, site)) candidates_.push_back(rate(vertex, site));
    });
    const size_t end = candidates_.size();
    monitor_.charge(static_cast<Work>(end - first) *
                    (40 + (distances_.empty() ? 0 : pattern_->size())));
    if (first == end) ++failures_[vertex];
    std::sort(candidates_.begin() + static_cast<std::ptrdiff_t>(first), candidates_.end(),
              [](const Candidate& left, const Candidate& right) {
                  return std::pair(left.order, left.site) < std::pair(right.order, right.site);
              });
    bool exhausted = true;
    for (size_t index = first; index < end && exhausted; ++index) {
        const Candidate candidate = candidates_[index];
        if (excess + candidate.cost >= cutoff_) continue;
        assign(vertex, candidate.site, 1);
        exhausted = extend(placed + 1, excess + candidate.cost);
        assign(vertex, candidate.site, -1);
    }
    candidates_.resize(first);
    return exhausted;
}

// Gives kNone if some vertex has no site left.
int Matcher::choose_vertex() {
    int best = kNone;
    double best_urgency = 0;
    for (int vertex = 0; vertex < pattern_->size(); ++vertex) {
        const bool is_placed = sites_[vertex] != kNone;
        if (!is_placed && open_[vertex] == pattern_->degree(vertex)) continue;
        int choices = 0;
        if (is_placed) {
            choices = open_[vertex] <= room_[sites_[vertex]];
        } else {
            for_each_site(vertex, [&](Site) { ++choices; });
            monitor_.charge(30);
        }
        if (choices == 0) {
            ++failures_[vertex];
            return kNone;
        }
        if (is_placed) continue;
        // A leaf constrains nothing further, so it waits unless it is forced.
        const double urgency =
            choices == 1 ? std::numeric_limits<double>::max()
                         : failures_[vertex] * (pattern_->degree(vertex) - 0.999) / choices;
        if (urgency > best_urgency) best = vertex, best_urgency = urgency;
    }
    return best != kNone ? best : choose_root();
}

int Matcher::choose_root() const {
    int best = kNone;
    int64_t best_urgency = 0;
    for (int vertex = 0; vertex < pattern_->size(); ++vertex) {
        const int64_t urgency =
            int64_t{failures_[vertex]} * pattern_->degree(vertex) * component_size_[vertex];
        if (sites_[vertex] == kNone && urgency > best_urgency) {
            best = vertex, best_urgency = urgency;
        }
    }
    return best;
}

template <class Visit>
void Matcher::for_each_site(int vertex, Visit visit) const {
    const auto& neighbours = pattern_->neighbours[vertex];
    const auto consider = [&](Site site) {
        if (occupant_[site] != kNone || room_[site] < open_[vertex]) return;
        for (const Pattern::Neighbour& neighbour : neighbours) {
            const Site other = sites_[neighbour.vertex];
            if (other != kNone && device_.distance(other, site) != 1) return;
        }
        visit(site);
    };
    for (const Pattern::Neighbour& neighbour : neighbours) {
        if (sites_[neighbour.vertex] == kNone) continue;
        for (const Link& link : device_.links(sites_[neighbour.vertex])) consider(link.to);
        return;
    }
    for (Site site = 0; site < device_.num_sites(); ++site) consider(site);
}

// A match brings no two vertices further apart than they are in the pattern.
bool Matcher::keeps_distances(int vertex, Site site) const {
    if (distances_.empty()) return true;
    const int16_t* in_pattern = &distances_[static_cast<size_t>(vertex) * pattern_->size()];
    const int16_t* on_device = device_.distances_from(site);
    for (int other = 0; other < pattern_->size(); ++other) {
        if (sites_[other] != kNone && in_pattern[other] != kNone &&
            on_device[sites_[other]] > in_pattern[other]) {
            return false;
        }
    }
    return true;
}

// Without prices, the tightest fit comes first, since it strands the fewest sites.
Matcher::Candidate Matcher::rate(int vertex, Site site) {
    const Cost luck = restarts_ == 0 ? 0 : static_cast<Cost>(mix(++noise_) % 16);
    if (prices_ == nullptr) {
        const Cost spare = room_[site] - open_[vertex];
        return {spare * (restarts_ % 2 == 0 ? 16 : 8) + luck, 0, site};
    }
    Cost cost = pattern_->weights[vertex] * (prices_->sites[site] - least_site_price_);
    for (const Pattern::Neighbour& neighbour : pattern_->neighbours[vertex]) {
        if (sites_[neighbour.vertex] == kNone) continue;
        const Arc arc = device_.arc(site, sites_[neighbour.vertex]);
        cost += neighbour.weight * (prices_->edges[arc / 2] - least_edge_price_);
    }
    return {cost + cost / 8 * luck + luck, cost, site};
}

// `change` is 1 to give the vertex the site, and -1 to take it back.
void Matcher::assign(int vertex, Site site, int change) {
    sites_[vertex] = change > 0 ? site : kNone;
    occupant_[site] = change > 0 ? vertex : kNone;
    for (const Link& link : device_.links(site)) room_[link.to] -= change;
    for (const Pattern::Neighbour& neighbour : pattern_->neighbours[vertex]) {
        open_[neighbour.vertex] -= change;
    }
}

}  // namespace bnb
