find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

pybind11_add_module(rastile_python NO_EXTRAS ${rastile_codec_objects})
rastile_add_sources(rastile_python python *.cpp)
rastile_add_sources(rastile_python mujoco ../mujoco/*.cpp ../../shaders/mujoco/*.cpp)
rastile_set_options(rastile_python)
# The module holds the whole library, so it works wherever it is copied.
target_link_libraries(rastile_python PRIVATE rastile_objects rastile_platform rastile_studio ${rastile_codec_libraries} nlohmann_json::nlohmann_json)

# The build tree holds a whole package, so that it can be imported without installing.
set_target_properties(rastile_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/rastile)
file(GLOB package_files CONFIGURE_DEPENDS rastile/*.py rastile/*.pyi rastile/py.typed)
foreach(file IN LISTS package_files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${PROJECT_BINARY_DIR}/python/rastile/${name} COPYONLY)
endforeach()
if(TARGET rastile_cad)
  set(cad_module ${PROJECT_BINARY_DIR}/python/rastile/codecs/cad.so)
  add_custom_command(OUTPUT ${cad_module} COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:rastile_cad> ${cad_module} DEPENDS rastile_cad)
  add_custom_target(rastile_python_cad ALL DEPENDS ${cad_module})
endif()
