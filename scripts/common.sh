# shellcheck shell=bash
# Sourced by the other scripts. Everything here writes to standard error, so a script's own output stays clean.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034  # for the scripts that source this. Debian's packages are installed for it.
python=/usr/bin/python3

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# need PACKAGE...: installs the Debian packages that are missing. Elsewhere it lists them, and carries on.
need() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs the equivalents of these Debian packages: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | sort | head -n 1)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

need_to_build() {
    need g++ cmake make ninja-build ccache libglm-dev libtinyobjloader-dev libstb-dev libdeflate-dev libhwy-dev \
        libtbb-dev libcli11-dev nlohmann-json3-dev rapidjson-dev libfmt-dev zlib1g-dev doctest-dev libjpeg-dev libutf8proc-dev \
        libwebp-dev libtiff-dev libopenexr-dev libdraco-dev libzstd-dev libmeshoptimizer-dev
    # Builds in sibling folders, or in another clone, then share their objects.
    if command -v ccache >/dev/null; then export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$root; fi
}

need_cad() { need libocct-data-exchange-dev libocct-visualization-dev; }

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { echo "$output" >&2; return 1; }
}

# configure NAME [CMAKE OPTION...]: prepares build/NAME.
configure() { quietly cmake -S "$root" -B "$root/build/$1" -G Ninja "${@:2}"; }

# build NAME [TARGET...]
build() { ninja -C "$root/build/$1" -j "$(nproc)" "${@:2}" >&2; }

# install_locked FOLDER PLACE: installs the very versions of FOLDER/package-lock.json, into PLACE/node_modules.
install_locked() {
    command -v npm >/dev/null || need nodejs npm
    ! cmp -s <(cat "$1"/package{,-lock}.json) "$2/node_modules/installed" || return 0
    mkdir -p "$2"
    [ "$1" = "$2" ] || cp "$1"/package{,-lock}.json "$2"
    (cd "$2" && quietly npm ci --ignore-scripts --no-audit --no-fund)
    cat "$1"/package{,-lock}.json >"$2/node_modules/installed"
}

# need_npm FOLDER: installs what FOLDER/package.json lists, into build/npm/FOLDER.
need_npm() { install_locked "$root/$1" "$root/build/npm/$1"; }

# need_conda NAME [OPTION...] PACKAGE...: installs packages from conda-forge, into build/conda/NAME.
need_conda() {
    local place=$root/build/conda/$1
    [ "$(cat "$place/installed" 2>/dev/null)" != "${*:2}" ] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba, to fetch from conda-forge: ${*:2}" >&2
        return 1
    fi
    rm -rf "$place"
    quietly micromamba create -y -p "$place" -c conda-forge "${@:2}"
    echo "${*:2}" >"$place/installed"
}

# Installs the tools and libraries of the JavaScript package, into node_modules.
need_javascript() { install_locked "$root" "$root"; }

# Builds build/webassembly/engine.wasm, with the Emscripten that is on the path, or else with conda-forge's.
build_webassembly() {
    need_to_build
    local tools=$root/build/emscripten path=$PATH
    if ! em++ --version 2>/dev/null | grep -qE '\) ([4-9]|[1-9][0-9])\.'; then
        if [ ! -x "$tools/bin/em++" ] && ! command -v micromamba >/dev/null; then
            echo "This needs Emscripten 4 or later on the path, or micromamba, to fetch it from conda-forge." >&2
            return 1
        fi
        [ -x "$tools/bin/em++" ] || quietly micromamba create -y -p "$tools" -c conda-forge emscripten=4.0.9
        path=$tools/bin:$PATH
    fi
    PATH=$path quietly emcmake cmake -S "$root" -B "$root/build/webassembly" -G Ninja
    PATH=$path build webassembly
}

# Builds the command, the tests, the examples and the Python module.
build_everything() {
    need_to_build
    need python3-dev pybind11-dev python3-pytest python3-numpy python3-pil python3-skimage python3-jsonschema \
        python3-distributed python3-opencv python3-tifffile python3-selenium mypy chromium chromium-driver strace util-linux mount \
        libosmesa6
    need_cad
    need_npm tests
    configure release -DRASTILE_BUILD_PYTHON=ON -DPython_EXECUTABLE="$python"
    build release
}

# Builds the command, as build/release/rastile.
build_command() {
    need_to_build
    [ -f "$root/build/release/build.ninja" ] || configure release
    if [ -x "$root/build/release/rastile" ]; then quietly build release rastile; else build release rastile; fi
}

# Builds the module that reads STEP and IGES, beside the command.
build_cad_module() {
    need_cad
    [ -f "$root/build/release/codecs/cad.so" ] || configure release
    # Without OpenCASCADE there is no such target, and the command says what to install.
    ! grep -q rastile_cad "$root/build/release/build.ninja" || quietly build release rastile_cad
}

# The commit of each release.
declare -A releases=([1.0]=70bbc12 [1.1]=24f511e [1.2]=590c621)

# unpack_release VERSION FOLDER [PATH...]: takes a release's files from git history.
unpack_release() {
    need git
    rm -rf "$2"
    mkdir -p "$2"
    git -C "$root" archive "${releases[$1]:-$1}" "${@:3}" | tar -x -C "$2"
}
