# rastile_add_sources(TARGET GROUP PATTERN...) adds the matching files to TARGET.
#
# Most of a file's compile time goes into the headers of GLM, Highway and the standard library, so a unity build
# compiles each group as two files: one of plain code, and one of kernels, which Highway includes once for each
# instruction set. Every file also compiles alone.
function(rastile_add_sources target group)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  if(rastile_replaced_sources)
    list(REMOVE_ITEM sources ${rastile_replaced_sources})
  endif()
  if(NOT RASTILE_UNITY_BUILD)
    target_sources(${target} PRIVATE ${sources})
    return()
  endif()

  set(plain "")
  set(kernels "")
  foreach(source IN LISTS sources)
    file(STRINGS ${source} dispatches REGEX "hwy/foreach_target.h")
    file(RELATIVE_PATH name ${PROJECT_BINARY_DIR}/unity ${source})
    if(dispatches)
      string(APPEND kernels "#include \"${name}\"  // NOLINT\n")
    else()
      string(APPEND plain "#include \"${name}\"  // NOLINT\n")
    endif()
  endforeach()
  if(kernels)
    # Each kernel file names itself for Highway, so the group's name is set again after them.
    set(name_group "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"unity/${group}_kernels.cpp\"\n")
    set(kernels "${name_group}#include <hwy/foreach_target.h>\n${kernels}${name_group}")
    target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR})
  endif()
  foreach(kind plain kernels)
    if(${kind})
      set(file ${PROJECT_BINARY_DIR}/unity/${group}_${kind}.cpp)
      file(CONFIGURE OUTPUT ${file} CONTENT "${${kind}}" @ONLY)
      target_sources(${target} PRIVATE ${file})
    endif()
  endforeach()
endfunction()

# rastile_optimize_less(FLAGS GROUP...) shortens a release build, for groups whose plain code gains nothing from -O3.
function(rastile_optimize_less flags)
  foreach(group IN LISTS ARGN)
    set_source_files_properties(${PROJECT_BINARY_DIR}/unity/${group}_plain.cpp
      PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:${flags}>")
  endforeach()
endfunction()
