# The studio's prefiltered maps would take a good part of a thumbnail's time, so a release build makes them once.
# A build that cannot run its own programs leaves them to the frames, which give the same bytes.
set(baking src/light/environment/baking)
add_library(rastile_studio OBJECT)
rastile_set_options(rastile_studio)
target_link_libraries(rastile_studio PRIVATE rastile_objects)
if(CMAKE_CROSSCOMPILING OR NOT CMAKE_BUILD_TYPE STREQUAL "Release")
  target_sources(rastile_studio PRIVATE ${baking}/unbaked_studio.cpp)
  return()
endif()

add_executable(rastile_bake_studio ${baking}/bake_studio.cpp ${baking}/unbaked_studio.cpp ${rastile_codec_objects})
rastile_set_options(rastile_bake_studio)
target_link_libraries(rastile_bake_studio PRIVATE rastile_objects rastile_platform ${rastile_codec_libraries})
set(baked ${PROJECT_BINARY_DIR}/generated/baked_studio.cpp)
add_custom_command(OUTPUT ${baked} COMMAND rastile_bake_studio ${baked} DEPENDS rastile_bake_studio VERBATIM)
target_sources(rastile_studio PRIVATE ${baked})
