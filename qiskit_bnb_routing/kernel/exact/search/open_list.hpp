// The nodes that wait to be expanded, by bound, then rank, and newest first among equals.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace bnb {

class OpenList {
  public:
    OpenList() = default;
    OpenList(const OpenList&) = delete;
    OpenList& operator=(const OpenList&) = delete;

    struct Entry {
        uint32_t hash;
        uint32_t parent;
        uint32_t ordinal;
    };
    struct Priority {
        Cost bound;
        uint32_t rank;
        auto operator<=>(const Priority&) const = default;
    };

    bool empty() const { return buckets_.empty(); }
    Priority best() const { return buckets_.begin()->first; }

    void push(Priority priority, Entry entry) {
        Shortcut& shortcut = shortcut_to(priority);
        if (shortcut.bucket == nullptr || shortcut.priority != priority) {
            shortcut = {priority, &buckets_[priority]};
        }
        shortcut.bucket->push_back(entry);
        ++size_;
    }

    Entry pop() {
        std::vector<Entry>& bucket = buckets_.begin()->second;
        const Entry entry = bucket.back();
        bucket.pop_back();
        if (bucket.empty()) {
            shortcut_to(best()).bucket = nullptr;
            buckets_.erase(buckets_.begin());
        }
        --size_;
        return entry;
    }

    size_t bytes() const {
        constexpr size_t kBucketBytes = 128;
        // Vectors are on average a third empty.
        return size_ * sizeof(Entry) * 3 / 2 + buckets_.size() * kBucketBytes;
    }

  private:
    // Spares most pushes the walk down the map.
    struct Shortcut {
        Priority priority;
        std::vector<Entry>* bucket;
    };
    Shortcut& shortcut_to(Priority priority) {
        const uint64_t key = static_cast<uint64_t>(priority.bound) << 32 | priority.rank;
        return shortcuts_[key * 0x9e3779b97f4a7c15ULL >> 56];
    }

    std::array<Shortcut, 256> shortcuts_{};
    std::map<Priority, std::vector<Entry>> buckets_;
    size_t size_ = 0;
};

}  // namespace bnb
