find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

pybind11_add_module(rastile_python NO_EXTRAS ${rastile_codec_objects})
rastile_add_sources(rastile_python python *.cpp)
rastile_set_options(rastile_python)
# The module holds the whole library, so it works wherever it is copied.
target_link_libraries(rastile_python PRIVATE rastile_objects rastile_platform rastile_studio ${rastile_codec_libraries} nlohmann_json::nlohmann_json)

# NumPy 2 changed the layout of a dtype, which pybind11 misreads before 2.12.
if(pybind11_VERSION VERSION_LESS 2.12)
  set(numpy_end 2)
else()
  set(numpy_end 3)
endif()
file(WRITE ${PROJECT_BINARY_DIR}/numpy-requirement.txt "numpy>=1.21,<${numpy_end}")
target_compile_definitions(rastile_python PRIVATE RASTILE_NUMPY_END=${numpy_end})

# The build tree holds a whole package, so that it can be imported without installing.
set_target_properties(rastile_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/rastile)
file(GLOB package_files CONFIGURE_DEPENDS rastile/*.py rastile/*.pyi rastile/py.typed)
foreach(file IN LISTS package_files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${PROJECT_BINARY_DIR}/python/rastile/${name} COPYONLY)
endforeach()
