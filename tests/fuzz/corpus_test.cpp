#include "files/files.hpp"
#include "files/folder_tree.hpp"
#include "fuzz_targets.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("the fuzzers' seeds and findings render, or are refused if their names say so") {
    const std::vector<fs::path> files = detail::files_below(source_dir / "tests/fuzz/corpus");
    REQUIRE(files.size() >= 3);
    for (const fs::path& file : files) {
        INFO(file.string());
        CHECK(load_and_render(file.parent_path().filename().string(), detail::read_file(file)) !=
              file.filename().string().starts_with("refused"));
    }
}

}  // namespace rastile::test
