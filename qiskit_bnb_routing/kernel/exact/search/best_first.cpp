#include "exact/search/best_first.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace bnb {
namespace {

constexpr int kChunkSize = 16;
// A batch is this share of all nodes so far, so that small searches stay strictly best-first.
constexpr int64_t kNodesPerBatchNode = 96;
constexpr Work kMostBatchWork = 2'000'000;
constexpr int kChunksWorthSharing = 2;
constexpr Work kWorkPerNode = 250;
constexpr Work kWorkPerChild = 130;
constexpr int kPrefetchDistance = 6;
constexpr uint32_t kNoParent = std::numeric_limits<uint32_t>::max();

Word id_of(uint32_t parent, uint32_t ordinal) { return Word{parent} << 32 | ordinal; }

// The table uses the low bits of a hash, so the shard comes from the high ones.
int shard_of(uint32_t hash) { return static_cast<int>(hash >> 28); }

}  // namespace

BestFirst::BestFirst(Scope scope, SpaceFactory factory, Strategy strategy, LearnedBounds* learned)
    : scope_(std::move(scope)),
      factory_(std::move(factory)),
      strategy_(strategy),
      learned_(learned),
      cutoff_(scope_.cutoff) {
    BNB_ASSERT(learned == nullptr || learned->horizon() == cutoff_);
    spaces_.push_back(factory_(scope_));
    for (Fronts& fronts : fronts_) fronts.reset(spaces_[0]->packing());
    open_.push({strategy_.floor, 0}, {0, kNoParent, 0});
}

Cost BestFirst::lower_bound() const {
    return open_.empty() ? cutoff_ : std::min(cutoff_, open_.best().bound);
}

Status BestFirst::run(Work until, Monitor& monitor, Team& team) {
    spaces_.resize(std::max<size_t>(spaces_.size(), team.size()));
    while (lower_bound() < cutoff_) {
        if (!monitor.running() || monitor.work() >= until) return Status::kPaused;
        if (bytes() > monitor.memory_limit() || trail_.size() > kNoParent / 2) {
            return Status::kOutOfMemory;
        }
        select_batch(
            std::min({1 + expanded_ / kNodesPerBatchNode,
                      1 + kMostBatchWork / (1 + work_ / (1 + expanded_)), monitor.nodes_left()}));
        const int parts = num_chunks_ < kChunksWorthSharing ? 1 : std::min(team.size(), kShards);
        if (size_of(parts_) < parts) parts_.resize(parts);
        for (int shard = 0; shard < kShards; ++shard)
            part_of_shard_[shard] = shard * parts / kShards;
        if (parts == 1) {
            for (int chunk = 0; chunk < num_chunks_; ++chunk) expand_chunk(chunk, 0);
            insert_children(0);
        } else {
            team.for_each(num_chunks_, [&](int chunk, int member) { expand_chunk(chunk, member); });
            team.for_each(parts, [&](int part, int) { insert_children(part); });
        }
        const int64_t expanded = std::ranges::count(batch_, true, &Parent::expanded);
        const Work work = commit_batch();
        expanded_ += expanded;
        work_ += work;
        monitor.charge(work, expanded);
    }
    return Status::kFinished;
}

void BestFirst::pass_on_bounds(Monitor& monitor) {
    if (learned_ == nullptr) return;
    learned_->learn(spaces_[0]->packing(), expanded_records_, lower_bound(), monitor);
}

Space& BestFirst::space(int member) {
    // Made by the thread that uses it, which keeps the threads' scratch memory apart.
    if (!spaces_[member]) spaces_[member] = factory_(scope_);
    return *spaces_[member];
}

void BestFirst::select_batch(int64_t most) {
    batch_.clear();
    // With one bound to a batch, the bound that children inherit is never above the optimum.
    const Cost bound = lower_bound();
    const Cost end = std::min(cutoff_, bound + strategy_.grain + strategy_.margin);
    BNB_ASSERT(windows_.empty() || windows_.back().known <= bound);
    if (windows_.empty() || windows_.back().known != bound || windows_.back().end != end) {
        windows_.push_back({static_cast<uint32_t>(trail_.size()), bound, end});
    }
    while (size_of(batch_) < most && lower_bound() == bound) {
        const OpenList::Priority priority = open_.best();
        const OpenList::Entry entry = open_.pop();
        batch_.push_back({entry, priority});
        trail_.push_back({entry.parent, entry.ordinal});
    }
    num_chunks_ = (size_of(batch_) + kChunkSize - 1) / kChunkSize;
    if (size_of(chunks_) < num_chunks_) chunks_.resize(num_chunks_);
}

void BestFirst::expand_chunk(int index, int member) {
    Space& own_space = space(member);
    const Packing& packing = own_space.packing();
    Chunk& chunk = chunks_[index];
    Expansion& expansion = chunk.expansion;
    expansion.clear(packing.words());
    chunk.hashes.clear();
    chunk.ids.clear();
    chunk.parent_records.clear();

    const int first = index * kChunkSize;
    const auto parents =
        std::span(batch_).subspan(first, std::min(kChunkSize, size_of(batch_) - first));
    const bool recalls = learned_ != nullptr && !learned_->empty();
    for (const Parent& parent : parents) {
        fronts_[shard_of(parent.entry.hash)].prefetch_slot(parent.entry.hash);
        if (recalls) learned_->prefetch_slot(parent.entry.hash);
    }
    for (const Parent& parent : parents) {
        fronts_[shard_of(parent.entry.hash)].prefetch_front(parent.entry.hash);
        if (recalls) learned_->prefetch_front(parent.entry.hash);
    }
    auto place_in_trail = static_cast<uint32_t>(trail_.size() - batch_.size() + first);
    for (Parent& parent : parents) {
        expand_parent(parent, chunk, own_space);
        parent.children_end = expansion.children.size();
        for (size_t child = chunk.ids.size(); child < parent.children_end; ++child) {
            chunk.hashes.push_back(
                hash_key(&expansion.records[child * packing.words()], packing.key_words()));
            chunk.ids.push_back(id_of(place_in_trail, expansion.children[child].ordinal));
        }
        ++place_in_trail;
    }
}

// Does nothing for a node that has been dominated, and puts off one whose learned bound is higher.
void BestFirst::expand_parent(Parent& parent, Chunk& chunk, Space& own_space) const {
    Expansion& expansion = chunk.expansion;
    const auto [hash, grandparent, ordinal] = parent.entry;
    const Cost known = parent.priority.bound;
    Word* record = nullptr;
    if (grandparent != kNoParent) {
        const size_t before = chunk.parent_records.size();
        chunk.parent_records.resize(before + own_space.packing().words());
        record = &chunk.parent_records[before];
        bool is_due = fronts_[shard_of(hash)].fetch(hash, id_of(grandparent, ordinal), record);
        if (is_due && learned_ != nullptr && !learned_->empty()) {
            parent.least_left_out =
                learned_->recall(hash, record, known, chunk.scratch, expansion.work);
            is_due = parent.least_left_out < cutoff_ && rounded(parent.least_left_out) == known;
        }
        if (!is_due) return chunk.parent_records.resize(before);
    }
    expansion.known = known;
    expansion.window = windows_.back().end;
    expansion.least_left_out = kInfinite;
    expansion.goal = {};
    own_space.expand(record, expansion);
    parent.expanded = true;
    parent.least_left_out = expansion.least_left_out;
    parent.goal = expansion.goal;
}

// Each part owns some shards and takes their children in the batch's order.
void BestFirst::insert_children(int part) {
    const int words = spaces_[0]->packing().words();
    auto& [own, accepted] = parts_[part];
    own.clear();
    accepted.clear();
    for (const Chunk& chunk : std::span(chunks_).first(num_chunks_)) {
        for (size_t child = 0; child < chunk.hashes.size(); ++child) {
            const uint32_t hash = chunk.hashes[child];
            if (part_of_shard_[shard_of(hash)] != part) continue;
            own.push_back({&chunk.expansion.records[child * words], chunk.ids[child], hash});
        }
    }
    // A slot is fetched well ahead, and its front once the slot has arrived.
    const int count = size_of(own);
    for (int index = -2 * kPrefetchDistance; index < count; ++index) {
        if (const int ahead = index + 2 * kPrefetchDistance; ahead < count) {
            fronts_[shard_of(own[ahead].hash)].prefetch_slot(own[ahead].hash);
        }
        if (const int ahead = index + kPrefetchDistance; ahead >= 0 && ahead < count) {
            fronts_[shard_of(own[ahead].hash)].prefetch_front(own[ahead].hash);
        }
        if (index < 0) continue;
        const auto [record, id, hash] = own[index];
        accepted.push_back(fronts_[shard_of(hash)].insert(hash, record, id));
    }
}

Work BestFirst::commit_batch() {
    Work work = kWorkPerNode * size_of(batch_);
    for (Fronts& fronts : fronts_) work += kWorkPerComparison * fronts.take_comparisons();
    std::array<size_t, kShards> next_verdict{};
    size_t child = 0;
    for (int index = 0; index < size_of(batch_); ++index) {
        const Parent& parent = batch_[index];
        const Chunk& chunk = chunks_[index / kChunkSize];
        const auto place_in_trail = static_cast<uint32_t>(trail_.size() - batch_.size() + index);
        if (index % kChunkSize == 0) {
            child = 0;
            work += chunk.expansion.work + kWorkPerChild * size_of(chunk.ids);
            if (learned_ != nullptr && scope_.apex != kNone) {
                expanded_records_.insert(expanded_records_.end(), chunk.parent_records.begin(),
                                         chunk.parent_records.end());
            }
        }
        if (parent.goal.value < cutoff_) {
            has_solution_ = true;
            cutoff_ = solution_value_ = parent.goal.value;
            solution_ = {place_in_trail, parent.goal.ordinal};
        }
        if (parent.least_left_out < cutoff_) {
            open_.push({rounded(parent.least_left_out), parent.priority.rank}, parent.entry);
        }
        for (; child < parent.children_end; ++child) {
            const uint32_t hash = chunk.hashes[child];
            const int part = part_of_shard_[shard_of(hash)];
            if (!parts_[part].accepted[next_verdict[part]++]) continue;
            const auto [bound, rank, ordinal] = chunk.expansion.children[child];
            open_.push({rounded(std::max(bound, parent.priority.bound)), rank},
                       {hash, place_in_trail, ordinal});
        }
    }
    return work;
}

Cost BestFirst::rounded(Cost bound) const {
    return strategy_.grain == 1 ? bound : bound - (bound - strategy_.floor) % strategy_.grain;
}

size_t BestFirst::bytes() const {
    size_t total = open_.bytes() + trail_.size() * sizeof(Origin) +
                   expanded_records_.capacity() * sizeof(Word);
    if (learned_ != nullptr) total += learned_->bytes();
    for (const Fronts& fronts : fronts_) total += fronts.bytes();
    // Leaves room for the table or arena that grows next, and is copied meanwhile.
    return total + total / kShards;
}

// Nodes keep no moves. Expanding again along the trail finds them, each in the coordinates of a
// canonical state, which `true_site` takes back to the device.
std::vector<Step> BestFirst::solution_steps() {
    std::vector<Origin> path;
    for (Origin at = solution_; at.parent != kNoParent; at = trail_[at.parent]) path.push_back(at);
    std::vector<Site> true_site(scope_.circuit.device.num_sites());
    std::iota(true_site.begin(), true_site.end(), 0);
    std::vector<Step> steps;
    std::vector<Word> record;
    for (; !path.empty(); path.pop_back()) {
        const Window& window =
            *std::prev(std::ranges::upper_bound(windows_, path.back().parent, {}, &Window::first));
        Expansion::Trace trace;
        trace.ordinal = path.back().ordinal;
        Expansion expansion;
        expansion.known = window.known;
        expansion.window = window.end;
        expansion.trace = &trace;
        space(0).expand(record.empty() ? nullptr : record.data(), expansion);
        for (Step step : trace.steps) {
            step.rename_sites(true_site);
            steps.push_back(step);
        }
        const std::vector<Site> before = true_site;
        const Site* image = scope_.symmetries.image(trace.symmetry);
        for (Site site = 0; site < size_of(before); ++site) true_site[image[site]] = before[site];
        record = std::move(trace.record);
    }
    return steps;
}

}  // namespace bnb
