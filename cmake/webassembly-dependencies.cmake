# Libraries that are all in their headers serve WebAssembly as they are. src/js/engine stands in for the others.
set(rastile_replaced_sources base/scheduler files/case_folding files/inflate image/cad_module image/jpeg_reader
  platform/child_process platform/host_system platform/isolation platform/memory_file platform/module)
list(TRANSFORM rastile_replaced_sources REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1.cpp")

# Each gets a link of its own, since the folder that holds them also has the headers of the machine's C library.
set(headers ${PROJECT_BINARY_DIR}/headers)
file(MAKE_DIRECTORY ${headers})
foreach(name CLI fmt glm hwy nlohmann rapidjson stb tiny_obj_loader.h)
  find_file(RASTILE_HEADERS_${name} ${name} PATHS /usr/include /usr/local/include NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(CREATE_LINK ${RASTILE_HEADERS_${name}} ${headers}/${name} SYMBOLIC)
endforeach()
include_directories(SYSTEM ${headers} ${headers}/stb)
foreach(target glm::glm nlohmann_json::nlohmann_json Iconv::Iconv)
  add_library(${target} INTERFACE IMPORTED)
endforeach()

set(rastile_features RASTILE_HAS_WEBP=1 RASTILE_HAS_DRACO=1)
add_compile_definitions(FMT_HEADER_ONLY)
add_compile_options(-pthread -fwasm-exceptions -msimd128)
