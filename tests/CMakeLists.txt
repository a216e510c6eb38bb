find_package(doctest REQUIRED)

string(REGEX MATCH sanitize sanitized "${CMAKE_CXX_FLAGS}")
add_executable(rastile_tests main.cpp ${rastile_codec_objects})
rastile_add_sources(rastile_tests tests */*_test.cpp)
rastile_set_options(rastile_tests)
target_include_directories(rastile_tests PRIVATE .)
rastile_find_library(meshoptimizer meshoptimizer.h)  # its encoders write test files
target_link_libraries(rastile_tests PRIVATE rastile_objects rastile_platform rastile_studio ${rastile_codec_libraries} doctest::doctest
  $<TARGET_NAME_IF_EXISTS:rastile::meshoptimizer>)
target_compile_definitions(rastile_tests PRIVATE RASTILE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  RASTILE_SANITIZED=$<BOOL:${sanitized}> RASTILE_HAS_MESHOPT=$<TARGET_EXISTS:rastile::meshoptimizer>)
# The time goes into the library, so optimising the tests' own code would only slow the build.
target_compile_options(rastile_tests PRIVATE $<$<CONFIG:Release>:-O0>)
# A test of ctest's stands for each folder that has files of the pattern.
function(find_folders result pattern)
  file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */${pattern})
  list(TRANSFORM folders REPLACE "/.*" "")
  list(REMOVE_DUPLICATES folders)
  set(${result} ${folders} PARENT_SCOPE)
endfunction()

find_folders(folders *_test.cpp)
foreach(folder IN LISTS folders)
  add_test(NAME unit/${folder} COMMAND rastile_tests --source-file=*tests/${folder}/*)
  set_tests_properties(unit/${folder} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 \\|")
endforeach()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT sanitized)
  add_executable(steady_state render/steady_state.cpp)
  rastile_set_options(steady_state)
  target_link_libraries(steady_state PRIVATE rastile)
  target_compile_definitions(steady_state PRIVATE RASTILE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_test(NAME steady-state COMMAND steady_state)
endif()

enable_language(C)
foreach(program c_api_test c_render)
  add_executable(${program} c/${program}.c)
  set_target_properties(${program} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE CXX)
  target_compile_options(${program} PRIVATE -Wall -Wextra -Wpedantic $<$<BOOL:${RASTILE_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_libraries(${program} PRIVATE rastile)
endforeach()
add_test(NAME c-api COMMAND c_api_test ${PROJECT_SOURCE_DIR}/assets/gyroscope.glb)

if(RASTILE_BUILD_COMMAND)
  rastile_add_golden_tests(golden/scenes ARGS --tolerance 0 --strict)
endif()

# These drive the command and the Python module from outside, and need the packages that scripts/test installs.
if(RASTILE_BUILD_COMMAND AND RASTILE_BUILD_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME generated-files COMMAND Python::Interpreter ${PROJECT_SOURCE_DIR}/scripts/generate.py $<TARGET_FILE:rastile_command> --check)
  find_folders(folders test_*.py)
  list(REMOVE_ITEM folders ecosystem hosts js mujoco packaging ready)  # each has a script of its own
  foreach(folder IN LISTS folders)
    add_test(NAME outside/${folder} COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    set_tests_properties(outside/${folder} PROPERTIES
      ENVIRONMENT "RASTILE=$<TARGET_FILE:rastile_command>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endforeach()
endif()
