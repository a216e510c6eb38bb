#pragma once

#include <algorithm>
#include <array>

#include "base/lazy.hpp"
#include "files/files.hpp"

namespace rastile::detail {

/// What was made from the last few files, for as long as they do not change.
template <class T>
class RecentFiles {
public:
    template <class Load>
    std::shared_ptr<const T> get(const fs::path& path, const Load& load) {
        std::error_code left_to_the_load;
        const Version version{fs::canonical(path, left_to_the_load), fs::file_size(path, left_to_the_load),
                              fs::last_write_time(path, left_to_the_load)};
        const std::lock_guard lock(mutex_);
        if (entries_ == nullptr) entries_ = new Entries();  // lasts as long as the process
        const auto known = std::ranges::find(*entries_, version, &Entry::version);
        if (known != entries_->end() && known->value) return known->value;
        Entry& oldest = (*entries_)[loads_++ % entries_->size()];
        oldest = {version, std::make_shared<const T>(load(path))};
        return oldest.value;
    }

private:
    using Version = std::tuple<fs::path, std::uintmax_t, fs::file_time_type>;
    struct Entry {
        Version version;
        std::shared_ptr<const T> value;
    };
    using Entries = std::array<Entry, 4>;

    ForkSafeMutex mutex_;
    Entries* entries_ = nullptr;
    std::size_t loads_ = 0;
};

}  // namespace rastile::detail
