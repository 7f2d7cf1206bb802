#include "core/team.hpp"

#include <utility>

namespace bnb {

Team::~Team() {
    closing_ = true;
    wake_all();
    for (std::thread& helper : helpers_) helper.join();
}

void Team::for_each(int count, const Job& job) {
    if (size_ == 1 || count <= 1) {
        for (int item = 0; item < count; ++item) job(item, 0);
        return;
    }
    for (int member = static_cast<int>(helpers_.size()) + 1; member < size_; ++member) {
        helpers_.emplace_back(&Team::serve, this, member, round_.load());
    }
    job_ = &job;
    count_ = count;
    next_item_ = 0;
    busy_ = size_ - 1;
    ++round_;
    wake_all();
    take_items(0);
    wait_until([&] { return busy_ == 0; });
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

void Team::serve(int member, uint64_t seen) {
    while (true) {
        wait_until([&] { return closing_ || round_ != seen; });
        if (closing_) return;
        ++seen;
        take_items(member);
        if (--busy_ == 0) wake_all();
    }
}

void Team::take_items(int member) {
    try {
        for (int item = next_item_++; item < count_; item = next_item_++) (*job_)(item, member);
    } catch (...) {
        const std::lock_guard lock(mutex_);
        error_ = std::current_exception();
    }
}

template <class Condition>
void Team::wait_until(Condition condition) {
    // Rounds follow each other closely, and waking a sleeping thread costs more than a short wait.
    constexpr int kYieldsBeforeSleep = 400;
    for (int attempt = 0; attempt < kYieldsBeforeSleep; ++attempt) {
        if (condition()) return;
        std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, condition);
}

void Team::wake_all() {
    const std::lock_guard lock(mutex_);
    changed_.notify_all();
}

}  // namespace bnb
