#include "embed/timeline.hpp"

#include <algorithm>
#include <utility>

#include "core/dice.hpp"
#include "embed/growth.hpp"

namespace bnb {
namespace {

constexpr Work kWorkPerNodeListed = 200;

void sort_by_time(std::vector<Timeline::Event>& events) {
    std::ranges::stable_sort(events, {}, &Timeline::Event::time);
}

}  // namespace

Timeline::Timeline(const Skeleton& circuit, const std::vector<Site>& layout)
    : skeleton(circuit),
      device(*circuit.instance.device),
      starts(layout),
      first_tokens(device.num_sites(), kNone),
      events(device.num_sites()),
      times(circuit.num_nodes()),
      end_sites(2 * circuit.num_nodes(), kNone),
      swaps_at(device.num_sites()) {
    for (int token = 0; token < size_of(layout); ++token) first_tokens[layout[token]] = token;
    for (Site site = 0; site < device.num_sites(); ++site) {
        if (first_tokens[site] != kNone) continue;
        first_tokens[site] = size_of(starts);
        starts.push_back(site);
    }
}

Timeline::Timeline(const Skeleton& circuit, const std::vector<Site>& layout, uint64_t seed)
    : Timeline(circuit, layout) {
    Dice dice(seed);
    const std::vector<int> before = circuit.depths(false), after = circuit.depths(true);
    const int longest = before.empty() ? 0 : *std::ranges::max_element(before);
    const Time tick = kEnd / (2 * longest + 4);
    for (int node = 0; node < circuit.num_nodes(); ++node) {
        times[node] = tick * (1 + before[node] + longest - after[node]) +
                      static_cast<Time>(dice.fraction() * static_cast<double>(tick));
    }
    list_events();
}

Timeline::Timeline(const Skeleton& circuit, const Plan& plan)
    : Timeline(circuit, plan.initial_layout) {
    Layout tokens(starts, device.num_sites());
    const Time tick = kEnd / (size_of(plan.steps) + 2);
    Time now = 0;
    Op latest = kNone;
    for (const Step& step : plan.steps) {
        now += tick;
        if (!step.swaps()) {
            latest = step.op;
            if (const int node = circuit.node_of(latest); node != kNone) times[node] = now;
            continue;
        }
        tokens.swap(step.first, step.second);
        const int node = step.kind == StepKind::kMergedSwap ? circuit.node_of(latest) : kNone;
        const int carrier = node != kNone && circuit.last_op(node) == latest ? node : kNone;
        add_swap({carrier == kNone ? now : times[carrier] + 1,
                  {step.first, step.second},
                  {tokens.occupant(step.first), tokens.occupant(step.second)},
                  carrier});
    }
    list_events();
}

std::optional<Timeline> Timeline::regrown(int width, double power, uint64_t seed,
                                          Monitor& monitor) const {
    const std::vector<Event> old_swaps = swaps_in_order();
    std::vector<int> vertex_at(device.num_sites(), kNone);
    Pattern graph(0);
    const auto join = [&](Site first, Site second, Cost weight) {
        for (Site site : {first, second}) {
            if (vertex_at[site] == kNone) vertex_at[site] = graph.add_vertex();
        }
        graph.join(vertex_at[first], vertex_at[second], weight);
    };
    for (int node = 0; node < skeleton.num_nodes(); ++node) {
        if (skeleton.is_gate(node)) join(end_sites[2 * node], end_sites[2 * node + 1], 1);
    }
    for (const Event& event : old_swaps)
        join(swaps[~event.id].sites[0], swaps[~event.id].sites[1], 1);
    monitor.charge(kWorkPerNodeListed * (skeleton.num_nodes() + device.num_sites()));
    const auto grown = grow_layout(device, std::move(graph), width, power, seed, monitor);
    if (!grown) return std::nullopt;

    Outline outline;
    for (Qubit qubit = 0; qubit < skeleton.instance.num_qubits; ++qubit) {
        const int vertex = vertex_at[starts[qubit]];
        outline.initial_layout.push_back(vertex == kNone ? kUnplaced : (*grown)[vertex]);
    }
    place_remaining(skeleton.instance, outline);
    Timeline moved(skeleton, outline.initial_layout);
    moved.times = times;
    Layout tokens(moved.starts, device.num_sites());
    for (const Event& event : old_swaps) {
        Swap swap = swaps[~event.id];
        for (Site& site : swap.sites) site = (*grown)[vertex_at[site]];
        if (device.distance(swap.sites[0], swap.sites[1]) != 1) continue;
        tokens.swap(swap.sites[0], swap.sites[1]);
        const std::array arrivals{tokens.occupant(swap.sites[0]), tokens.occupant(swap.sites[1])};
        moved.add_swap(
            {swap.time, swap.sites, arrivals, arrivals == swap.arrivals ? swap.carrier : kNone});
    }
    moved.list_events();
    return moved;
}

std::vector<Timeline::Event> Timeline::swaps_in_order() const {
    std::vector<Event> all;
    for (Site site = 0; site < device.num_sites(); ++site) {
        for (int index : swaps_at[site]) {
            if (swaps[index].sites[0] == site) all.push_back({swaps[index].time, ~index});
        }
    }
    sort_by_time(all);
    return all;
}

void Timeline::list_events() {
    for (End end = 0; end < size_of(end_sites); ++end) {
        if (!skeleton.is_gate(end / 2)) continue;
        events[skeleton.qubits(end / 2)[end % 2]].push_back({times[end / 2], end});
    }
    for (int index = 0; index < size_of(swaps); ++index) {
        for (int token : swaps[index].arrivals)
            events[token].push_back({swaps[index].time, ~index});
    }
    for (int token = 0; token < size_of(events); ++token) {
        sort_by_time(events[token]);
        Site site = starts[token];
        for (const Event& event : events[token]) {
            if (event.is_swap()) {
                site = swaps[~event.id].across(site);
            } else {
                end_sites[event.id] = site;
            }
        }
    }
}

int Timeline::token_at(Site site, Time time) const {
    int token = first_tokens[site];
    Time since = 0;
    for (int index : swaps_at[site]) {
        const Swap& swap = swaps[index];
        if (swap.time > time || swap.time < since) continue;
        since = swap.time;
        token = swap.arrivals[swap.sites[1] == site];
    }
    return token;
}

int Timeline::add_swap(const Swap& swap) {
    BNB_ASSERT(device.distance(swap.sites[0], swap.sites[1]) == 1);
    if (unused_swaps_.empty()) {
        unused_swaps_.push_back(size_of(swaps));
        swaps.push_back(swap);
    }
    const int index = unused_swaps_.back();
    unused_swaps_.pop_back();
    swaps[index] = swap;
    for (Site site : swap.sites) swaps_at[site].push_back(index);
    return index;
}

void Timeline::remove_swap(int index) {
    for (Site site : swaps[index].sites) std::erase(swaps_at[site], index);
    unused_swaps_.push_back(index);
}

std::optional<Plan> Timeline::plan(Monitor& monitor) const {
    monitor.charge(kWorkPerNodeListed * skeleton.instance.num_operations());
    std::vector<Event> all = swaps_in_order();
    for (int node = 0; node < skeleton.num_nodes(); ++node) {
        if (skeleton.is_gate(node)) all.push_back({times[node], 2 * node});
    }
    sort_by_time(all);

    Outline outline{layout(), {}};
    Layout places(outline.initial_layout, device.num_sites());
    int on_coupler = kNone;  // The node of the last step, if that is a gate.
    std::vector<Step> walk;
    for (const Event& event : all) {
        if (event.is_swap()) {
            const auto [first, second] = swaps[~event.id].sites;
            const bool merges = on_coupler != kNone && swaps[~event.id].carrier == on_coupler;
            outline.steps.push_back(merges ? Step::merged_swap(first, second)
                                           : Step::swap(first, second));
            places.swap(first, second);
            on_coupler = kNone;
            continue;
        }
        const int node = event.id / 2;
        Site site = places.site_of(skeleton.qubits(node)[0]);
        BNB_ASSERT(site == end_sites[event.id]);
        const int16_t* distances = device.distances_from(places.site_of(skeleton.qubits(node)[1]));
        if (distances[site] == Device::kUnreachable) return std::nullopt;
        for (walk.clear(); distances[site] > 1; site = walk.back().second) {
            const auto links = device.links(site);
            const auto closer = [&](const Link& link) {
                return distances[link.to] < distances[site];
            };
            walk.push_back(Step::swap(site, std::ranges::find_if(links, closer)->to));
        }
        outline.steps.insert(outline.steps.end(), walk.begin(), walk.end());
        skeleton.run(node, outline.steps);
        outline.steps.insert(outline.steps.end(), walk.rbegin(), walk.rend());
        on_coupler = walk.empty() ? node : kNone;
    }
    return try_complete(skeleton.instance, outline);
}

}  // namespace bnb
