#include "exact/rewiring/wiring.hpp"

#include <algorithm>
#include <utility>

namespace bnb {
namespace {

// A graph that is hard to match is assumed to fit until it is complete.
constexpr Work kWorkPerPartialMatch = 300'000;
constexpr Work kWorkPerFinalMatch = 100'000'000;
constexpr Work kWorkPerLineDescribed = 110;
constexpr Work kWorkPerCoupler = 90;
// Enough to tell nearly all vertices apart that no symmetry exchanges.
constexpr int kColouringRounds = 3;
constexpr size_t kBytesPerShape = 100;
// Rows of whole vector registers.
constexpr int kRowAlignment = 16;

}  // namespace

Shapes::Shapes(const Device& device, Monitor& monitor)
    : monitor_(monitor), matcher_(device, monitor) {}

bool Shapes::may_fit(const Pattern& pattern) {
    describe(pattern);
    monitor_.charge(kWorkPerLineDescribed * pattern.size());
    if (const auto found = known_.find(description_); found != known_.end()) return found->second;
    const bool fits = may_match(pattern);
    bytes_ += kBytesPerShape + 2 * description_.size();
    if (bytes_ > monitor_.memory_limit() / 8) known_.clear(), bytes_ = 0;
    return known_[description_] = fits;
}

bool Shapes::may_match(const Pattern& pattern) {
    if (lattice_ == nullptr)
        return matcher_.find(pattern, kWorkPerPartialMatch, witness_) != Verdict::kImpossible;
    const Backtracker::OnMatch stop = [](const std::vector<Site>&, Cost) { return Cost{0}; };
    Backtracker backtracker(*lattice_, pattern, nullptr, stop, 0, monitor_);
    for (Arc arc : {0, 1}) {
        if (!backtracker.search(backtracker.first_edge_on(arc), kWorkPerPartialMatch) ||
            backtracker.cutoff() == 0)
            return true;
    }
    return false;
}

Verdict Shapes::find(const Pattern& pattern, std::vector<Site>& sites) {
    return matcher_.find(pattern, kWorkPerFinalMatch, sites);
}

// Lists every edge under new names, so equal descriptions mean equal shapes. The names follow the
// shape alone as far as colours can tell, so equal shapes mostly get equal descriptions.
void Shapes::describe(const Pattern& pattern) {
    colours_.clear();
    roots_.clear();
    for (int vertex = 0; vertex < pattern.size(); ++vertex) {
        colours_.push_back(pattern.degree(vertex));
        if (pattern.degree(vertex) > 0) roots_.push_back(vertex);
    }
    next_colours_.resize(pattern.size());
    for (int round = 0; round < kColouringRounds; ++round) {
        for (int vertex : roots_) {
            uint64_t sum = 3 * colours_[vertex];
            for (const auto& neighbour : pattern.neighbours[vertex])
                sum += colours_[neighbour.vertex];
            next_colours_[vertex] = mix(sum);
        }
        colours_.swap(next_colours_);
    }
    const auto by_colour = [&](int left, int right) {
        return std::pair(colours_[left], left) < std::pair(colours_[right], right);
    };
    std::sort(roots_.begin(), roots_.end(), by_colour);
    names_.assign(pattern.size(), kNone);
    listed_.clear();
    description_.clear();
    auto root = roots_.begin();
    for (int name = 0; name < size_of(roots_); ++name) {
        while (name == size_of(listed_)) {
            if (names_[*root] == kNone) listed_.push_back(*root), names_[*root] = name;
            ++root;
        }
        const auto& neighbours = pattern.neighbours[listed_[name]];
        const int known = size_of(listed_);
        for (const auto& neighbour : neighbours) {
            if (names_[neighbour.vertex] == kNone) listed_.push_back(neighbour.vertex);
        }
        std::sort(listed_.begin() + known, listed_.end(), by_colour);
        for (int next = known; next < size_of(listed_); ++next) names_[listed_[next]] = next;
        const auto start = static_cast<std::ptrdiff_t>(description_.size());
        for (const auto& neighbour : neighbours) {
            const int other = names_[neighbour.vertex];
            if (other > name) description_.push_back(static_cast<char16_t>(other));
        }
        std::sort(description_.begin() + start, description_.end());
        description_.push_back(0);
    }
}

Wiring::Wiring(int num_lines, Shapes& shapes, Monitor& monitor)
    : shapes_(shapes),
      monitor_(monitor),
      pattern_(num_lines),
      stride_((num_lines + kRowAlignment - 1) / kRowAlignment * kRowAlignment),
      hops_(static_cast<size_t>(num_lines) * stride_, kNoPath),
      apart_(hops_.size(), false),
      has_room_(num_lines, shapes.host().largest_degree() > 0) {
    for (Line line = 0; line < num_lines; ++line) hops_[line * stride_ + line] = 0;
    // A shorter way than the known path closes a walk, which holds a cycle of at most its length.
    const Host& host = shapes.host();
    for (int may_couple : {0, 1}) {
        for (int path = 0; path < kNoPath; ++path) {
            int distance = std::max(2 - may_couple, host.girth() - path);
            distance += host.is_bipartite() && (distance + path) % 2 == 1;
            least_distances_[may_couple][path] = static_cast<uint8_t>(std::min(distance, path));
        }
        least_distances_[may_couple][kNoPath] = static_cast<uint8_t>(2 - may_couple);
    }
}

void Wiring::couple(Line first, Line second) {
    const size_t size = apart_.size();
    if (hops_.size() < top_ + 2 * size) hops_.resize(top_ + 2 * size);
    const uint8_t* before = &hops_[top_];
    uint8_t* after = &hops_[top_ += size];
    std::copy_n(before, size, after);
    const int lines = num_lines(), stride = stride_;
    for (Line line = 0; line < lines; ++line) {
        const uint8_t to_first = before[first * stride + line],
                      to_second = before[second * stride + line];
        if (to_first == to_second) continue;
        const auto across = static_cast<uint8_t>(std::min(to_first, to_second) + 1);
        const uint8_t* onwards = before + (to_first < to_second ? second : first) * stride;
        uint8_t* row = after + line * stride;
        for (Line other = 0; other < stride; ++other) {
            row[other] = std::min(row[other], static_cast<uint8_t>(across + onwards[other]));
        }
    }
    monitor_.charge(kWorkPerCoupler + lines * (2 + stride / 8));
    pattern_.join(first, second);
    for (Line line : {first, second})
        has_room_[line] = pattern_.degree(line) < shapes_.host().largest_degree();
}

void Wiring::uncouple(Line first, Line second) {
    top_ -= apart_.size();
    checked_ = std::min(checked_, top_);
    pattern_.unjoin(first, second);
    has_room_[first] = has_room_[second] = true;
}

bool Wiring::may_fit() {
    if (checked_ < top_ && !shapes_.may_fit(pattern_)) return false;
    checked_ = top_;
    return true;
}

}  // namespace bnb
