#include "exact/rewiring/rewiring.hpp"

#include <algorithm>
#include <utility>

namespace bnb {

Rewirer::Rewirer(const Instance& instance, Monitor& monitor)
    : monitor_(monitor),
      skeleton_(instance),
      agenda_(skeleton_),
      shapes_(*instance.device, monitor),
      is_unordered_(size_of(agenda_.ready()) == skeleton_.num_nodes() && !instance.layered &&
                    !instance.has_bridges),
      cones_(skeleton_.num_nodes(), 0),
      heights_(skeleton_.depths(true)) {}

Finding Rewirer::decide(int moves, Work work) {
    if (std::exchange(moves_, moves) != moves) question_ = {};
    question_.bookmark.open(monitor_.work() + work);
    Finding finding;
    const bool found = is_unordered_ ? search_in_any_order(moves, question_, finding.plan)
                                     : search_in_order(agenda_, moves, question_, &finding.plan);
    if (question_.bookmark.paused()) return finding;
    finding.impossible = !found && !question_.is_unsure;
    moves_ = kNone;
    return finding;
}

void Rewirer::set_cone(Op op, int swaps) {
    const int node = skeleton_.node_of(op);
    if (node == kNone || skeleton_.order.reorders() || skeleton_.instance.has_bridges) return;
    cones_[node] = std::max(cones_[node], swaps);
}

bool Rewirer::realise(const Wiring& wiring, Outline outline, Question& question,
                      std::optional<Plan>* plan) {
    std::vector<Site> sites;
    const Verdict verdict = shapes_.find(wiring.pattern(), sites);
    question.is_unsure |= verdict == Verdict::kUnknown;
    if (verdict != Verdict::kFound || plan == nullptr) return verdict == Verdict::kFound;
    for (Site& site : outline.initial_layout) site = site == kUnplaced ? kUnplaced : sites[site];
    for (Step& step : outline.steps) step.rename_sites(sites);
    place_remaining(skeleton_.instance, outline);
    *plan = complete(skeleton_.instance, outline);
    return true;
}

}  // namespace bnb
