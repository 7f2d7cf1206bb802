#include "exact/flood/flood.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "exact/partial_routing.hpp"

namespace bnb {
namespace {

constexpr int kBlockSize = 1024;
constexpr int kBlocksPerRound = 16;
constexpr double kMostLayouts = 50e6;
constexpr Work kWorkToClassify = 60;
constexpr Work kWorkToDescribeEdge = 25;
constexpr Work kWorkPerEdge = 9;
constexpr Work kWorkPerFrontier = 45;
// Short lists are copied this many at a time, whatever their length, which spares a branch.
constexpr size_t kCopied = 8;
constexpr int kLayoutsAhead = 4;

}  // namespace

Flood::Flood(const TaskGraph& circuit, const Symmetries& symmetries, const Cones& cones)
    : circuit_(circuit), symmetries_(symmetries), cones_(cones) {
    std::vector<int> tokens(circuit.num_qubits, kNone);
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        if (!circuit.stages[qubit][0].has_gates_left) continue;
        tokens[qubit] = size_of(qubits_);
        qubits_.push_back(qubit);
    }
    const int sites = circuit.device.num_sites();
    const bool is_plain = !circuit.reorders && !circuit.instance.has_bridges;
    if (is_plain && !qubits_.empty() && sites <= Layouts::kMostSites &&
        size_of(qubits_) <= Frontiers::kMostQubits &&
        Layouts::count_all(sites, size_of(qubits_)) <= kMostLayouts) {
        frontiers_.emplace(circuit, tokens);
    }
}

std::optional<Work> Flood::expected_work(Cost upper_bound, size_t memory) const {
    if (!frontiers_ || frontiers_->size() == 0) return std::nullopt;
    const double all = Layouts::count_all(circuit_.device.num_sites(), size_of(qubits_));
    const double classes = all / (circuit_.instance.fixed_layout.empty() ? symmetries_.count() : 1);
    const auto levels = static_cast<double>(upper_bound);
    const int edges = circuit_.device.num_edges();
    const double bytes =
        4 * all + classes * (16 + 4 * edges + 8 * frontiers_->words() + 8 * levels);
    if (bytes > static_cast<double>(memory)) return std::nullopt;
    return static_cast<Work>(all * kWorkToClassify + classes * edges * kWorkToDescribeEdge +
                             classes * levels * (edges * kWorkPerEdge + 2 * kWorkPerFrontier));
}

int Flood::num_blocks() const { return (layouts_->size() + kBlockSize - 1) / kBlockSize; }

Status Flood::run(Cost upper_bound, Work work, Monitor& monitor) {
    const Work until = monitor.work() + work;
    Team team(monitor.threads());
    if (!prepare(until, monitor, team)) return Status::kPaused;
    while (!plan_ && lower_bound_ < upper_bound) {
        if (!monitor.running() || monitor.work() >= until) return Status::kPaused;
        if (bytes_ > monitor.memory_limit()) return Status::kOutOfMemory;
        if (filled_ == 0) begin_level(upper_bound);
        const int count = std::min(kBlocksPerRound, num_blocks() - filled_);
        team.for_each(count, [&](int block, int) { fill_block(filled_ + block); });
        for (const Block& block : std::span(levels_.back()).subspan(filled_, count)) {
            bytes_ +=
                block.frontiers.size() * sizeof(Frontier) + block.starts.size() * sizeof(uint32_t);
            monitor.charge(block.work, block.starts.back());
        }
        filled_ += count;
        if (filled_ == num_blocks()) close_level(upper_bound);
    }
    return Status::kFinished;
}

bool Flood::prepare(Work until, Monitor& monitor, Team& team) {
    const bool is_fixed = !circuit_.instance.fixed_layout.empty();
    if (!layouts_) {
        layouts_.emplace(circuit_.device, size_of(qubits_), is_fixed ? nullptr : &symmetries_);
    }
    while (described_ == kNone) {
        if (!monitor.running() || monitor.work() >= until) return false;
        if (!layouts_->classify(kBlockSize)) {
            layouts_->allocate();
            if (is_fixed) start_ = layouts_->class_of(fixed_layout());
            described_ = 0;
        }
        monitor.charge(kBlockSize * kWorkToClassify);
    }
    while (described_ < num_blocks()) {
        if (!monitor.running() || monitor.work() >= until) return false;
        const int count = std::min(kBlocksPerRound, num_blocks() - described_);
        const int end = std::min(layouts_->size(), (described_ + count) * kBlockSize);
        team.for_each(count, [&](int block, int) {
            const int first = (described_ + block) * kBlockSize;
            layouts_->describe(first, std::min(end, first + kBlockSize));
        });
        monitor.charge(Work{end - described_ * kBlockSize} * circuit_.device.num_edges() *
                       kWorkToDescribeEdge);
        described_ += count;
        seen_.reserve(static_cast<size_t>(layouts_->size()) * frontiers_->words());
        seen_.resize(static_cast<size_t>(end) * frontiers_->words());
        bytes_ = layouts_->bytes() + seen_.size() * sizeof(Word);
    }
    return true;
}

void Flood::begin_level(Cost upper_bound) {
    needed_.assign(frontiers_->size(), 1);
    for (Frontier frontier = 0; frontier < frontiers_->size(); ++frontier) {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            const int task = circuit_.stages[wire][frontiers_->progress(frontier)[wire]].task;
            if (task != kNone) needed_[frontier] = std::max(needed_[frontier], cones_[task]);
        }
    }
    needed_[frontiers_->last()] = 0;
    most_needed_ = upper_bound - 1 - size_of(levels_);
    levels_.emplace_back(num_blocks());
}

std::span<const Frontier> Flood::reached(const Level& level, int layout) const {
    const Block& block = level[static_cast<unsigned>(layout) / kBlockSize];
    const uint32_t* start = &block.starts[static_cast<unsigned>(layout) % kBlockSize];
    return {block.frontiers.data() + start[0], start[1] - start[0]};
}

void Flood::fill_block(int index) {
    const Frontiers& frontiers = *frontiers_;
    const Level* previous = levels_.size() > 1 ? &levels_[levels_.size() - 2] : nullptr;
    const int first = index * kBlockSize;
    const int end = std::min(layouts_->size(), first + kBlockSize);
    const int edges = circuit_.device.num_edges();

    // In a loop of their own, the lookups miss the cache side by side.
    std::vector<std::span<const Frontier>> sources(previous ? (end - first) * edges : 0);
    const int32_t* neighbour = layouts_->neighbours(first).data();
    for (auto& source : sources) source = reached(*previous, *neighbour++);

    Block block;
    block.starts.reserve(end - first + 1);
    std::vector<Frontier> arrivals(edges * (frontiers.size() + kCopied) + 1);
    std::array<Word, Frontiers::kMostFrontiers / 64> fresh{};
    for (int layout = first; layout < end; ++layout) {
        block.starts.push_back(static_cast<uint32_t>(block.frontiers.size()));
        size_t count = previous == nullptr && (start_ == kNone || start_ == layout);
        for (int edge = 0; previous && edge < edges; ++edge) {
            const size_t at = static_cast<size_t>(layout - first) * edges + edge;
            prefetch(sources[std::min(at + kLayoutsAhead * edges, sources.size() - 1)].data());
            size_t copied = 0;
            do {
                std::memcpy(&arrivals[count + copied], sources[at].data() + copied,
                            kCopied * sizeof(Frontier));
                copied += kCopied;
            } while (copied < sources[at].size());
            count += sources[at].size();
        }
        unsigned used_words = 0;
        for (Frontier arrival : std::span(arrivals).first(count)) {
            fresh[arrival / 64] |= Word{1} << arrival % 64;
            used_words |= 1u << arrival / 64;
        }
        Word* seen = &seen_[static_cast<size_t>(layout) * frontiers.words()];
        // The furthest first, since it may cover the others.
        while (used_words != 0) {
            const int word = static_cast<int>(std::bit_width(used_words)) - 1;
            while ((fresh[word] &= ~seen[word]) != 0) {
                const auto arrival =
                    static_cast<Frontier>(64 * word + std::bit_width(fresh[word]) - 1);
                const Frontier frontier =
                    frontiers.advance(arrival, layouts_->adjacent_pairs(layout));
                const Word* behind = frontiers.behind(frontier);
                for (int each = 0; each <= frontier / 64; ++each) seen[each] |= behind[each];
                block.work += kWorkPerFrontier;
                if (needed_[frontier] > most_needed_) continue;
                block.frontiers.push_back(frontier);
                block.least_needed = std::min(block.least_needed, needed_[frontier]);
                if (frontier == frontiers.last() && block.finisher == kNone) {
                    block.finisher = layout;
                }
            }
            used_words ^= 1u << word;
        }
    }
    block.starts.push_back(static_cast<uint32_t>(block.frontiers.size()));
    block.frontiers.resize(block.frontiers.size() + kCopied);
    block.frontiers.shrink_to_fit();
    block.work += (end - first) * edges * kWorkPerEdge;
    levels_.back()[index] = std::move(block);
}

void Flood::close_level(Cost upper_bound) {
    filled_ = 0;
    const Block& best = *std::ranges::min_element(levels_.back(), {}, &Block::least_needed);
    lower_bound_ =
        std::max(lower_bound_, std::min(upper_bound, size_of(levels_) - 1 + best.least_needed));
    if (best.finisher != kNone) plan_ = complete(circuit_.instance, trace_back(best.finisher));
}

Layouts::Layout Flood::fixed_layout() const {
    Layouts::Layout layout = 0;
    for (int token = 0; token < size_of(qubits_); ++token) {
        layout |= static_cast<Layouts::Layout>(circuit_.instance.fixed_layout[qubits_[token]])
                  << 4 * token;
    }
    return layout;
}

Outline Flood::trace_back(int finisher) const {
    const Device& device = circuit_.device;
    Layouts::Layout layout = layouts_->representative(finisher);
    Frontier frontier = frontiers_->last();
    std::vector<int> edges;
    for (int level = size_of(levels_) - 2; level >= 0; --level) {
        const Pairs adjacent = layouts_->adjacent_pairs(layouts_->class_of(layout));
        const auto leads_here = [&](Frontier from) {
            return frontiers_->advance(from, adjacent) == frontier;
        };
        for (int edge = 0;; ++edge) {
            const auto before =
                reached(levels_[level], layouts_->class_of(layouts_->swapped(layout, edge)));
            const auto found = std::ranges::find_if(before, leads_here);
            if (found == before.end()) continue;
            frontier = *found;
            layout = layouts_->swapped(layout, edge);
            edges.push_back(edge);
            break;
        }
    }

    Outline outline{circuit_.instance.fixed_layout, {}};
    outline.initial_layout.resize(circuit_.num_qubits, kNone);
    PartialRouting routing(circuit_);
    for (int token = 0; token < size_of(qubits_); ++token) {
        outline.initial_layout[qubits_[token]] = Layouts::site_in(layout, token);
        routing.place(qubits_[token], Layouts::site_in(layout, token));
    }
    while (true) {
        routing.run_while(
            [&](const Task& gate) { return routing.are_adjacent(gate.qubit(0), gate.qubit(1)); },
            [&](const Task& task) { outline.steps.push_back(Step::run(task.op)); });
        if (edges.empty()) break;
        const Arc arc = 2 * edges.back();
        edges.pop_back();
        routing.exchange(device.tail(arc), device.head(arc));
        outline.steps.push_back(Step::swap(device.tail(arc), device.head(arc)));
    }
    place_remaining(circuit_.instance, outline);
    return outline;
}

}  // namespace bnb
