#include "platform/file.hpp"
#include "platform/process.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("a container's CPU quota is read from either version of control groups, and rounds up") {
    const auto quota = [](const Files& files) { return platform::cpu_quota(TemporaryFolder(files).path); };
    CHECK(quota({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "150000 100000\n"}}) == 2);
    CHECK(!quota({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "max 100000\n"}}));
    CHECK(quota({{"proc/self/cgroup", "0::/pod/app\n"},
                 {"sys/fs/cgroup/pod/cpu.max", "300000 100000\n"},
                 {"sys/fs/cgroup/pod/app/cpu.max", "800000 100000\n"}}) == 3);
    CHECK(quota({{"proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/docker/1\n0::/\n"},
                 {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n"},
                 {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}) == 1);
    CHECK(!quota({}));
}

TEST_CASE("a file replaces another only once it is published, and leaves nothing beside it") {
    const TemporaryFolder folder({{"a.png", "earlier"}, {"b.png", ""}});
    const auto count = [&] { return std::distance(fs::directory_iterator(folder.path), {}); };
    platform::File file;
    REQUIRE(file.open_to_replace(folder / "a.png") == 0);
    REQUIRE(file.write("new") == 0);
    // A file system without unnamed files shows one name, which the next writer reclaims.
    CHECK((count() <= 3 && fs::file_size(folder / "a.png") == 7));
    REQUIRE(file.publish(folder / "a.png") == 0);
    CHECK((count() == 2 && fs::file_size(folder / "a.png") == 3));
}

TEST_CASE("CHECK_NEAR finds NaN in any component") {
    const double nan = std::nan("");
    for (const glm::dvec3& vector : {glm::dvec3(nan, 0, 0), glm::dvec3(0, nan, 0), glm::dvec3(0, 0, nan)})
        CHECK(gap(vector, glm::dvec3(0)) > 1e300);
}

}  // namespace rastile::test
