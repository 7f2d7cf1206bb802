#include "exact/flood/layouts.hpp"

#include <algorithm>
#include <array>

namespace bnb {
namespace {

// Digit i counts how many of the sites below i are still free.
constexpr uint64_t kAllFree = 0xfedcba9876543210;
constexpr uint64_t kOnes = 0x1111111111111111;

}  // namespace

double Layouts::count_all(int num_sites, int num_tokens) {
    double count = 1;
    for (int token = 0; token < num_tokens; ++token) count *= num_sites - token;
    return count;
}

Layouts::Layouts(const Device& device, int num_tokens, const Symmetries* symmetries)
    : device_(device),
      num_tokens_(num_tokens),
      symmetries_(symmetries),
      classes_(static_cast<size_t>(count_all(device.num_sites(), num_tokens)), kNone) {}

bool Layouts::classify(int64_t count) {
    const int64_t end = std::min<int64_t>(classified_ + count, size_of(classes_));
    for (; classified_ < end; ++classified_) {
        if (classes_[classified_] != kNone) continue;
        const Layout layout = unrank(classified_);
        classes_[classified_] = size();
        for (int symmetry = 1; symmetries_ != nullptr && symmetry < symmetries_->count();
             ++symmetry) {
            Layout image = 0;
            for (int token = 0; token < num_tokens_; ++token) {
                image |= static_cast<Layout>(symmetries_->image(symmetry)[site_in(layout, token)])
                         << 4 * token;
            }
            if (int32_t& twin = classes_[rank(image)]; twin == kNone) twin = size();
        }
        representatives_.push_back(layout);
    }
    return classified_ < size_of(classes_);
}

void Layouts::allocate() {
    pairs_.resize(size());
    neighbours_.resize(static_cast<size_t>(size()) * device_.num_edges());
}

void Layouts::describe(int first, int end) {
    int32_t* const begin = &neighbours_[static_cast<size_t>(first) * device_.num_edges()];
    int32_t* neighbour = begin;
    for (int index = first; index < end; ++index) {
        const Layout layout = representatives_[index];
        std::array<int, kMostSites> occupant;
        occupant.fill(kNone);
        for (int token = 0; token < num_tokens_; ++token) occupant[site_in(layout, token)] = token;
        for (int edge = 0; edge < device_.num_edges(); ++edge) {
            const int left = occupant[device_.tail(2 * edge)];
            const int right = occupant[device_.head(2 * edge)];
            if (left != kNone && right != kNone) pairs_[index] |= Frontiers::pair_of(left, right);
            const auto change =
                static_cast<Layout>(device_.tail(2 * edge) ^ device_.head(2 * edge));
            Layout moved = layout;
            if (left != kNone) moved ^= change << 4 * left;
            if (right != kNone) moved ^= change << 4 * right;
            *neighbour++ = static_cast<int32_t>(rank(moved));
        }
    }
    // In a loop of their own, these lookups miss the cache side by side.
    std::transform(begin, neighbour, begin, [&](int32_t ranked) { return classes_[ranked]; });
}

Layouts::Layout Layouts::swapped(Layout layout, int edge) const {
    const Site first = device_.tail(2 * edge);
    const Site second = device_.head(2 * edge);
    for (int token = 0; token < num_tokens_; ++token) {
        const Site site = site_in(layout, token);
        if (site == first || site == second) {
            layout ^= static_cast<Layout>(first ^ second) << 4 * token;
        }
    }
    return layout;
}

int64_t Layouts::rank(Layout layout) const {
    uint64_t free_below = kAllFree;
    int64_t ranked = 0;
    for (int token = 0; token < num_tokens_; ++token) {
        const Site site = site_in(layout, token);
        ranked = ranked * (device_.num_sites() - token) + site_in(free_below, site);
        free_below -= kOnes << 4 << 4 * site;
    }
    return ranked;
}

Layouts::Layout Layouts::unrank(int64_t ranked) const {
    std::array<int, kMostSites> digits{};
    auto left = static_cast<uint32_t>(ranked);
    for (int token = num_tokens_ - 1; token >= 0; --token) {
        const auto choices = static_cast<uint32_t>(device_.num_sites() - token);
        digits[token] = static_cast<int>(left % choices);
        left /= choices;
    }
    uint64_t free_sites = kAllFree;
    Layout layout = 0;
    for (int token = 0; token < num_tokens_; ++token) {
        layout |= static_cast<Layout>(site_in(free_sites, digits[token])) << 4 * token;
        const uint64_t below = (uint64_t{1} << 4 * digits[token]) - 1;
        free_sites = (free_sites & below) | (free_sites >> 4 & ~below);
    }
    return layout;
}

}  // namespace bnb
