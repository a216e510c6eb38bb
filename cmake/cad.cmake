# OpenCASCADE, for STEP and IGES. It is a module that nothing links, and that no other target waits for.
option(RASTILE_WITH_CAD "Build the module for STEP and IGES if OpenCASCADE is found" ${RASTILE_OPTIONAL_LIBRARIES})

file(RELATIVE_PATH rastile_installed_codecs ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/rastile/codecs)
# A program that holds the static library may lie anywhere.
set(static_codecs "")
if(RASTILE_INSTALL AND NOT BUILD_SHARED_LIBS)
  set(static_codecs ${CMAKE_INSTALL_FULL_LIBDIR}/rastile/codecs)
endif()
configure_file(src/image/cad_places.hpp.in generated/image/cad_places.hpp @ONLY)

if(NOT RASTILE_WITH_CAD)
  return()
endif()
# Its own CMake package insists on every one of its parts, such as its Tcl shell.
find_path(RASTILE_OCCT_INCLUDE_DIR XCAFPrs_DocumentExplorer.hxx PATH_SUFFIXES opencascade)
set(cad_libraries "")
foreach(names "TKDESTEP;TKXDESTEP" "TKDEIGES;TKXDEIGES" "TKDESTEP;TKSTEP" "TKDEIGES;TKIGES" TKXSBase TKXCAF TKLCAF TKMesh TKShHealing
    TKTopAlgo TKBRep TKG3d TKMath TKernel)
  list(GET names -1 name)
  find_library(RASTILE_${name}_LIBRARY NAMES ${names})
  if(NOT RASTILE_OCCT_INCLUDE_DIR OR NOT RASTILE_${name}_LIBRARY)
    return()
  endif()
  list(APPEND cad_libraries ${RASTILE_${name}_LIBRARY})
endforeach()

add_library(rastile_cad MODULE src/platform/isolation.cpp src/platform/memory_file.cpp)
rastile_add_sources(rastile_cad cad src/codecs/cad/*.cpp)
rastile_set_options(rastile_cad)
rastile_optimize_less(-O1 cad)
target_compile_definitions(rastile_cad PRIVATE RASTILE_VERSION="${PROJECT_VERSION}")
target_include_directories(rastile_cad PRIVATE include src)
target_include_directories(rastile_cad SYSTEM PRIVATE ${RASTILE_OCCT_INCLUDE_DIR})
target_link_libraries(rastile_cad PRIVATE glm::glm fmt::fmt ${cad_libraries})
target_link_options(rastile_cad PRIVATE
  "LINKER:--gc-sections,--as-needed,--version-script=${PROJECT_SOURCE_DIR}/cmake/codec-exports.map")
set_target_properties(rastile_cad PROPERTIES PREFIX "" OUTPUT_NAME cad LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/codecs)
