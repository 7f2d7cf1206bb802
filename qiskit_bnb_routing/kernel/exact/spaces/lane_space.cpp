// The time space for the paper's own setting: at most eight sites, and gates alone. A whole depth
// vector fits one register, so a child is made and bounded without a branch. The moves and the
// bound are those of time_space.cpp and time_bound.cpp.
#include "exact/spaces/spaces.hpp"

#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__

#include <array>
#include <cstring>

#include "exact/spaces/lanes.hpp"

namespace bnb {
namespace {

using namespace lanes;

// Sums of a few such times, and of the mark for "no gate", stay within 16 bits.
constexpr Time kLongestTime = 6000;
constexpr Time kLongestSwap = 700;
constexpr int kNoGate = -16000;
constexpr int kLongestWire = 127;
constexpr int kTicksPerRank = 8;
constexpr uint8_t kEmpty = kCount;

// Small arrays of bytes are kept in words, which are cheaper to change and to copy.
int byte_at(Word bytes, int index) { return static_cast<int>(bytes >> 8 * index & 0xff); }
Word as_byte(int value, int index) { return static_cast<Word>(value) << 8 * index; }

// A record is these words in this order.
struct Record {
    Word occupants;  // By site.
    Word era;
    std::array<int16_t, kCount> free;  // By site.
    Word tasks_left;                   // By qubit.
};

struct State {
    Lanes free;       // By site.
    Lanes site_of;    // By qubit, as a selection.
    Lanes work_done;  // By qubit: the `work_before` of its stage.
    Word occupants;
    Word sites;  // By qubit; kEmpty for none.
    Word tasks_left;
    int slots_left;
};

// What a qubit has ahead of it. Each lane is a partner, and holds one side's work up to their next
// gate, plus that gate's cone.
struct Outlook {
    Lanes own = all(kNoGate);
    Lanes partners = all(kNoGate);
    int work_before = 0;
    int cone = 0;
    int task = kNone;
    Qubit partner = 0;
    int partner_left = 0;  // The partner's tasks left when `task` is its next too.
    int duration = 0;
    int layer = std::numeric_limits<int>::max();
};

// A ready gate whose qubits are adjacent.
struct Runnable {
    int task;
    int start;
    int soonest_swap;   // Of either qubit.
    int after_parting;  // The least time left once a SWAP starts to part its qubits.
    unsigned sites;     // As bits.
};

class LaneSpace final : public Space {
  public:
    LaneSpace(const Scope& scope, const Cones& cones)
        : Space(scope),
          num_qubits_(circuit_.num_qubits),
          swap_(static_cast<int>(circuit_.extremes.least_swap_duration)),
          detour_(circuit_.parting_takes_two_swaps ? 2 * swap_ : swap_),
          time_ordered_(!instance_.layered) {
        for (int word = 0; word < 2; ++word) packing_.add_key(std::numeric_limits<int64_t>::max());
        for (int lane = 0; lane < kCount; ++lane) {
            lane < device_.num_sites() ? packing_.add_cost(0x7fff) : packing_.add_label(0x7fff);
        }
        for (int lane = 0; lane < kCount; ++lane) packing_.add_label(kLongestWire);
        describe_device();
        describe_symmetries();
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) describe_wire(qubit, cones);
    }

  private:
    static constexpr Work kWorkPerChild = 40;
    static constexpr Work kWorkPerChildQubit = 10;

    void describe_device() {
        for (Site site = 0; site < device_.num_sites(); ++site) {
            on_device_ |= only(site);
            for (Site other = 0; other < device_.num_sites(); ++other) {
                const int moves = std::max(device_.distance(site, other) - 1, 0);
                approach_[site][other] = static_cast<int16_t>(moves * swap_);
                most_moves_ = std::max(most_moves_, moves);
            }
            neighbours_.resize(std::max(size_of(neighbours_), device_.degree(site)));
        }
        for (int turn = 0; turn < size_of(neighbours_); ++turn) {
            for (Site site = 0; site < kCount; ++site) {
                const bool real = site < device_.num_sites();
                neighbours_[turn][site] =
                    selecting(real ? device_.links(site)[turn % device_.degree(site)].to : kNone);
            }
        }
    }

    void describe_symmetries() {
        for (int symmetry = 0; symmetry < scope_.symmetries.count(); ++symmetry) {
            Bytes bytes{0, 1, 2, 3, 4, 5, 6, 7};
            Lanes whole = all(selecting(kNone));
            for (Site site = 0; site < device_.num_sites(); ++site) {
                const Site image = scope_.symmetries.image(symmetry)[site];
                bytes[image] = static_cast<uint8_t>(site);
                whole[image] = selecting(site);
            }
            moved_bytes_.push_back(bytes);
            moved_lanes_.push_back(whole);
        }
    }

    void describe_wire(Qubit qubit, const Cones& cones) {
        const auto cone_of = [&](int task) { return std::min(cones[task], kLongestTime); };
        outlooks_[qubit].resize(circuit_.length(qubit) + 1);
        for (const Stage& stage : circuit_.stages[qubit]) {
            Outlook& outlook = outlooks_[qubit][stage.tasks_left];
            outlook.work_before = static_cast<int>(stage.work_before);
            if (stage.task == kNone) continue;
            const Meeting& next = stage.meetings[0];
            outlook.task = stage.task;
            outlook.cone = static_cast<int>(cone_of(stage.task));
            outlook.partner = next.partner;
            outlook.partner_left = circuit_.length(next.partner) - next.partner_index;
            outlook.duration = static_cast<int>(circuit_.tasks[stage.task].least_duration);
            outlook.layer = stage.lowest_layer;
            for (const Meeting& meeting : stage.upward_meetings) {
                outlook.own[meeting.partner] =
                    static_cast<int16_t>(meeting.own_work + cone_of(meeting.task));
                outlook.partners[meeting.partner] =
                    static_cast<int16_t>(meeting.partner_work + cone_of(meeting.task));
            }
        }
    }

    const Outlook& outlook(const State& state, Qubit qubit) const {
        return outlooks_[qubit][byte_at(state.tasks_left, qubit)];
    }

    State make_state(Word occupants, Lanes free, Word tasks_left) const {
        State state{free,
                    all(selecting(kNone)),
                    {},
                    kEmpty * 0x0101010101010101,
                    kEmpty * 0x0101010101010101,
                    tasks_left,
                    0};
        for (Site site = 0; site < kCount; ++site) {
            if (const Qubit qubit = byte_at(occupants, site); qubit != kEmpty) {
                move(state, qubit, site);
            }
        }
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) {
            state.work_done |= only(qubit) & all(outlook(state, qubit).work_before);
            state.slots_left += byte_at(tasks_left, qubit);
        }
        return state;
    }

    // Leaves the qubit's old site as it is.
    static void move(State& state, Qubit qubit, Site site) {
        state.occupants ^= as_byte(byte_at(state.occupants, site) ^ qubit, site);
        if (qubit == kEmpty) return;
        state.sites ^= as_byte(byte_at(state.sites, qubit) ^ site, qubit);
        state.site_of = only(qubit) ? all(selecting(site)) : state.site_of;
    }

    void start() override {
        Word tasks_left = 0;
        for (const Task& gate : circuit_.tasks) {
            if (is_cone() && !scope_.cone[gate.number]) continue;
            tasks_left += as_byte(1, gate.qubit(0)) + as_byte(1, gate.qubit(1));
        }
        State state = make_state(kEmpty * 0x0101010101010101, Lanes{}, tasks_left);
        forget_runnable_gates();
        if (is_cone()) return try_gate(state, circuit_.tasks[scope_.apex].qubit(0));
        for (Qubit qubit = 0; qubit < size_of(instance_.fixed_layout); ++qubit) {
            move(state, qubit, instance_.fixed_layout[qubit]);
            record_step(Step::place(qubit, instance_.fixed_layout[qubit]));
        }
        offer(state, 0);
    }

    void expand_state(const Word* words) override {
        Record record;
        std::memcpy(&record, words, sizeof record);
        const State state =
            make_state(record.occupants, std::bit_cast<Lanes>(record.free), record.tasks_left);
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) {
            next_cones_[qubit] = outlook(state, qubit).cone;
        }
        unsigned ready = ready_gates(state);
        find_runnable_gates(state, ready);
        for (; ready != 0; ready &= ready - 1) try_gate(state, std::countr_zero(ready));
        for (Arc arc = 0; arc < device_.num_arcs(); arc += 2) {
            try_swap(state, device_.tail(arc), device_.head(arc));
        }
    }

    // One bit for each ready gate, at its lower qubit.
    unsigned ready_gates(const State& state) const {
        int open_layer = std::numeric_limits<int>::max();
        for (Qubit qubit = 0; !time_ordered_ && qubit < num_qubits_; ++qubit) {
            open_layer = std::min(open_layer, outlook(state, qubit).layer);
        }
        unsigned ready = 0;
        for (Qubit qubit = 0; qubit < num_qubits_; ++qubit) {
            const Outlook& next = outlook(state, qubit);
            ready |= unsigned((next.partner > qubit) & (next.layer <= open_layer) &
                              (byte_at(state.tasks_left, next.partner) == next.partner_left))
                     << qubit;
        }
        return ready;
    }

    bool are_adjacent(Site first, Site second) const {
        return first != kEmpty && second != kEmpty && device_.distance(first, second) == 1;
    }

    void find_runnable_gates(const State& state, unsigned ready) {
        forget_runnable_gates();
        for (; ready != 0; ready &= ready - 1) {
            const Outlook& gate = outlook(state, std::countr_zero(ready));
            const Site first = byte_at(state.sites, std::countr_zero(ready));
            const Site second = byte_at(state.sites, gate.partner);
            if (!are_adjacent(first, second)) continue;
            const int start = std::max(state.free[first], state.free[second]);
            const int soonest_swap = std::min(state.free[first], state.free[second]);
            runnable_[num_runnable_++] = {gate.task, start, soonest_swap, detour_ + gate.cone,
                                          1u << first | 1u << second};
            if (time_ordered_ && start + gate.duration < deadline_) {
                deadline_ = start + gate.duration;
                urgent_ = gate.task;
            }
        }
    }

    void forget_runnable_gates() {
        num_runnable_ = 0;
        deadline_ = kLongestTime;
        urgent_ = kNone;
    }

    // A gate that could go before this move had better do so, unless a SWAP parts its qubits first.
    // Exchanging the two is no such SWAP, as that could as well follow the gate.
    int bound_for_passing_over(int start, int task, unsigned swapped_sites) const {
        int bound = 0;
        for (const Runnable& gate : std::span(runnable_).first(num_runnable_)) {
            const bool goes_first =
                time_ordered_ && gate.start != start ? gate.start < start : gate.task < task;
            int parting = time_ordered_ ? start : gate.soonest_swap;
            if (swapped_sites == gate.sites) parting = start + swap_;
            bound = std::max(bound, goes_first ? parting + gate.after_parting : 0);
        }
        return bound;
    }

    void try_gate(const State& state, Qubit qubit) {
        const Qubit partner = outlook(state, qubit).partner;
        const Site first = byte_at(state.sites, qubit);
        const Site second = byte_at(state.sites, partner);
        if (first != kEmpty && second != kEmpty) {
            if (device_.distance(first, second) == 1) append_gate(state, qubit, first, second);
            return;
        }
        const Qubit newcomer = first == kEmpty ? qubit : partner;
        const Site beside = first == kEmpty ? second : first;
        for (Site site = 0; site < device_.num_sites(); ++site) {
            if (byte_at(state.occupants, site) != kEmpty) continue;
            if (beside != kEmpty && device_.distance(site, beside) != 1) continue;
            State placed = state;
            move(placed, newcomer, site);
            with_step(Step::place(newcomer, site), [&] { try_gate(placed, qubit); });
        }
    }

    void append_gate(State state, Qubit qubit, Site first, Site second) {
        const Outlook& gate = outlook(state, qubit);
        const int start = std::max(state.free[first], state.free[second]);
        if (gate.task != urgent_ &&
            (start >= deadline_ || leaves_out(bound_for_passing_over(start, gate.task, 0)))) {
            return;
        }
        state.free = only(first) | only(second) ? all(start + gate.duration) : state.free;
        state.tasks_left -= as_byte(1, qubit) + as_byte(1, gate.partner);
        state.slots_left -= 2;
        state.work_done += (only(qubit) | only(gate.partner)) & all(gate.duration);
        with_step(Step::run(circuit_.tasks[gate.task].op), [&] { offer(state, start); });
    }

    void try_swap(const State& parent, Site from, Site to) {
        const int start = std::max(parent.free[from], parent.free[to]);
        const Qubit first = byte_at(parent.occupants, from);
        const Qubit second = byte_at(parent.occupants, to);
        if (start >= deadline_ || first == second) return;
        // Many SWAPs fail this test, which needs no change to the state.
        const int bound =
            std::max(start + swap_ + std::max(next_cones_[first], next_cones_[second]),
                     bound_for_passing_over(start, circuit_.num_tasks(), 1u << from | 1u << to));
        if (leaves_out(bound)) return;
        State state = parent;
        state.free = only(from) | only(to) ? all(start + swap_) : state.free;
        move(state, first, to);
        move(state, second, from);
        with_step(Step::swap(from, to), [&] { offer(state, start); });
    }

    void offer(const State& state, int start) {
        if (state.slots_left == 0) return add_goal(highest(state.free));
        charge(kWorkPerChild + kWorkPerChildQubit * num_qubits_);
        const Lanes floor = all(time_ordered_ ? start : 0);
        Lanes soonest = all(0x7fff);
        for (Lanes neighbour : neighbours_) soonest = min(soonest, pick(state.free, neighbour));
        const Lanes free = max(max(state.free, soonest), floor) & on_device_;
        const int bound = most_moves_ < 4   ? estimate<1>(state, free, floor)
                          : most_moves_ < 6 ? estimate<2>(state, free, floor)
                                            : estimate<3>(state, free, floor);
        if (!leaves_out(bound)) add_child(state, free, bound, start);
    }

    // `kHandovers` is half the moves that two qubits can need, rounded down, or more.
    template <int kHandovers>
    int estimate(const State& state, Lanes free, Lanes floor) const {
        const Lanes origins = max(pick(free, state.site_of), floor) - state.work_done;
        const Lanes swap = all(swap_);
        Lanes bound = free;
        for (Qubit qubit = 0; qubit < num_qubits_ - 1; ++qubit) {
            const Outlook& ahead = outlook(state, qubit);
            const Lanes own = pick(origins, all(selecting(qubit))) + ahead.own;
            const Lanes other = origins + ahead.partners;
            // The earlier qubit makes all moves at first, then hands them over one by one.
            Lanes later = max(own, other);
            Lanes earlier =
                min(own, other) + pick(approach_[byte_at(state.sites, qubit)], state.site_of);
            Lanes met = max(later, earlier);
            for (int handed = 0; handed < kHandovers; ++handed) {
                later += swap;
                earlier -= swap;
                met = min(met, max(later, earlier));
            }
            bound = max(bound, met);
        }
        return highest(bound);
    }

    void add_child(const State& state, Lanes free, int bound, int start) {
        const Bytes occupants =
            std::bit_cast<Bytes>(std::array<Word, 2>{without_finished(state), 0});
        int best = 0;
        Word least = ~Word{0};
        for (int symmetry = 0; symmetry < size_of(moved_bytes_); ++symmetry) {
            const Word moved =
                std::bit_cast<std::array<Word, 2>>(pick(occupants, moved_bytes_[symmetry]))[0];
            best = moved < least ? symmetry : best;
            least = std::min(least, moved);
        }
        const auto era = static_cast<uint32_t>(state.slots_left / kSlotsPerTimeEra);
        // Early nodes first, since they are the ones that dominate.
        const auto rank = static_cast<uint32_t>(start / kTicksPerRank);
        const Record record{
            least, era, std::bit_cast<std::array<int16_t, kCount>>(pick(free, moved_lanes_[best])),
            state.tasks_left};
        add_record(bound, rank, best,
                   [&](Word* words) { std::memcpy(words, &record, sizeof record); });
    }

    // A finished qubit is as good as an empty site, once no other needs one.
    Word without_finished(const State& state) const {
        constexpr Word kLowBits = 0x0101010101010101;
        const Word unfinished = (state.tasks_left + 0x7f * kLowBits) >> 7 & kLowBits;
        const Word unplaced = state.sites / kEmpty & kLowBits;
        Word occupants = state.occupants;
        if ((unfinished & unplaced) != 0) return occupants;
        for (Word finished = kLowBits & ~unfinished & ~unplaced; finished != 0;
             finished &= finished - 1) {
            const Qubit qubit = std::countr_zero(finished) / 8;
            occupants ^= as_byte(qubit ^ kEmpty, byte_at(state.sites, qubit));
        }
        return occupants;
    }

    int num_qubits_;
    int swap_;
    int detour_;
    bool time_ordered_;
    Lanes on_device_{};
    std::array<Lanes, kCount + 1> approach_{};  // The time of the SWAPs between two sites.
    int most_moves_ = 0;
    std::vector<Lanes> neighbours_;   // Selections that together give each site all its neighbours.
    std::vector<Bytes> moved_bytes_;  // Per symmetry, the selection that applies it.
    std::vector<Lanes> moved_lanes_;
    std::array<std::vector<Outlook>, kCount> outlooks_;  // By qubit and tasks left.
    std::array<int, kCount + 1> next_cones_{};           // By qubit, at the node being expanded.
    std::array<Runnable, kCount / 2> runnable_{};
    int num_runnable_ = 0;
    int urgent_ = kNone;
    Time deadline_ = 0;
};

bool fits_lanes(const Scope& scope) {
    const TaskGraph& circuit = scope.circuit;
    const Device& device = circuit.device;
    const Instance& instance = circuit.instance;
    const Time swap = circuit.extremes.least_swap_duration;
    if (device.num_sites() > kCount || device.num_edges() == 0 || scope.cutoff > kLongestTime ||
        swap > kLongestSwap || circuit.has_local_tasks || circuit.has_merges || circuit.reorders ||
        instance.has_bridges || !circuit.finals.empty() ||
        circuit.num_wires() != circuit.num_qubits) {
        return false;
    }
    for (Site site = 0; site < device.num_sites(); ++site) {
        if (device.distance(0, site) == Device::kUnreachable) return false;
    }
    const auto is_plain = [](const Stage& stage) {
        return stage.fillers.empty() && stage.tasks_left <= kLongestWire &&
               stage.work_before <= kLongestTime;
    };
    return std::ranges::all_of(instance.swap_durations, [&](Time time) { return time == swap; }) &&
           std::ranges::all_of(circuit.tasks,
                               [&](const Task& task) {
                                   return instance.operations[task.op].duration.row == kNone;
                               }) &&
           std::ranges::all_of(circuit.stages, [&](const auto& stages) {
               return std::ranges::all_of(stages, is_plain);
           });
}

}  // namespace

std::unique_ptr<Space> make_lane_space(const Scope& scope, const Cones& cones) {
    return fits_lanes(scope) ? std::make_unique<LaneSpace>(scope, cones) : nullptr;
}

}  // namespace bnb

#else

// Without vector extensions, as in MSVC, the general time space does the same search.
std::unique_ptr<bnb::Space> bnb::make_lane_space(const Scope&, const Cones&) { return nullptr; }

#endif
