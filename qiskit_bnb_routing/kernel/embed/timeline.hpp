// A routing in which every gate and SWAP has a time, and gates may be off their couplers.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/monitor.hpp"
#include "embed/skeleton.hpp"

namespace bnb {

// Only the order of times means anything. A token is a qubit, or the content of a vacant site.
struct Timeline {
    // End 2n + i is qubit i of node n.
    using End = int32_t;
    struct Event {
        Time time;
        int32_t id;  // An end, or ~index of a SWAP.

        bool is_swap() const { return id < 0; }
    };
    struct Swap {
        Time time;
        std::array<Site, 2> sites;
        std::array<int, 2> arrivals;  // The token that each of the sites gets.
        int carrier;                  // The node that it merges with, one tick earlier, or kNone.

        Site across(Site site) const { return sites[0] ^ sites[1] ^ site; }
    };
    static constexpr Time kEnd = Time{1} << 52;

    // No SWAPs, and each gate about midway between its earliest and its latest layer.
    Timeline(const Skeleton& circuit, const std::vector<Site>& layout, uint64_t seed);
    // A bridged gate is simply off its coupler.
    Timeline(const Skeleton& circuit, const Plan& plan);

    // The same gates and SWAPs at the same times, on sites that are grown anew for them. A SWAP
    // that is then off its coupler is dropped. Gives nothing if a limit cuts in.
    std::optional<Timeline> regrown(int width, double power, uint64_t seed, Monitor& monitor) const;

    std::vector<Site> layout() const {
        return {starts.begin(), starts.begin() + skeleton.instance.num_qubits};
    }
    int token_at(Site site, Time time) const;
    // Both leave the tokens' events to the caller.
    int add_swap(const Swap& swap);
    void remove_swap(int index);

    // A gate that is off its coupler walks there and back. Gives nothing if no path leads there.
    std::optional<Plan> plan(Monitor& monitor) const;

    const Skeleton& skeleton;
    const Device& device;
    std::vector<Site> starts;                // Per token.
    std::vector<int> first_tokens;           // Per site.
    std::vector<std::vector<Event>> events;  // Per token, in order.
    std::vector<Time> times;                 // Per node.
    std::vector<Site> end_sites;             // Where each end is at its node's time.
    std::vector<Swap> swaps;                 // Some are unused.
    std::vector<std::vector<int>> swaps_at;  // Per site, in no order.

  private:
    Timeline(const Skeleton& circuit, const std::vector<Site>& layout);
    void list_events();
    std::vector<Event> swaps_in_order() const;

    std::vector<int> unused_swaps_;
};

}  // namespace bnb
