// Threads that live for one kernel call: a pool that outlived it would hang a later fork.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace bnb {

class Team {
  public:
    using Job = std::function<void(int item, int member)>;

    // Threads start with the first job that has more than one item.
    explicit Team(int size) : size_(size) {}
    ~Team();
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;

    int size() const { return size_; }

    // Calls `job` for every item below `count` and waits for all. The caller is member 0. Which
    // member gets an item varies, so `member` may only select scratch space. Rethrows a job's
    // error.
    void for_each(int count, const Job& job);

  private:
    void serve(int member, uint64_t seen);
    void take_items(int member);
    template <class Condition>
    void wait_until(Condition condition);
    void wake_all();

    int size_;
    std::vector<std::thread> helpers_;
    std::mutex mutex_;
    std::condition_variable changed_;
    const Job* job_ = nullptr;
    int count_ = 0;
    std::atomic<int> next_item_ = 0;
    std::atomic<int> busy_ = 0;
    std::atomic<uint64_t> round_ = 0;
    std::atomic<bool> closing_ = false;
    std::exception_ptr error_;
};

}  // namespace bnb
