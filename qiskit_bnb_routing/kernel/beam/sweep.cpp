#include "beam/sweep.hpp"

#include <algorithm>
#include <bit>
#include <utility>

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

Sweep::Sweep(const Arena& arena, Route opening, const Settings& settings, size_t memory)
    : arena_(arena),
      circuit_(arena.circuit(opening.backward)),
      settings_(settings),
      memory_(memory),
      route_(std::move(opening)),
      rules_(arena.instance, circuit_, arena.terrain, settings.haste > 0),
      scout_(arena, circuit_, rules_, settings_, route_.first_layout) {
    levels_.resize(rules_.full_stride() + 1);
    if (!route_.swaps.empty()) settings_.tether = 0;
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
    work_ += scout_.take_work();
}

void Sweep::open() {
    if (level(0).states.empty()) {
        std::vector<Site> layout = route_.first_layout;
        if (settings_.tether > 0) std::ranges::fill(layout, arena_.terrain.nowhere());
        level(0).states.push_back(rules_.start(layout));
        work_ += 2000 + 10 * size_of(circuit_.entries);
        charge_for_nodes_run();
    }
    State& state = level(0).states[0];
    if (cursor_ < route_.swaps.size() && !rules_.finished(state)) {
        rules_.swap(state, route_.swaps[cursor_++]);
        work_ += 50;
        charge_for_nodes_run();
        return;
    }
    route_.swaps.resize(cursor_);

    const size_t most_states = memory_ / (levels_.size() * state.bytes() + kOtherBytesPerState);
    settings_.width = static_cast<int>(std::clamp<size_t>(most_states, 1, settings_.width));
    visits_.resize(std::bit_ceil(kVisitsPerState * std::min(settings_.width, 1 << 16) + 256));
    work_ += size_of(visits_);
    // Long enough to cross the device.
    const Device& device = *arena_.instance.device;
    for (Site site : route_.first_layout) {
        const Site root = arena_.terrain.island(site)[0];
        patience_ = std::max(patience_, device.distance(root, site));
    }
    patience_ = (10 + 2 * patience_) * rules_.full_stride();
    if (rules_.finished(state)) {
        record_finish(state);
    } else {
        level(0).size = 1;
        furthest_ = state;
    }
    end_level();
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
        scout_.offer_moves(level(age_).states[index], index, age_, shortlist_);
    } else {
        ++age_;
        cursor_ = 0;
    }
}

void Sweep::choose_moves() {
    moves_.clear();
    for (const Move& move : shortlist_.sorted()) {
        const State& parent = parent_of(move);
        const bool is_swap = move.arc != kNone;
        const uint64_t hash = is_swap ? rules_.hash_after_swap(parent, move.arc)
                                      : rules_.hash_after_placing(parent, move.qubit, move.site);
        const double added = is_swap ? rules_.effect(parent, move.arc).overhead : 0;
        if (is_new(hash, parent.overhead + added)) moves_.push_back(move);
        work_ += 160;
        if (size_of(moves_) == settings_.width) break;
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
    moves_.push_back(scout_.sure_move(state));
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
        work_ += static_cast<Work>(state.bytes() / 16);
    }
    if (move.arc == kNone) {
        rules_.place(state, move.qubit, move.site);
    } else {
        rules_.swap(state, move.arc);
    }
    scout_.settle(state, move);
    state.mark = history_.add(state.mark, move.arc);
    work_ += 200;
    ++nodes_;
    charge_for_nodes_run();

    const bool ran_gates = !rules_.nodes_run().empty();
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
        work_ += static_cast<Work>(state.bytes() / 16);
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
    for (int node : rules_.nodes_run()) work_ += 25 * circuit_.nodes[node].num_members;
}

void Sweep::record_finish(const State& state) {
    work_ += 5 * circuit_.num_qubits;
    levels_to_go_ = std::min(levels_to_go_, kLevelsAfterFinish * rules_.full_stride());
    const double value = rules_.value(state);
    if (value >= value_) return;
    value_ = value;
    best_ = state;
}

void Sweep::end_level() {
    std::rotate(levels_.begin(), levels_.end() - 1, levels_.end());
    level(0).size = 0;
    ++levels_stalled_;
    work_ += 200;
    age_ = leading_age();
    if (age_ == kNone || --levels_to_go_ == 0) return conclude();
    if (history_.size() > history_limit_) forget_dead_ends();
    scout_.follow(level(age_).states[0]);
    shortlist_.reset(kMovesPerState * settings_.width + 2);
    phase_ = Phase::kExpand;
    cursor_ = 0;
}

void Sweep::forget_dead_ends() {
    work_ += 5 * history_.size();
    std::vector<History::Mark*> marks{&best_.mark, &furthest_.mark};
    for (Level& each : levels_) {
        for (int index = 0; index < each.size; ++index) marks.push_back(&each.states[index].mark);
    }
    history_.keep_only(marks);
    history_limit_ = 2 * history_.size() + kHistoryPerState * size_of(marks) + 4096;
}

void Sweep::conclude() {
    const std::vector<Arc> found = history_.swaps_to(best_.mark);
    route_.swaps.insert(route_.swaps.end(), found.begin(), found.end());
    work_ += 10 * size_of(route_.swaps);
    if (settings_.tether > 0) {
        // Qubits without gates take the best sites left; then all are traced back to the start.
        const Terrain& terrain = arena_.terrain;
        const Device& device = *arena_.instance.device;
        Route back{!route_.backward, {}, {route_.swaps.rbegin(), route_.swaps.rend()}};
        std::vector<Site> vacant;
        for (Site site = 0; site < device.num_sites(); ++site) {
            if (best_.occupants[site] == kNone) vacant.push_back(site);
        }
        std::ranges::stable_sort(vacant, {}, [&](Site site) { return terrain.readout_cost(site); });
        auto next_vacant = vacant.begin();
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            const Site site = best_.tracks[qubit].site;
            back.first_layout.push_back(site == terrain.nowhere() ? *next_vacant++ : site);
        }
        route_.first_layout = last_layout(device, back);
    }
    levels_.clear();
    done_ = true;
}

}  // namespace bnb::beam
