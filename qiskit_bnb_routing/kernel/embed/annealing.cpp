// Two tokens can trade their paths for any stretches of time that begin and end where they are
// neighbours, or with the circuit. That adds, removes and shifts SWAPs, and changes the layout. One
// pass over the two tokens' events draws from all such trades at once, each by its energy.
#include "embed/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/dice.hpp"

namespace bnb {
namespace {

using Event = Timeline::Event;

constexpr Work kWorkPerTrade = 120;
constexpr Work kWorkPerEvent = 13;
constexpr Work kWorkPerShift = 80;

// The climate changes in stages, since that takes many exponentials.
constexpr Work kMostStages = 32;
constexpr Work kLeastWorkPerStage = 50'000;
// Beyond this, all distances cost alike.
constexpr int kFarthest = 47;
// Odds stay within what doubles can multiply.
constexpr double kMostOdds = 1e100;
// A SWAP that merges for free must still not be left where it does nothing.
constexpr double kLeastMergePrice = 0.1;
// Where only time counts, a merged SWAP is taken to cost this share of a plain one.
constexpr double kTimedMergePrice = 0.5;

class Annealing {
  public:
    Annealing(Timeline& timeline, uint64_t seed)
        : timeline_(timeline),
          skeleton_(timeline.skeleton),
          device_(timeline.device),
          dice_(seed),
          is_free_(skeleton_.instance.fixed_layout.empty()),
          merge_odds_(skeleton_.num_nodes(), 0) {
        const Instance& instance = skeleton_.instance;
        for (int node = 0; node < skeleton_.num_nodes(); ++node) {
            const Operation& gate = instance.operations[skeleton_.last_op(node)];
            if (!skeleton_.is_gate(node) || gate.merged_units == kNone) continue;
            const double price = instance.duration_weight > 0 || instance.swap_units == 0
                                     ? kTimedMergePrice
                                     : 1.0 * (gate.merged_units - gate.units) / instance.swap_units;
            if (price < 1) carriers_[std::max(price, kLeastMergePrice)].push_back(node);
        }
    }

    void set_climate(double temperature, double stiffness) {
        swap_odds_ = std::exp(-1 / temperature);
        for (int distance = 0; distance <= kFarthest; ++distance) {
            const double odds = std::exp(-stiffness * std::max(distance - 1, 0) / temperature);
            odds_at_[distance] = std::max(odds, 1 / kMostOdds);
            odds_against_[distance] = 1 / odds_at_[distance];
        }
        for (const auto& [price, nodes] : carriers_) {
            const double odds = std::exp(-price / temperature);
            for (int node : nodes) merge_odds_[node] = odds;
        }
    }

    // Makes one random move, and says what work that was.
    Work step() {
        work_ = 0;
        const Timeline::End end = dice_.below(2 * skeleton_.num_nodes());
        shift_node(end / 2);
        if (!skeleton_.is_gate(end / 2)) return work_;
        // Next to the qubit a SWAP can move it, and next to its partner is where it wants to be.
        const Qubit qubit = skeleton_.qubits(end / 2)[end % 2];
        const auto links = device_.links(timeline_.end_sites[end ^ dice_.below(2)]);
        if (links.empty()) return work_;
        const int other =
            timeline_.token_at(links[dice_.below(size_of(links))].to, timeline_.times[end / 2]);
        if (other != qubit) trade(qubit, other);
        shift_swap_of(qubit);
        return work_;
    }

    // The energy over the temperature.
    double surprise() const {
        double sum = 0;
        for (int node = 0; node < skeleton_.num_nodes(); ++node) {
            if (!skeleton_.is_gate(node)) continue;
            sum -= std::log(odds_at_[distance(timeline_.end_sites[2 * node],
                                              timeline_.end_sites[2 * node + 1])]);
        }
        for (const std::vector<int>& swaps : timeline_.swaps_at) {
            for (int index : swaps) sum -= std::log(odds_of(timeline_.swaps[index])) / 2;
        }
        return sum;
    }

  private:
    // A time at which two tokens can begin or end a trade: by adding a SWAP, or dropping their own.
    struct Crossing {
        Time after;
        Time before;
        int swap;            // The one to drop, or kNone.
        int carrier;         // Of the one to add.
        double odds;         // Of crossing here.
        double odds_traded;  // That the two arrive here on each other's paths.
    };

    int distance(Site from, Site to) const {
        return std::min(device_.distance(from, to), kFarthest);
    }
    double odds_of_move(Site from, Site to, Site partner) const {
        return odds_at_[distance(partner, to)] * odds_against_[distance(partner, from)];
    }
    double odds_of(const Timeline::Swap& swap) const {
        const bool is_cheap = swap.carrier != kNone && merge_odds_[swap.carrier] > 0;
        return is_cheap ? merge_odds_[swap.carrier] : swap_odds_;
    }
    Time time_between(Time after, Time before) {
        return after + 1 +
               static_cast<Time>(dice_.fraction() * static_cast<double>(before - after - 2));
    }
    // The tick after a gate is kept for the SWAP that it carries.
    static bool has_room(Time after, Time before) { return before - after > 4; }

    void trade(int first, int second) {
        const double odds = list_crossings(first, second);
        bool traded = dice_.fraction() * (1 + odds) < odds;
        chosen_.clear();
        for (auto crossing = crossings_.rbegin(); crossing != crossings_.rend(); ++crossing) {
            const double stay = traded ? crossing->odds_traded : 1;
            const double cross = crossing->odds * (traded ? 1 : crossing->odds_traded);
            if (dice_.fraction() * (stay + cross) >= cross) continue;
            traded = !traded;
            chosen_.push_back(*crossing);
        }
        if (traded || !chosen_.empty()) apply_trade({first, second}, traded);
    }

    // Gives the odds that the two end on each other's paths.
    double list_crossings(int first, int second) {
        const std::vector<Event>&ours = timeline_.events[first], &theirs = timeline_.events[second];
        work_ += kWorkPerTrade + kWorkPerEvent * (size_of(ours) + size_of(theirs));
        crossings_.clear();
        Site our_site = timeline_.starts[first], their_site = timeline_.starts[second];
        bool are_neighbours = device_.distance(our_site, their_site) == 1;
        double odds = is_free_ ? 1 : 0;
        const auto add_crossing = [&](Time after, Time before, int swap, int carrier, double own) {
            odds = std::min(odds, kMostOdds);
            crossings_.push_back({after, before, swap, carrier, own, odds});
            odds = (odds + own) / (1 + odds * own);
        };
        Time latest = 0;
        int carrier = kNone;
        for (auto our = ours.begin(), their = theirs.begin();;) {
            const Time our_time = our == ours.end() ? Timeline::kEnd : our->time;
            const Time their_time = their == theirs.end() ? Timeline::kEnd : their->time;
            const Time now = std::min(our_time, their_time);
            if (are_neighbours && has_room(latest, now)) {
                add_crossing(latest, now, kNone, carrier,
                             carrier == kNone ? swap_odds_ : merge_odds_[carrier]);
            }
            if (now == Timeline::kEnd) return std::min(odds, kMostOdds);
            latest = now;
            carrier = kNone;
            if (our_time == their_time && is_shared(*our, *their)) {
                if (our->is_swap()) {
                    add_crossing(now, now, ~our->id, kNone, 1 / odds_of(timeline_.swaps[~our->id]));
                    std::swap(our_site, their_site);
                } else if (merge_odds_[our->id / 2] > 0) {
                    carrier = our->id / 2;
                }
                ++our, ++their;
                continue;
            }
            const bool is_ours = our_time == now;
            const Event event = is_ours ? *our++ : *their++;
            Site& site = is_ours ? our_site : their_site;
            if (event.is_swap()) {
                // The other token has no gate there for the SWAP to merge with.
                const Timeline::Swap& swap = timeline_.swaps[~event.id];
                if (swap.carrier != kNone) odds *= swap_odds_ / odds_of(swap);
                site = swap.across(site);
                are_neighbours = device_.distance(our_site, their_site) == 1;
            } else {
                odds *= odds_of_move(site, our_site ^ their_site ^ site,
                                     timeline_.end_sites[event.id ^ 1]);
            }
        }
    }

    static bool is_shared(const Event& our, const Event& their) {
        return our.id == (our.is_swap() ? their.id : their.id ^ 1);
    }

    // `chosen_` has the crossings to take, the last first.
    void apply_trade(std::array<int, 2> tokens, bool traded) {
        std::array<Site, 2> sites{timeline_.starts[tokens[0]], timeline_.starts[tokens[1]]};
        for (int path : {0, 1}) {
            old_events_[path].swap(timeline_.events[tokens[path]]);
            timeline_.events[tokens[path]].clear();
            old_events_[path].push_back({Timeline::kEnd, 0});
            timeline_.starts[tokens[path ^ traded]] = sites[path];
            timeline_.first_tokens[sites[path]] = tokens[path ^ traded];
            work_ += kWorkPerTrade + kWorkPerEvent * size_of(old_events_[path]);
        }
        // The token of number `path ^ traded` follows the old path of number `path`.
        const auto follow = [&](int path, int index) {
            Timeline::Swap& swap = timeline_.swaps[index];
            sites[path] = swap.across(sites[path]);
            swap.arrivals[swap.sites[1] == sites[path]] = tokens[path ^ traded];
            timeline_.events[tokens[path ^ traded]].push_back({swap.time, ~index});
        };
        for (std::array next{old_events_[0].begin(), old_events_[1].begin()};;) {
            const int path = next[1]->time < next[0]->time;
            const Event event = *next[path];
            if (!chosen_.empty() && chosen_.back().before == event.time) {
                const Crossing crossing = chosen_.back();
                chosen_.pop_back();
                traded = !traded;
                if (crossing.swap == kNone) {
                    const Time time = crossing.carrier != kNone
                                          ? crossing.after + 1
                                          : time_between(crossing.after + 1, event.time);
                    const int index = timeline_.add_swap(
                        {time, sites, {tokens[traded], tokens[!traded]}, crossing.carrier});
                    for (int token : tokens) timeline_.events[token].push_back({time, ~index});
                } else {
                    timeline_.remove_swap(crossing.swap);
                    std::swap(sites[0], sites[1]);
                    ++next[0], ++next[1];
                }
                continue;
            }
            if (event.time == Timeline::kEnd) return;
            ++next[path];
            if (event.is_swap()) {
                Timeline::Swap& swap = timeline_.swaps[~event.id];
                if (traded && swap.carrier != kNone && !is_between(swap.carrier, tokens))
                    swap.carrier = kNone;
                follow(path, ~event.id);
            } else {
                timeline_.end_sites[event.id] = sites[path ^ traded];
                timeline_.events[tokens[path]].push_back(event);
            }
        }
    }

    bool is_between(int node, std::array<int, 2> tokens) const {
        const auto [first, second] = skeleton_.qubits(node);
        return std::minmax(first, second) == std::minmax(tokens[0], tokens[1]);
    }

    // The times between which a node keeps the circuit's order.
    std::pair<Time, Time> window_of(int node) {
        const Precedence& order = skeleton_.order;
        Time after = 0, before = Timeline::kEnd;
        for (const auto [wire, own] : order.places(node)) {
            const int begin = order.group_begin(own), end = order.group_end(own);
            const int from = begin == order.begin(wire) ? begin : order.group_begin(begin - 1);
            const int to = end == order.end(wire) ? end : order.group_end(end);
            for (int slot = from; slot < begin; ++slot)
                after = std::max(after, timeline_.times[order.node_at(slot)]);
            for (int slot = end; slot < to; ++slot)
                before = std::min(before, timeline_.times[order.node_at(slot)]);
            work_ += 2 * (begin - from + to - end);
        }
        return {after + 1, before};
    }

    std::vector<Event>::iterator event_at(int token, Time time, int id) {
        std::vector<Event>& events = timeline_.events[token];
        auto event = std::ranges::lower_bound(events, time, {}, &Event::time);
        while (event->id != id) ++event;
        return event;
    }

    // Narrows a window to the events around those from `first` to `last`.
    void narrow(std::pair<Time, Time>& window, int token, std::vector<Event>::iterator first,
                std::vector<Event>::iterator last) {
        if (first != timeline_.events[token].begin())
            window.first = std::max(window.first, first[-1].time + 1);
        if (last + 1 != timeline_.events[token].end())
            window.second = std::min(window.second, last[1].time);
    }

    // Gives a node another time. A gate that passes a SWAP changes its sites.
    void shift_node(int node) {
        work_ += kWorkPerShift;
        auto window = window_of(node);
        if (!has_room(window.first, window.second)) return;
        if (!skeleton_.is_gate(node)) {
            timeline_.times[node] = time_between(window.first, window.second);
            return;
        }
        const auto& qubits = skeleton_.qubits(node);
        const Time old_time = timeline_.times[node];
        const std::array own{event_at(qubits[0], old_time, 2 * node),
                             event_at(qubits[1], old_time, 2 * node + 1)};
        if (own[0] + 1 != timeline_.events[qubits[0]].end() && own[0][1].is_swap() &&
            timeline_.swaps[~own[0][1].id].carrier == node) {
            for (int side : {0, 1}) narrow(window, qubits[side], own[side], own[side] + 1);
            if (!has_room(window.first, window.second)) return;
            const Time time = timeline_.times[node] = time_between(window.first, window.second);
            for (int side : {0, 1}) own[side][0].time = time, own[side][1].time = time + 1;
            timeline_.swaps[~own[0][1].id].time = time + 1;
            return;
        }

        const Time time = time_between(window.first, window.second);
        const int way = time < old_time ? -1 : 1;
        Site* const old_sites = &timeline_.end_sites[2 * node];
        std::array<Site, 2> sites{old_sites[0], old_sites[1]};
        auto last_passed = own;
        for (int side : {0, 1}) {
            std::vector<Event>& events = timeline_.events[qubits[side]];
            const auto edge = way < 0 ? events.begin() : events.end() - 1;
            auto& event = last_passed[side];
            while (event != edge && way * (time - event[way].time) >= -1) {
                event += way;
                // No two events of a token share a tick, or come between a gate and its SWAP.
                if (std::abs(time - event->time) <= 1) return;
                if (event->is_swap()) sites[side] = timeline_.swaps[~event->id].across(sites[side]);
            }
        }
        const double odds = odds_at_[distance(sites[0], sites[1])] *
                            odds_against_[distance(old_sites[0], old_sites[1])];
        if (odds < 1 && dice_.fraction() >= odds) return;
        timeline_.times[node] = time;
        for (int side : {0, 1}) {
            old_sites[side] = sites[side];
            for (auto event = own[side]; event != last_passed[side]; event += way)
                *event = event[way];
            *last_passed[side] = {time, 2 * node + side};
        }
    }

    // If a random event of the token is a plain SWAP, moves it between the events around it.
    void shift_swap_of(int token) {
        const std::vector<Event>& events = timeline_.events[token];
        const Event event = events[dice_.below(size_of(events))];
        if (!event.is_swap() || timeline_.swaps[~event.id].carrier != kNone) return;
        work_ += kWorkPerShift;
        Timeline::Swap& swap = timeline_.swaps[~event.id];
        const std::array own{event_at(swap.arrivals[0], event.time, event.id),
                             event_at(swap.arrivals[1], event.time, event.id)};
        std::pair<Time, Time> window(0, Timeline::kEnd);
        for (int side : {0, 1}) narrow(window, swap.arrivals[side], own[side], own[side]);
        if (!has_room(window.first, window.second)) return;
        own[0]->time = own[1]->time = swap.time = time_between(window.first, window.second);
    }

    Timeline& timeline_;
    const Skeleton& skeleton_;
    const Device& device_;
    Dice dice_;
    bool is_free_;
    Work work_ = 0;

    // Boltzmann factors: of a gate by its distance, of a SWAP, and of one merged with a node.
    std::array<double, kFarthest + 1> odds_at_{};
    std::array<double, kFarthest + 1> odds_against_{};
    double swap_odds_ = 0;
    std::vector<double> merge_odds_;               // 0 where a merge saves nothing.
    std::map<double, std::vector<int>> carriers_;  // The nodes, by the price of their merge.

    std::vector<Crossing> crossings_;
    std::vector<Crossing> chosen_;
    std::array<std::vector<Event>, 2> old_events_;
};

double between(double first, double last, double share) {
    return first * std::pow(last / first, share);
}

}  // namespace

double anneal(Timeline& timeline, const Cooling& cooling, Work work, uint64_t seed,
              Monitor& monitor) {
    if (timeline.skeleton.num_nodes() == 0) return 0;
    Annealing annealing(timeline, seed);
    const int stages =
        static_cast<int>(std::clamp<Work>(work / kLeastWorkPerStage, 2, kMostStages));
    for (int stage = 0; stage < stages; ++stage) {
        const double share = stage / (stages - 1.0);
        annealing.set_climate(between(cooling.first_temperature, cooling.last_temperature, share),
                              between(cooling.first_stiffness, cooling.last_stiffness, share));
        const Work until = monitor.work() + work / stages;
        while (monitor.charge(annealing.step()) && monitor.work() < until) {
        }
    }
    return cooling.last_temperature * annealing.surprise();
}

}  // namespace bnb
