# The optional libraries. See src/image/codecs.hpp.

# What a program adds to rastile_objects to link them all.
add_library(rastile_linked_codecs OBJECT src/codecs/linked.cpp)
rastile_set_options(rastile_linked_codecs)
target_link_libraries(rastile_linked_codecs PRIVATE rastile_objects)
set(rastile_codec_objects $<TARGET_OBJECTS:rastile_linked_codecs>)
set(rastile_codec_libraries "")
set(rastile_modules "")

foreach(codec IN LISTS rastile_codecs)
  add_library(rastile_${codec}_objects OBJECT src/codecs/${codec}.cpp)
  rastile_set_options(rastile_${codec}_objects)
  target_link_libraries(rastile_${codec}_objects PRIVATE rastile_objects ${rastile_${codec}_libraries})
  target_include_directories(rastile_${codec}_objects SYSTEM PRIVATE ${rastile_${codec}_include_dirs})
  list(APPEND rastile_codec_objects $<TARGET_OBJECTS:rastile_${codec}_objects>)
  list(APPEND rastile_codec_libraries ${rastile_${codec}_libraries})
  if(NOT RASTILE_BUILD_COMMAND)
    continue()
  endif()

  # The linker keeps only the few helpers that the codec calls, none of which has any state.
  add_library(rastile_${codec} MODULE $<TARGET_OBJECTS:rastile_${codec}_objects>)
  target_link_libraries(rastile_${codec} PRIVATE rastile_objects rastile_platform ${rastile_${codec}_libraries})
  target_link_options(rastile_${codec} PRIVATE
    "LINKER:--gc-sections,--as-needed,--version-script=${PROJECT_SOURCE_DIR}/cmake/codec-exports.map")
  set_target_properties(rastile_${codec} PROPERTIES
    LINK_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/codec-exports.map PREFIX "" OUTPUT_NAME ${codec} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/codecs)
  list(APPEND rastile_modules rastile_${codec})
endforeach()
