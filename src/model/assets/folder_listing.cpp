#include "model/assets/folder_listing.hpp"

#include <algorithm>

#include "base/lazy.hpp"
#include "files/names.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

thread_local int stale_listing_scopes = 0;

bool is_usual_folder(std::string_view folded_name) {
    constexpr auto parts =
        std::to_array<std::string_view>({"tex", "map", "mat", "image", "img", "asset", "source", "media", ".fbm"});
    return std::ranges::any_of(parts,
                               [&](std::string_view part) { return folded_name.find(part) != std::string_view::npos; });
}

FolderListing list_folder(const fs::path& folder) {
    FolderListing listing;
    std::error_code error, ignored;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
        const std::string name = entry->path().filename().string();
        for (const std::string& reading : is_utf8(name) ? std::vector{name} : readings_of(name)) {
            // Of names that fold alike, the least is taken, whatever order the folder lists them in.
            const std::string key = folded(reading);
            fs::path& chosen = listing.by_folded_name[key];
            if (!chosen.empty() && chosen <= name) continue;
            chosen = name;
            if (is_usual_folder(key) && entry->is_directory(ignored)) listing.usual_folders[key] = name;
        }
    }
    return listing;
}

struct KeptListing {
    using Clock = fs::file_time_type::clock;

    fs::path folder;
    fs::file_time_type changed, started{}, finished{};
    std::shared_ptr<const FolderListing> listing{};

    bool serves(fs::file_time_type last_change, bool may_be_stale) const {
        // A second change within one tick of the file system's clock leaves the folder's time as it was.
        constexpr std::chrono::seconds coarsest_tick(2);
        constexpr std::chrono::milliseconds fine_tick(20);
        const bool is_coarse = changed.time_since_epoch() % std::chrono::seconds(1) == Clock::duration::zero();
        if (last_change == changed && started > changed + (is_coarse ? coarsest_tick : fine_tick)) return true;
        // Listing again then takes at most a twentieth of the time.
        constexpr int patience = 20;
        return may_be_stale && Clock::now() < finished + patience * (finished - started);
    }
};

}  // namespace

std::shared_ptr<const FolderListing> FolderListing::of(const fs::path& folder, bool may_be_stale) {
    constexpr std::size_t least_entries = 64, most_kept = 8;
    static constinit ForkSafeMutex mutex;
    static constinit std::vector<KeptListing>* kept = nullptr;  // the latest last; it lasts as long as the process

    std::error_code error;
    KeptListing own{.folder = fs::canonical(folder, error), .changed = fs::last_write_time(folder, error)};
    if (error) return std::make_shared<FolderListing>();
    const auto keep = [&](const KeptListing& latest) {
        std::erase_if(*kept, [&](const KeptListing& other) { return other.folder == latest.folder; });
        if (kept->size() == most_kept) kept->erase(kept->begin());
        return kept->emplace_back(latest).listing;
    };
    {
        const std::lock_guard lock(mutex);
        if (kept == nullptr) kept = new std::vector<KeptListing>();
        const auto known = std::ranges::find(*kept, own.folder, &KeptListing::folder);
        if (known != kept->end() && known->serves(own.changed, may_be_stale)) return keep(KeptListing(*known));
    }
    own.started = KeptListing::Clock::now();
    own.listing = std::make_shared<FolderListing>(list_folder(folder));
    own.finished = KeptListing::Clock::now();
    if (own.listing->by_folded_name.size() < least_entries) return own.listing;
    const std::lock_guard lock(mutex);
    return keep(own);
}

StaleListings::StaleListings() { ++stale_listing_scopes; }
StaleListings::~StaleListings() { --stale_listing_scopes; }
bool StaleListings::are_allowed() { return stale_listing_scopes > 0; }

}  // namespace rastile::detail
