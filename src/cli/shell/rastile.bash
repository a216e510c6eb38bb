# Written by scripts/generate.py.
_rastile() {
    local word=${COMP_WORDS[COMP_CWORD]} words=
    case ${COMP_WORDS[COMP_CWORD - 1]} in
        --samples) words="1 4 8" ;;
        --background) words="transparent white black environment" ;;
        --bit-depth) words="8 16" ;;
        --up-axis) words="y z x -x -y -z" ;;
        --alpha) words="auto cutout blend opaque" ;;
        --material-colors) words="srgb linear" ;;
        --vertex-colors) words="on off" ;;
        --coplanar) words="auto all off" ;;
        --file-lights) words="on off" ;;
        --cull) words="none back front" ;;
        --shader) words="pbr phong unlit flat normals uv wireframe" ;;
        --environment) words="studio tent white none" ;;
        --environment-up) words="y z" ;;
        --tone-map) words="neutral none" ;;
        --turn) words="camera model" ;;
        --filter) words="nearest bilinear trilinear anisotropic" ;;
        --simd) words="auto avx512 avx2 sse4 neon scalar" ;;
        --format) words="png jpg webp" ;;
        --from) words="model world ndc" ;;
        --origin) words="top-left bottom-left" ;;
        --pixel-center) words="half integer" ;;
    esac
    if [ "$COMP_CWORD" = 1 ]; then
        words="render bench batch project info compare test --help --version"
    elif [[ $word == -* ]]; then
        case ${COMP_WORDS[1]} in
            render) words="--help --output --size --samples --background --quality --bit-depth --eye --target --up --azimuth --elevation --camera-to-world --extrinsics --camera --views --fill --frame-animation --focus --fov --canvas --focal-length --sensor --ortho --intrinsics --distortion --zoom --near --far --viewport --viewport-ndc --up-axis --scene --variant --each-variant --plate --entry --animation --time --material --hide --only --texture --alpha --material-colors --vertex-colors --coplanar --file-lights --double-sided --point-size --cull --strict --asset-root --shader --environment --environment-rotation --environment-up --environment-intensity --exposure --tone-map --light --ambient --shadows --quick-shadows --trace --refine --ao --ground --turn --edges --filter --depth --normals --object-ids --triangle-ids --barycentrics --depth-scale --no-color --turntable --fps --threads --simd --stats --quiet" ;;
            bench) words="--help --frames --size --samples --background --quality --bit-depth --eye --target --up --azimuth --elevation --camera-to-world --extrinsics --camera --views --fill --frame-animation --focus --fov --canvas --focal-length --sensor --ortho --intrinsics --distortion --zoom --near --far --viewport --viewport-ndc --up-axis --scene --variant --each-variant --plate --entry --animation --time --material --hide --only --texture --alpha --material-colors --vertex-colors --coplanar --file-lights --double-sided --point-size --cull --strict --asset-root --shader --environment --environment-rotation --environment-up --environment-intensity --exposure --tone-map --light --ambient --shadows --quick-shadows --trace --refine --ao --ground --turn --edges --filter --depth --normals --object-ids --triangle-ids --barycentrics --depth-scale --no-color --turntable --fps --threads --simd --stats --quiet" ;;
            batch) words="--help --out-dir --root --manifest --format --skip-existing --skip-unchanged --prune --time-limit --size --samples --background --quality --bit-depth --eye --target --up --azimuth --elevation --camera-to-world --extrinsics --camera --views --fill --frame-animation --focus --fov --canvas --focal-length --sensor --ortho --intrinsics --distortion --zoom --near --far --viewport --viewport-ndc --up-axis --scene --variant --each-variant --plate --entry --animation --time --material --hide --only --texture --alpha --material-colors --vertex-colors --coplanar --file-lights --double-sided --point-size --cull --strict --asset-root --shader --environment --environment-rotation --environment-up --environment-intensity --exposure --tone-map --light --ambient --shadows --quick-shadows --trace --refine --ao --ground --turn --edges --filter --depth --normals --object-ids --triangle-ids --barycentrics --depth-scale --no-color --turntable --fps --threads --simd --stats --quiet" ;;
            project) words="--help --point --from --model-matrix --origin --pixel-center --size --eye --target --up --azimuth --elevation --camera-to-world --extrinsics --camera --views --fill --frame-animation --focus --fov --canvas --focal-length --sensor --ortho --intrinsics --distortion --zoom --near --far --viewport --viewport-ndc --up-axis --scene --plate --entry --animation --time --hide --only --environment-up" ;;
            info) words="--help --json --up-axis --scene --variant --plate --entry --texture --strict --asset-root --threads --quiet" ;;
            compare) words="--help --diff --json --junit --report --tolerance --max-pixels --min-psnr --min-ssim --ignore-antialiasing --ignore --mask" ;;
            test) words="--help --only --update --failures --unused --json --junit --report --tolerance --max-pixels --min-psnr --min-ssim --ignore-antialiasing --ignore --mask --pin --strict --asset-root --threads --simd --quiet" ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _rastile rastile
