# rastile_find_library(NAME HEADER) makes the target rastile::NAME, if both are found. It serves the libraries that
# have no CMake package on some systems.
function(rastile_find_library name header)
  find_path(RASTILE_${name}_INCLUDE_DIR ${header})
  find_library(RASTILE_${name}_LIBRARY ${name})
  if(RASTILE_${name}_INCLUDE_DIR AND RASTILE_${name}_LIBRARY AND NOT TARGET rastile::${name})
    add_library(rastile::${name} UNKNOWN IMPORTED)
    set_target_properties(rastile::${name} PROPERTIES
      IMPORTED_LOCATION ${RASTILE_${name}_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${RASTILE_${name}_INCLUDE_DIR})
  endif()
endfunction()
