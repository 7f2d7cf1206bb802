// How a record holds the clocks of a routing: the paper's depth vector, raised as far as is
// harmless, since that makes more labels comparable.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "exact/search/packing.hpp"
#include "exact/spaces/clocks.hpp"

namespace bnb {

// On a small device the label has a time for each site. On a large one it has the floor and a time
// for each qubit: in time order, the only other sites busy past the floor are those just vacated.
// Layering has no time order, and a bridge keeps an empty site busy, so both need the first kind.
class DepthLabel {
  public:
    DepthLabel(const TaskGraph& circuit, const PartialRouting& routing, Clocks& clocks)
        : circuit_(circuit),
          device_(circuit.device),
          routing_(routing),
          clocks_(clocks),
          per_site_(circuit.instance.layered || circuit.instance.has_bridges ||
                    device_.num_sites() <= 2 * circuit.num_qubits) {}

    void add_labels(Packing& packing, Time horizon) {
        if (!per_site_) floor_ = packing.add_cost(horizon);
        for (int lane = 0; lane < (per_site_ ? device_.num_sites() : circuit_.num_qubits); ++lane) {
            free_.push_back(packing.add_cost(horizon));
        }
        for (Site site = 0; site < device_.num_sites(); ++site) {
            most_links_ = std::max(most_links_, device_.degree(site));
        }
        for (Qubit qubit = 0; !per_site_ && qubit < circuit_.num_qubits; ++qubit) {
            vacated_.push_back({packing.add_label(most_links_), packing.add_label(most_links_)});
        }
        const Time fill = longest_fill();
        const bool only_gates = fill == 0 && !circuit_.has_local_tasks && circuit_.finals.empty() &&
                                circuit_.num_wires() == circuit_.num_qubits;
        for (int wire = 0; !only_gates && wire < circuit_.num_wires(); ++wire) {
            done_.push_back(packing.add_cost(horizon + fill));
        }
    }

    int num_times() const { return size_of(free_) + size_of(done_); }
    // If not, a wire is always done when its site is free.
    bool tracks_wires() const { return !done_.empty(); }
    // Whether the label still has the site's time if its qubit is dropped.
    bool remembers(Site site) const { return per_site_ || clocks_.free(site) <= clocks_.floor(); }

    // `sites` are the routing's, less the qubits that are gone. A wire without tasks may be taken
    // as done at `harmless_end` without delaying the makespan. Unused fields get the floor, so
    // that a routing that is later throughout is so in every field.
    void pack(Word* record, std::span<const Site> sites, const Site* image,
              Time harmless_end) const {
        for (int wire = 0; wire < size_of(done_); ++wire) {
            const bool is_gone = wire < circuit_.num_qubits && sites[wire] == kGone;
            done_[wire].put(record, is_gone ? clocks_.floor() : raised_done(wire, harmless_end));
        }
        if (per_site_) {
            for (Site site = 0; site < device_.num_sites(); ++site) {
                free_[image[site]].put(record, raised_free(site));
            }
            return;
        }
        floor_.put(record, clocks_.floor());
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            free_[qubit].put(record,
                             sites[qubit] < 0 ? clocks_.floor() : raised_free(sites[qubit]));
            if (sites[qubit] < 0) continue;
            if (clocks_.vacated(qubit) != kNone && clocks_.free(sites[qubit]) > clocks_.floor()) {
                const auto links = device_.links(image[sites[qubit]]);
                const auto link =
                    std::ranges::find(links, image[clocks_.vacated(qubit)], &Link::to);
                BNB_ASSERT(link != links.end());
                vacated_[qubit].link.put(record, link - links.begin() + 1);
                vacated_[qubit].complement.put(record, most_links_ - (link - links.begin()));
            }
        }
    }

    // The routing must be unpacked already.
    void unpack(const Word* record) {
        clocks_.rewind(0);
        for (int wire = 0; wire < size_of(done_); ++wire) {
            clocks_.set_done(wire, done_[wire].get(record));
        }
        if (per_site_) {
            for (Site site = 0; site < device_.num_sites(); ++site) {
                clocks_.occupy(site, free_[site].get(record));
            }
            return;
        }
        clocks_.raise_floor(floor_.get(record));
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!routing_.is_placed(qubit)) continue;
            const Time free = free_[qubit].get(record);
            const int64_t link = vacated_[qubit].link.get(record);
            const Site vacated =
                link == 0 ? kNone : device_.links(routing_.site(qubit))[link - 1].to;
            clocks_.occupy(routing_.site(qubit), free);
            clocks_.set_vacated(qubit, vacated);
            if (vacated != kNone) clocks_.occupy(vacated, free);
        }
    }

  private:
    // Which neighbour a qubit is leaving, from 1 up, or 0 for none. With its complement beside it,
    // none dominates any, and no neighbour dominates another.
    struct Vacated {
        Field link;
        Field complement;
    };

    Time longest_fill() const {
        Time longest = 0;
        for (const auto& stages : circuit_.stages) {
            for (const Stage& stage : stages) {
                Time fill = 0;
                for (Op op : stage.fillers) fill += circuit_.extremes.most_local_duration(op);
                longest = std::max(longest, fill);
            }
        }
        return longest;
    }

    // Whatever comes next on a site needs a neighbour too, unless it is a local task.
    Time raised_free(Site site) const {
        const Time own = clocks_.free(site);
        if (circuit_.has_local_tasks || device_.degree(site) == 0) return own;
        Time soonest = kInfinite;
        for (const Link& link : device_.links(site)) {
            soonest = std::min(soonest, clocks_.free(link.to));
        }
        return std::max(own, soonest);
    }

    Time raised_done(int wire, Time harmless_end) const {
        Time harmless = clocks_.floor();
        if (routing_.stage(wire).task == kNone) {
            harmless = std::min(harmless, harmless_end);
        } else if (wire < circuit_.num_qubits && routing_.is_placed(wire)) {
            harmless = raised_free(routing_.site(wire));
        }
        return std::max(clocks_.done(wire), harmless);
    }

    const TaskGraph& circuit_;
    const Device& device_;
    const PartialRouting& routing_;
    Clocks& clocks_;
    bool per_site_;
    int most_links_ = 0;
    std::vector<Vacated> vacated_;
    Field floor_;
    std::vector<Field> free_;
    std::vector<Field> done_;
};

}  // namespace bnb
