# shellcheck shell=bash disable=SC2154  # common.sh sets $root
# Builds for any Linux with glibc 2.28, with conda-forge's compiler and libraries. Highway and the libraries that are
# only headers are Debian's, as in every other build.

tools=$root/build/conda/portable
cad=$root/build/conda/cad
old_cpp_library=$root/build/conda/old-cpp/lib/libstdc++.so.6
compiler=$tools/bin/$(uname -m)-conda-linux-gnu-g++

# build_portable [CMAKE OPTION...]: builds build/portable.
build_portable() {
    need_to_build
    need patchelf
    local platform=linux-64
    [ "$(uname -m)" != aarch64 ] || platform=linux-aarch64
    need_conda portable "gxx_$platform=12" "sysroot_$platform=2.28" "pybind11-global>=3" tbb-devel=2021.5 fmt=9 openexr=3.1 \
        draco=1.5 "libtiff>=4.5" libwebp-base libdeflate libutf8proc libjpeg-turbo zlib zstd
    need_conda old-cpp --no-deps "libstdcxx-ng=7"
    # The system's C++ library serves for all that such a Linux has, and the rest is linked in.
    local link="-pthread -static-libstdc++ -Wl,--exclude-libs,ALL,--allow-shlib-undefined,-rpath,$tools/lib:$cad/lib"
    configure portable -DBUILD_TESTING=OFF -DBUILD_SHARED_LIBS=ON -DCMAKE_INSTALL_LIBDIR=lib \
        -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_PREFIX_PATH="$tools;$cad" -DCMAKE_LIBRARY_ARCHITECTURE="$(uname -m)-linux-gnu" \
        -DCMAKE_CXX_FLAGS="-idirafter /usr/include -ffile-prefix-map=$root/=" -DCMAKE_CXX_STANDARD_LIBRARIES="$old_cpp_library" \
        -DCMAKE_{EXE,SHARED,MODULE}_LINKER_FLAGS="$link" "$@"
    build portable
}

# bring_libraries FOLDER LIBRARY_FOLDER [--with-cpp-library]
bring_libraries() {
    "$python" "$root/scripts/packaging/bring_libraries.py" "$@" --compiler "$compiler" --old-cpp-library "$old_cpp_library"
}
