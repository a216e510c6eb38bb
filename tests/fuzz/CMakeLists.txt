# scripts/fuzz sets the compiler flags that these need.
foreach(kind obj mtl scene gltf stl ply 3mf fbx zip image ktx2)
  add_executable(fuzz_${kind} fuzzer.cpp)
  rastile_set_options(fuzz_${kind})
  target_compile_definitions(fuzz_${kind} PRIVATE RASTILE_FUZZ_KIND="${kind}")
  target_link_libraries(fuzz_${kind} PRIVATE rastile rastile::deflate)
  target_link_options(fuzz_${kind} PRIVATE -fsanitize=fuzzer)
endforeach()
