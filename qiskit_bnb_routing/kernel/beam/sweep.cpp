#include "beam/sweep.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "beam/work.hpp"

namespace bnb::beam {
namespace {

// Many moves lead to a state that another has reached, so more are listed than will be made.
constexpr int kMovesPerState = 3;
// Recent states are remembered for about this many levels, which keeps the beam from circling.
constexpr size_t kVisitsPerState = 32;
constexpr int kHistoryPerState = 64;
// All that a state needs besides itself and its successor.
constexpr size_t kOtherBytesPerState = 4096;
// Where moves differ in cost, the first state to finish need not be the best.
constexpr int kLevelsAfterFinish = 6;

}  // namespace

Sweep::Sweep(const Context& context, Route opening, const Style& style, int width, uint64_t seed,
             size_t memory)
    : context_(context),
      queues_(context.queues(opening.backward)),
      style_(style),
      width_(width),
      memory_(memory),
      route_(std::move(opening)),
      rules_(context, route_.backward, style.lateness_weight > 0,
             style.keeps_order ? 0 : style.crowding),
      scorer_(context, rules_, style_, route_.first_layout, seed) {
    require_connected(context.guide, route_.first_layout);
    levels_.resize(scorer_.full_stride() + 1);
    if (!route_.hops.empty()) style_.anchor_pull = 0;
}

void Sweep::step() {
    if (phase_ == Phase::kOpen) {
        open();
    } else if (phase_ == Phase::kAdvance) {
        if (cursor_ < moves_.size()) make_move(moves_[cursor_++]);
        if (cursor_ == moves_.size()) end_level();
    } else {
        expand();
    }
    work_ += scorer_.take_work();
}

void Sweep::open() {
    if (level(0).states.empty()) {
        std::vector<Site> layout = route_.first_layout;
        if (style_.anchor_pull > 0) std::ranges::fill(layout, context_.device.nowhere());
        level(0).states.push_back(rules_.start(layout));
        work_ += work::kSweep + work::kPrepareSlot * size_of(queues_.entries);
        charge_for_nodes_run();
    }
    State& state = level(0).states[0];
    if (cursor_ < route_.hops.size() && !rules_.finished(state)) return follow_opening(state);
    route_.hops.resize(cursor_);
    std::erase_if(route_.hops, [](const Hop& hop) { return hop.arc == kNone; });

    const size_t most_states = memory_ / (levels_.size() * state.bytes() + kOtherBytesPerState);
    width_ = static_cast<int>(std::clamp<size_t>(most_states, 1, width_));
    visits_.resize(std::bit_ceil(kVisitsPerState * std::min(width_, 1 << 16) + 256));
    work_ += size_of(visits_);
    // Long enough to cross the device.
    const Device& device = *context_.guide.device;
    for (Site site : route_.first_layout) {
        const Site root = context_.device.island(site)[0];
        patience_ = std::max(patience_, device.distance(root, site));
    }
    patience_ = (10 + 2 * patience_) * scorer_.full_stride();
    if (rules_.finished(state)) {
        record_finish(state);
    } else {
        level(0).size = 1;
        furthest_ = state;
    }
    end_level();
}

void Sweep::follow_opening(State& state) {
    Hop& hop = route_.hops[cursor_++];
    work_ += work::kMakeMove;
    if (hop.bridged == kNone) {
        rules_.swap(state, hop.arc);
    } else if (const int gate = bridged_node(queues_, hop); rules_.awaits(state, gate)) {
        rules_.bridge(state, gate, hop.arc);
    } else {
        // Read from this end, the gate found its qubits coupled before its bridge came.
        hop.arc = kNone;
        return;
    }
    charge_for_nodes_run();
}

uint64_t Sweep::hash_after(const Move& move) {
    const State& parent = parent_of(move);
    if (move.kind == Move::kSwap) return rules_.hash_after_swap(parent, move.target);
    if (move.kind == Move::kBridge) return rules_.hash_after_running(parent, move.subject);
    return rules_.hash_after_placing(parent, move.subject, move.target);
}

bool Sweep::is_new(uint64_t hash, double overhead) {
    Visit& visit = visits_[hash & (visits_.size() - 1)];
    const Visit now{static_cast<uint32_t>(hash >> 32), static_cast<float>(overhead)};
    if (visit.check == now.check && visit.overhead <= now.overhead) return false;
    visit = now;
    return true;
}

int Sweep::leading_age() {
    for (int age = 1; age < size_of(levels_); ++age) {
        if (level(age).size > 0) return age;
    }
    return kNone;
}

void Sweep::expand() {
    if (age_ == size_of(levels_) || levels_stalled_ > patience_) return choose_moves();
    if (const int index = static_cast<int>(cursor_++); index < level(age_).size) {
        scorer_.offer_moves(level(age_).states[index], index, age_, shortlist_);
    } else {
        ++age_;
        cursor_ = 0;
    }
}

void Sweep::choose_moves() {
    moves_.clear();
    for (const Move& move : shortlist_.sorted()) {
        const double overhead = parent_of(move).overhead + move.overhead;
        if (is_new(hash_after(move), overhead)) moves_.push_back(move);
        work_ += work::kChooseMove;
        if (size_of(moves_) == width_) break;
    }
    const int oldest = size_of(levels_) - 1;
    const bool is_stuck = levels_stalled_ > patience_ || leading_age() == oldest;
    if (moves_.empty() && is_stuck && value_ == kUnfinished) force_progress();
    children_left_.assign(level(oldest).size, 0);
    for (const Move& move : moves_) {
        if (is_last_use(move)) ++children_left_[move.parent / kLongestStride];
    }
    phase_ = Phase::kAdvance;
    cursor_ = 0;
}

// Drops the moves made since the last progress, and from there goes straight for a gate.
void Sweep::force_progress() {
    const int oldest = size_of(levels_) - 1;
    std::swap(level(leading_age()), level(oldest));
    for (int age = 1; age <= oldest; ++age) level(age).size = age == oldest;
    State& state = level(oldest).states[0];
    if (!std::exchange(forcing_, true)) state = furthest_;
    levels_stalled_ = patience_ + 1;
    moves_.push_back(scorer_.sure_move(state));
    moves_[0].parent = oldest - 1;
}

void Sweep::make_move(const Move& move) {
    Level& next = level(0);
    if (size_of(next.states) == next.size) next.states.emplace_back();
    State& state = next.states[next.size];
    if (is_last_use(move) && --children_left_[move.parent / kLongestStride] == 0) {
        std::swap(state, parent_of(move));
    } else {
        state = parent_of(move);
        work_ += static_cast<Work>(state.bytes() / work::kBytesCopiedPerUnit);
    }
    if (move.kind == Move::kPlace) {
        rules_.place(state, move.subject, move.target);
    } else if (move.kind == Move::kBridge) {
        rules_.bridge(state, move.subject, move.target);
        state.mark = history_.add(state.mark, {move.target, queues_.nodes[move.subject].op});
    } else {
        rules_.swap(state, move.target);
        state.mark = history_.add(state.mark, {move.target});
    }
    scorer_.settle(state, move);
    work_ += work::kMakeMove;
    ++nodes_;
    charge_for_nodes_run();

    // The hash that chose the move stands, unless more gates ran than a bridge's own.
    const bool ran_gates = size_of(rules_.nodes_run()) > (move.kind == Move::kBridge);
    if (rules_.finished(state)) {
        record_finish(state);
    } else if (!ran_gates || is_new(state.hash, state.overhead) || next.size == 0) {
        ++next.size;
        note_progress(state);
    }
}

// On a wide circuit many SWAPs may pass between gates, so a fall in tension counts as well. That
// cannot go on for ever, as tension has a floor.
void Sweep::note_progress(const State& state) {
    if (state.gates_run > furthest_.gates_run) {
        furthest_ = state;
        work_ += static_cast<Work>(state.bytes() / work::kBytesCopiedPerUnit);
        least_tension_ = std::numeric_limits<float>::infinity();
        forcing_ = false;
    } else if (!forcing_ && state.tension + 1 < least_tension_) {
        least_tension_ = state.tension;
    } else {
        return;
    }
    levels_stalled_ = 0;
}

void Sweep::charge_for_nodes_run() {
    for (int node : rules_.nodes_run()) work_ += work::kRunMember * queues_.nodes[node].num_members;
}

void Sweep::record_finish(const State& state) {
    work_ += work::kScanQubit * queues_.num_qubits;
    levels_to_go_ = std::min(levels_to_go_, kLevelsAfterFinish * scorer_.full_stride());
    const double value = rules_.value(state);
    if (value >= value_) return;
    value_ = value;
    best_ = state;
}

void Sweep::end_level() {
    std::rotate(levels_.begin(), levels_.end() - 1, levels_.end());
    level(0).size = 0;
    ++levels_stalled_;
    work_ += work::kLevel;
    age_ = leading_age();
    if (age_ == kNone || --levels_to_go_ == 0) return conclude();
    if (history_.size() > history_limit_) forget_dead_ends();
    scorer_.follow(level(age_).states[0]);
    shortlist_.reset(kMovesPerState * width_ + 2);
    phase_ = Phase::kExpand;
    cursor_ = 0;
}

void Sweep::forget_dead_ends() {
    work_ += work::kKeepMove * history_.size();
    std::vector<History::Mark*> marks{&best_.mark, &furthest_.mark};
    for (Level& each : levels_) {
        for (int index = 0; index < each.size; ++index) marks.push_back(&each.states[index].mark);
    }
    history_.keep_only(marks);
    history_limit_ = 2 * history_.size() + kHistoryPerState * size_of(marks) + 4096;
}

void Sweep::conclude() {
    const std::vector<Hop> found = history_.hops_to(best_.mark);
    route_.hops.insert(route_.hops.end(), found.begin(), found.end());
    if (style_.anchor_pull > 0) trace_back_to_start();
    levels_.clear();
    plan_ = complete(context_.judge, outline_of(context_, route_));
    work_ += work::kPlanStep * (size_of(plan_.steps) + size_of(route_.hops) + queues_.num_gates);
    done_ = true;
}

// Qubits without gates take the best sites left. Then every qubit starts where its site did.
void Sweep::trace_back_to_start() {
    const WeightedDevice& weighted = context_.device;
    const Device& device = *context_.guide.device;
    Route back{!route_.backward, {}, {route_.hops.rbegin(), route_.hops.rend()}};
    std::vector<std::pair<float, Site>> vacant;
    for (Site site = 0; site < device.num_sites(); ++site) {
        if (best_.occupants[site] == kVacant)
            vacant.emplace_back(weighted.readout_cost(site), site);
    }
    std::sort(vacant.begin(), vacant.end());
    auto next_vacant = vacant.begin();
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Site site = best_.tracks[qubit].site;
        back.first_layout.push_back(site == weighted.nowhere() ? next_vacant++->second : site);
    }
    route_.first_layout = last_layout(device, back);
}

}  // namespace bnb::beam
