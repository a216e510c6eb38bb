# libdeflate has no CMake package before version 1.15.
if(NOT TARGET rastile::deflate)
  find_path(RASTILE_DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
  find_library(RASTILE_DEFLATE_LIBRARY deflate REQUIRED)
  add_library(rastile::deflate UNKNOWN IMPORTED)
  set_target_properties(rastile::deflate PROPERTIES
    IMPORTED_LOCATION ${RASTILE_DEFLATE_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${RASTILE_DEFLATE_INCLUDE_DIR})
endif()
