# A project outside Rastile's tree. With RASTILE_URL it fetches Rastile, and otherwise finds an installed one.
cmake_minimum_required(VERSION 3.22)
project(host CXX)
enable_testing()

if(RASTILE_URL)
  include(FetchContent)
  # Laid out like a checkout with its own build, so that ccache can serve the objects.
  FetchContent_Declare(rastile GIT_REPOSITORY ${RASTILE_URL} GIT_TAG main
    SOURCE_DIR ${PROJECT_BINARY_DIR}/rastile BINARY_DIR ${PROJECT_BINARY_DIR}/rastile/build/fetched
    PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build/fetched)
  FetchContent_MakeAvailable(rastile)
  foreach(target rastile_tests rastile_command rastile_python minimal)
    if(TARGET ${target})
      message(FATAL_ERROR "fetching Rastile made the target ${target}")
    endif()
  endforeach()
else()
  find_package(rastile 1.0 REQUIRED)
  rastile_add_golden_tests(scenes)
endif()

add_executable(host_minimal minimal.cpp)
target_link_libraries(host_minimal PRIVATE rastile::rastile)

add_executable(own_libraries own_libraries.cpp)
target_link_libraries(own_libraries PRIVATE rastile::rastile)
