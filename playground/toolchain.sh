# Sourced from this folder by `build` and `test`. It leaves on PATH a Rust that can build for WebAssembly.

wasm=wasm32-unknown-unknown
work=$(cd .. && mkdir -p "${CARGO_TARGET_DIR:-target}/playground" && cd "$_" && pwd)
conda_rust=1.96.0

has_wasm_library() {
    compgen -G "$(rustc --print target-libdir --target $wasm 2>/dev/null)/libstd-*" >/dev/null
}

[[ -x $work/rust/bin/rustc ]] && PATH=$work/rust/bin:$PATH
if ! has_wasm_library && ! { rustup target add $wasm && has_wasm_library; }; then
    if ! command -v micromamba >/dev/null; then
        echo "error: this Rust has no $wasm library, and rustup could not add it" >&2
        echo "help: install rustup, or install micromamba so that conda-forge's Rust can be used" >&2
        exit 1
    fi
    micromamba create -qy -p "$work/rust" --override-channels -c conda-forge \
        "rust=$conda_rust" "rust-std-$wasm=$conda_rust"
    PATH=$work/rust/bin:$PATH
    hash -r
fi
