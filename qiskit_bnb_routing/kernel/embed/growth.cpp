#include "embed/growth.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/dice.hpp"
#include "core/layout.hpp"

namespace bnb {
namespace {

constexpr Work kWorkPerParent = 150;
constexpr Work kWorkPerChild = 70;
constexpr Work kWorkPerQubitRead = 12;

// Vacant sites tried for a qubit, nearest to its closest partner first.
constexpr int kSitesTried = 6;
// The first qubit of a further part has no partner, and tries more sites near the last one placed.
constexpr int kSitesTriedForRoot = 18;
// Shifted copies of one layout would fill the beam, so mostly a central qubit starts near the
// centre. Some circuits fit only otherwise.
constexpr double kCentralityPower = 6;
constexpr double kChanceOfCentralRoot = 0.7;
constexpr int kSitesPerCentralSite = 5;
// A leaf decides nothing, and comes last.
constexpr double kHoldOnLeaf = 0.01;
// By these shares, no two calls take the qubits in the same order.
constexpr double kLuckOfOrder = 0.6;
constexpr double kLuckOfRoots = 2;
// In the strain of one gate. A partner without a vacant site may yet end near enough; a vacant
// neighbour counts a little, so that layouts stay compact; and chance breaks ties.
constexpr float kCrowdingShare = 0.5f;
constexpr float kVacancyPrice = 0.05f;
constexpr float kLuckOfScores = 0.02f;

// Beyond this, all distances strain alike.
constexpr int kFarthestStrain = 63;

// 0 on a coupler, and 1 for two hops.
double strain(int distance, double power) {
    return distance <= 1 ? 0 : (std::pow(distance, power) - 1) / (std::pow(2, power) - 1);
}

// High for a vertex that is close to many others.
std::vector<double> centralities(const Pattern& graph, Monitor& monitor) {
    std::vector<double> all(graph.size(), 1);
    std::vector<int16_t> hops(graph.size());
    std::vector<int> queue;
    for (int vertex = 0; vertex < graph.size() && monitor.running(); ++vertex) {
        graph.measure_from(vertex, hops.data(), queue);
        double sum = 0;
        for (int other : queue) sum += hops[other];
        all[vertex] = std::pow(size_of(queue) / sum * size_of(queue), kCentralityPower);
        monitor.charge(kWorkPerQubitRead * size_of(queue));
    }
    return all;
}

Site centre_of(const Device& device, Monitor& monitor) {
    std::pair<int64_t, Site> best(kInfinite, 0);
    for (Site site = 0; site < device.num_sites() && monitor.charge(device.num_sites() / 4);
         ++site) {
        const int16_t* distances = device.distances_from(site);
        best = std::min(
            best, {std::accumulate(distances, distances + device.num_sites(), int64_t{0}), site});
    }
    return best.second;
}

class Growth {
  public:
    Growth(const Device& device, Pattern graph, int width, double power, uint64_t seed,
           Monitor& monitor)
        : device_(device),
          num_qubits_(graph.size()),
          stride_(num_qubits_ + device_.num_sites()),
          width_(static_cast<int>(
              std::clamp<size_t>(monitor.memory_limit() / bytes_per_layout(), 1, width))),
          monitor_(monitor),
          dice_(seed),
          graph_(std::move(graph)),
          centrality_(centralities(graph_, monitor)),
          is_placed_(num_qubits_, false),
          pull_(num_qubits_, 0),
          nearest_(device_.num_sites()),
          layouts_(stride_, kNone),
          costs_(1, 0) {
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) {
            open_.push_back(graph_.degree(qubit));
            for (const auto& bond : graph_.neighbours[qubit]) graph_.weights[qubit] += bond.weight;
        }
        open_weight_ = graph_.weights;
        for (int distance = 0; distance <= kFarthestStrain; ++distance) {
            strains_.push_back(static_cast<float>(strain(distance, power)));
        }
        monitor.charge(kWorkPerQubitRead * stride_);
    }

    std::optional<std::vector<Site>> run() {
        for (Qubit qubit = next_qubit(); qubit != kNone; qubit = next_qubit()) {
            begin_level(qubit);
            children_.clear();
            for (int parent = 0; parent < size_of(costs_) && monitor_.running(); ++parent) {
                expand(parent, qubit);
            }
            if (!monitor_.running()) return std::nullopt;
            keep_best(qubit);
            latest_ = qubit;
        }
        return std::vector<Site>(layouts_.begin(), layouts_.begin() + num_qubits_);
    }

  private:
    struct Child {
        float score;
        float cost;
        int parent;
        Site site;
        uint64_t border_hash;
    };

    // Two levels are held at a time, in vectors that grow by doubling.
    size_t bytes_per_layout() const {
        return 4 * stride_ * sizeof(int16_t) + 2 * kSitesTriedForRoot * sizeof(Child);
    }
    int num_first_sites() {
        const bool central = dice_.fraction() < kChanceOfCentralRoot;
        return 1 + device_.num_sites() / (central ? kSitesPerCentralSite : 1);
    }
    float strain_of(int distance) const { return strains_[std::min(distance, kFarthestStrain)]; }
    // What one partner that finds no site next to the qubit is expected to cost.
    float crowding_price(Qubit qubit) const {
        return kCrowdingShare * static_cast<float>(open_weight_[qubit]) / open_[qubit];
    }

    // The qubit that those placed hold most firmly, or else a busy one in the middle of its part.
    Qubit next_qubit() {
        Qubit best = kNone;
        std::pair<bool, double> firmest(false, 0);
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) {
            if (is_placed_[qubit]) continue;
            const int holders = graph_.degree(qubit) - open_[qubit];
            const double hold = holders == 0 ? centrality_[qubit] * graph_.weights[qubit]
                                : graph_.degree(qubit) == 1
                                    ? kHoldOnLeaf
                                    : static_cast<double>(pull_[qubit] * holders);
            const double luck = (holders == 0 ? kLuckOfRoots : kLuckOfOrder) * dice_.fraction();
            const std::pair rank(holders > 0, hold * (1 + luck));
            if (rank > firmest) firmest = rank, best = qubit;
        }
        monitor_.charge(kWorkPerQubitRead * num_qubits_);
        return best;
    }

    void begin_level(Qubit qubit) {
        bonds_.clear();
        for (const auto& bond : graph_.neighbours[qubit]) {
            if (is_placed_[bond.vertex]) bonds_.push_back(bond);
            pull_[bond.vertex] += bond.weight;
            open_weight_[bond.vertex] -= bond.weight;
            --open_[bond.vertex];
        }
        std::ranges::stable_sort(bonds_, {}, [](const auto& bond) { return -bond.weight; });
        if (latest_ != kNone) border_.push_back(latest_);
        std::erase_if(border_, [&](Qubit other) { return open_[other] == 0; });
        find_way_back(qubit);
        is_placed_[qubit] = true;
    }

    // The shortest path through qubits without a site to one with a site. A long cycle closes only
    // if its two ends stay within reach of each other.
    void find_way_back(Qubit qubit) {
        goal_ = kNone;
        std::vector<int> hops(num_qubits_, kNone), queue(1, qubit);
        hops[qubit] = 0;
        for (size_t next = 0; next < queue.size() && goal_ == kNone; ++next) {
            for (const auto& bond : graph_.neighbours[queue[next]]) {
                if (hops[bond.vertex] != kNone || (next == 0 && is_placed_[bond.vertex])) continue;
                hops[bond.vertex] = hops_to_goal_ = hops[queue[next]] + 1;
                if (is_placed_[bond.vertex]) goal_ = bond.vertex;
                queue.push_back(bond.vertex);
            }
        }
        monitor_.charge(kWorkPerQubitRead * size_of(queue));
    }

    const std::vector<Site>& nearest_to(Site centre) {
        std::vector<Site>& sites = nearest_[centre];
        if (!sites.empty()) return sites;
        const int16_t* distances = device_.distances_from(centre);
        sites.resize(device_.num_sites());
        std::iota(sites.begin(), sites.end(), 0);
        std::ranges::stable_sort(sites, {}, [&](Site site) { return distances[site]; });
        monitor_.charge(2 * kWorkPerQubitRead * device_.num_sites());
        return sites;
    }

    void expand(int parent, Qubit qubit) {
        const int16_t* sites = &layouts_[static_cast<size_t>(parent) * stride_];
        const int16_t* occupants = sites + num_qubits_;
        const auto room = [&](Site site) {
            int vacant = 0;
            for (const Link& link : device_.links(site)) vacant += occupants[link.to] == kVacant;
            return vacant;
        };
        float crowding = 0;
        uint64_t hash = 0;
        for (Qubit other : border_) {
            crowding += std::max(open_[other] - room(sites[other]), 0) * crowding_price(other);
            hash += mix(static_cast<uint64_t>(other) << 32 | sites[other]);
        }
        const Qubit anchor = bonds_.empty() ? latest_ : bonds_[0].vertex;
        const int most = anchor == kNone  ? num_first_sites()
                         : bonds_.empty() ? kSitesTriedForRoot
                                          : kSitesTried;
        int tried = 0;
        for (Site site :
             nearest_to(anchor == kNone ? centre_of(device_, monitor_) : sites[anchor])) {
            if (occupants[site] != kVacant) continue;
            const int16_t* distances = device_.distances_from(site);
            float cost = costs_[parent], ahead = crowding;
            for (const auto& bond : bonds_) {
                cost += bond.weight * strain_of(distances[sites[bond.vertex]]);
            }
            int vacant = 0;
            for (const Link& link : device_.links(site)) {
                const Qubit other = occupants[link.to];
                vacant += other == kVacant;
                if (other != kVacant && open_[other] > 0 && open_[other] >= room(link.to))
                    ahead += crowding_price(other);
            }
            if (open_[qubit] > vacant) ahead += (open_[qubit] - vacant) * crowding_price(qubit);
            if (goal_ != kNone) {
                const int excess = std::max(distances[sites[goal_]] - hops_to_goal_, 0);
                ahead += crowding_price(goal_) * strain_of(1 + excess);
            }
            cost += kVacancyPrice * vacant;
            const float luck = kLuckOfScores * static_cast<float>(dice_.fraction());
            children_.push_back({cost + ahead + luck, cost, parent, site, hash + mix(site)});
            if (++tried == most) break;
        }
        monitor_.charge(kWorkPerParent + kWorkPerQubitRead * size_of(border_) +
                        kWorkPerChild * tried);
    }

    // Of layouts whose borders lie alike only the best stays, as the rest would share its future.
    void keep_best(Qubit qubit) {
        BNB_ASSERT(!children_.empty());
        const auto by_score = [](const Child& left, const Child& right) {
            return std::pair(left.score, left.border_hash) <
                   std::pair(right.score, right.border_hash);
        };
        const auto end = children_.begin() + std::min(size_of(children_), 2 * width_);
        std::nth_element(children_.begin(), end, children_.end(), by_score);
        std::sort(children_.begin(), end, by_score);
        seen_.assign(8 * static_cast<size_t>(width_), 0);
        next_layouts_.clear();
        costs_.clear();
        for (auto child = children_.begin(); child != end && size_of(costs_) < width_; ++child) {
            uint64_t& seen = seen_[child->border_hash % seen_.size()];
            if (std::exchange(seen, child->border_hash + 1) == child->border_hash + 1) continue;
            const int16_t* parent = &layouts_[static_cast<size_t>(child->parent) * stride_];
            const auto layout = next_layouts_.insert(next_layouts_.end(), parent, parent + stride_);
            layout[qubit] = static_cast<int16_t>(child->site);
            layout[num_qubits_ + child->site] = static_cast<int16_t>(qubit);
            costs_.push_back(child->cost);
        }
        layouts_.swap(next_layouts_);
        monitor_.charge((kWorkPerParent + stride_ / 4) * size_of(costs_));
    }

    const Device& device_;
    int num_qubits_;
    int stride_;
    int width_;
    Monitor& monitor_;
    Dice dice_;
    Pattern graph_;  // Weighed by gates.
    std::vector<double> centrality_;
    std::vector<float> strains_;

    std::vector<bool> is_placed_;
    std::vector<Cost> pull_;                 // Per qubit, its gates with placed partners.
    std::vector<int> open_;                  // Its partners without a site,
    std::vector<Cost> open_weight_;          // and its gates with those.
    std::vector<Qubit> border_;              // The placed qubits that have any.
    std::vector<Pattern::Neighbour> bonds_;  // Of this level's qubit to placed ones.
    Qubit latest_ = kNone;
    Qubit goal_ = kNone;
    int hops_to_goal_ = 0;

    std::vector<std::vector<Site>> nearest_;
    std::vector<int16_t> layouts_;  // Each has the site of every qubit, then every site's qubit.
    std::vector<int16_t> next_layouts_;
    std::vector<float> costs_;
    std::vector<Child> children_;
    std::vector<uint64_t> seen_;
};

}  // namespace

std::optional<std::vector<Site>> grow_layout(const Device& device, Pattern graph, int width,
                                             double power, uint64_t seed, Monitor& monitor) {
    return Growth(device, std::move(graph), width, power, seed, monitor).run();
}

}  // namespace bnb
