cmake_minimum_required(VERSION 3.22)
project(rastile VERSION 1.3.0 LANGUAGES CXX DESCRIPTION "A software rasterizer that gives the same bytes everywhere")

# Inside another project, only the library is built, and nothing global is touched.
option(RASTILE_BUILD_COMMAND "Build the rastile command" ${PROJECT_IS_TOP_LEVEL})
option(RASTILE_BUILD_PYTHON "Build the Python module" OFF)
option(RASTILE_BUILD_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(RASTILE_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(RASTILE_UNITY_BUILD "Compile sources in groups, which makes a full build three times as fast" ON)
option(RASTILE_WARNINGS_AS_ERRORS "Fail on compiler warnings" "$ENV{RASTILE_WARNINGS_AS_ERRORS}")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  option(BUILD_TESTING "Build the tests and examples" ON)
endif()

include(GNUInstallDirs)
if(EMSCRIPTEN)
  include(cmake/webassembly-dependencies.cmake)
else()
  include(cmake/dependencies.cmake)
endif()
include(cmake/rastile-golden-tests.cmake)
include(cmake/sources.cmake)

# What the project's own targets are compiled with.
function(rastile_set_options target)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON POSITION_INDEPENDENT_CODE ON)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # The first two keep the bytes identical, whatever flags a host project sets.
  target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off -fno-math-errno
    -ffunction-sections -fdata-sections
    -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${RASTILE_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

add_library(rastile_platform OBJECT)
rastile_add_sources(rastile_platform platform src/platform/*.cpp)
rastile_set_options(rastile_platform)
target_include_directories(rastile_platform PUBLIC src)
target_link_libraries(rastile_platform PUBLIC Iconv::Iconv ${CMAKE_DL_LIBS})

# The objects are a target of their own so that the tests can reach what the library does not export.
add_library(rastile_objects OBJECT)
rastile_add_sources(rastile_objects geometry src/base/*.cpp src/simd/*.cpp src/texture/*.cpp src/mesh/*.cpp src/scene/*.cpp
  src/pipeline/*.cpp src/raster/*.cpp)
rastile_add_sources(rastile_objects shading src/surface/*.cpp src/light/*.cpp shaders/*.cpp src/shading/*.cpp
  src/render/*.cpp src/render/light/*.cpp)
rastile_add_sources(rastile_objects programs src/shading/programs/*.cpp)
rastile_add_sources(rastile_objects environment src/light/environment/*.cpp shaders/gltf/*.cpp)
rastile_add_sources(rastile_objects transport src/rays/*.cpp src/transport/*.cpp src/transport/probes/*.cpp
  src/transport/trace/*.cpp)
rastile_add_sources(rastile_objects files src/files/*.cpp src/image/*.cpp src/image/ktx2/*.cpp)
rastile_add_sources(rastile_objects models src/model/*.cpp src/model/assets/*.cpp src/model/editing/*.cpp
  src/model/obj/*.cpp src/model/ply/*.cpp src/model/scene_file/*.cpp)
rastile_add_sources(rastile_objects gltf src/model/gltf/*.cpp src/model/three_mf/*.cpp)
rastile_add_sources(rastile_objects formats src/model/rig/*.cpp src/model/fbx/*.cpp src/model/cad/*.cpp src/model/archive/*.cpp)
rastile_add_sources(rastile_objects jobs src/job/*.cpp src/job/batch/*.cpp src/golden/*.cpp src/c/*.cpp)
rastile_optimize_less("-O2;-ftree-vectorize" geometry shading files)
rastile_optimize_less("-O2;$<$<CXX_COMPILER_ID:GNU>:-fno-inline-functions>" models gltf formats)
rastile_optimize_less(-O1 jobs command)
rastile_set_options(rastile_objects)
target_include_directories(rastile_objects PUBLIC include src . PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_include_directories(rastile_objects SYSTEM PRIVATE ${RASTILE_STB_INCLUDE_DIR} ${RASTILE_TINYOBJ_INCLUDE_DIR}
  ${RASTILE_RAPIDJSON_INCLUDE_DIR})
target_link_libraries(rastile_objects PUBLIC glm::glm ${rastile_private_libraries} PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(rastile_objects PUBLIC ${rastile_features})
# Kernels view records as 32-bit words.
target_compile_options(rastile_objects PRIVATE -fno-strict-aliasing)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  # Highway's NEON vectors ignore `{}`, and GCC cannot tell that the kernels read only those that they have set.
  target_compile_options(rastile_objects PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()
# From Highway 1.0.4 on, HWY_NEON also needs AES, and the target that every AArch64 has goes by another name.
if(hwy_VERSION VERSION_LESS 1.0.4)
  set(neon NEON)
else()
  set(neon NEON_WITHOUT_AES)
endif()
# Highway's targets are narrowed to those of rastile::Simd, with the one-lane fallback on every compiler.
target_compile_definitions(rastile_objects PRIVATE RASTILE_VERSION="${PROJECT_VERSION}" HWY_BROKEN_EMU128=1
  RASTILE_NEON=HWY_${neon} RASTILE_CHOOSE_NEON=HWY_CHOOSE_${neon}
  $<IF:$<BOOL:${EMSCRIPTEN}>,HWY_COMPILE_ONLY_STATIC,HWY_COMPILE_ALL_ATTAINABLE>
  "HWY_DISABLED_TARGETS=~(HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_${neon}|HWY_WASM|HWY_SCALAR)")

file(READ src/golden/report.html report_page)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/golden/report.html)
configure_file(src/golden/report_page.hpp.in generated/golden/report_page.hpp @ONLY)

if(EMSCRIPTEN)
  include(cmake/studio.cmake)
  include(cmake/webassembly.cmake)
  return()
endif()

if(RASTILE_BUILD_COMMAND)
  # A target of its own, so that compiling it does not wait until the codecs' modules are linked.
  find_package(CLI11 REQUIRED)
  add_library(rastile_cli OBJECT)
  rastile_add_sources(rastile_cli command src/cli/*.cpp)
  rastile_set_options(rastile_cli)
  target_link_libraries(rastile_cli PRIVATE rastile_objects rastile_platform CLI11::CLI11 nlohmann_json::nlohmann_json)
endif()
include(cmake/codecs.cmake)
include(cmake/cad.cmake)
include(cmake/studio.cmake)

add_library(rastile $<TARGET_OBJECTS:rastile_objects> $<TARGET_OBJECTS:rastile_platform> $<TARGET_OBJECTS:rastile_studio>
  ${rastile_codec_objects})
add_library(rastile::rastile ALIAS rastile)
target_compile_features(rastile PUBLIC cxx_std_20)
target_include_directories(rastile PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(rastile PUBLIC glm::glm PRIVATE ${rastile_private_libraries} ${rastile_codec_libraries})
set_target_properties(rastile PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(BUILD_SHARED_LIBS AND NOT APPLE)
  target_link_options(rastile PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
endif()

if(RASTILE_BUILD_COMMAND)
  add_executable(rastile_command src/codecs/loaded.cpp $<TARGET_OBJECTS:rastile_cli>)
  add_executable(rastile::command ALIAS rastile_command)
  rastile_set_options(rastile_command)
  set_target_properties(rastile_command PROPERTIES OUTPUT_NAME rastile EXPORT_NAME command)
  target_link_libraries(rastile_command PRIVATE rastile_objects rastile_platform rastile_studio)
  list(JOIN rastile_codecs " " names)
  target_compile_definitions(rastile_command PRIVATE RASTILE_CODECS="${names}" RASTILE_INSTALLED_CODECS="${rastile_installed_codecs}")
  if(rastile_modules)
    add_dependencies(rastile_command ${rastile_modules})
  endif()
  target_link_options(rastile_command PRIVATE LINKER:--gc-sections)
endif()

if(RASTILE_BUILD_PYTHON)
  add_subdirectory(src/python)
endif()
if(RASTILE_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
  foreach(subject instances shaders)
    add_executable(bench_${subject} EXCLUDE_FROM_ALL bench/${subject}.cpp)
    rastile_set_options(bench_${subject})
    target_link_libraries(bench_${subject} PRIVATE rastile)
  endforeach()
endif()
if(RASTILE_INSTALL)
  include(cmake/install.cmake)
endif()
