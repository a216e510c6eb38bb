find_package(glm REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/rastile-find-deflate.cmake)

# These two are compiled in under private names, so that they cannot clash with a host's own copies.
find_path(RASTILE_STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb REQUIRED)
find_path(RASTILE_TINYOBJ_INCLUDE_DIR tiny_obj_loader.h REQUIRED)

set(rastile_private_libraries TBB::tbb hwy::hwy fmt::fmt rastile::deflate ZLIB::ZLIB Iconv::Iconv)
