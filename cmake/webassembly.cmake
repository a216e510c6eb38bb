# The engine of the JavaScript package: the C API and the command, in one module. scripts/package builds it.
add_executable(engine)
rastile_add_sources(engine engine src/js/engine/*.cpp)
rastile_add_sources(engine command src/cli/*.cpp)
rastile_set_options(engine)
target_link_libraries(engine PRIVATE rastile_objects rastile_platform rastile_studio nlohmann_json::nlohmann_json embind)

set(header ${PROJECT_SOURCE_DIR}/include/rastile/rastile.h)
set(library ${PROJECT_SOURCE_DIR}/src/js/engine/library.js)
file(READ ${header} declarations)
string(REGEX MATCHALL "rastile_[a-z_]+\\(" functions "${declarations}")
list(TRANSFORM functions REPLACE "(.+)\\(" "_\\1")
list(JOIN functions , functions)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
set_target_properties(engine PROPERTIES SUFFIX .cjs LINK_DEPENDS ${library})

# The compiler has optimised the code. From -O2 on, Binaryen would do so again, which takes minutes.
target_link_options(engine PRIVATE -pthread -fwasm-exceptions -O1 -g0 -Wno-version-check -Wno-pthreads-mem-growth
  --js-library=${library} -sMODULARIZE -sEXPORT_NAME=createEngine -sENVIRONMENT=node,worker -sINVOKE_RUN=0
  -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0 -sALLOW_TABLE_GROWTH -sINCOMING_MODULE_JS_API=instantiateWasm,wasmMemory
  -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=32MB -sMAXIMUM_MEMORY=4GB -sSTACK_SIZE=4MB -sDEFAULT_PTHREAD_STACK_SIZE=2MB
  -sEXPORTED_FUNCTIONS=_main,_malloc,_free,_fflush,${functions} -sEXPORTED_RUNTIME_METHODS=addFunction)
