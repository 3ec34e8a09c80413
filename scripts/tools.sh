# shellcheck shell=bash
# Each need_* leaves a tool on PATH, or ends with a message that says how to get it.

# need_tool NAME HOW: for a tool of environment.yml.
need_tool() {
  if have "$1"; then return; fi
  install_environment || cannot_install "$1" "$2"
  PATH=$PATH:$CONDA_ENV/bin
}

need_nomad() {
  [ -n "${NOMAD_BIN:-}" ] || need_tool nomad "install it from https://developer.hashicorp.com/nomad/install"
}

# The oldest Nomad that Outrider supports.
OLD_NOMAD_VERSION=1.6.3

# It stays off PATH, where it would hide the current one. The tests find it by OLD_NOMAD_BIN.
need_old_nomad() {
  local package=nomad=$OLD_NOMAD_VERSION prefix=$CACHE/nomad-$OLD_NOMAD_VERSION
  if [ -n "${OLD_NOMAD_BIN:-}" ]; then return; fi
  conda_create "$prefix" $package create --override-channels --channel conda-forge $package ||
    cannot_install "Nomad $OLD_NOMAD_VERSION" \
      "download it from https://releases.hashicorp.com/nomad/$OLD_NOMAD_VERSION and set OLD_NOMAD_BIN to its path"
  export OLD_NOMAD_BIN=$prefix/bin/nomad
}

# The highest rust-version among the dependencies.
OLDEST_RUST_MINOR=89

rust_is_recent() {
  local minor
  have cargo && minor=$(rustc --version 2>/dev/null | cut -d. -f2) && [ "$minor" -ge $OLDEST_RUST_MINOR ]
}

rust_has_wasm() { [ -d "$(rustc --print target-libdir --target "$WASM")" ]; }

# Native work asks for the wasm target too: two toolchains would rebuild each other's output.
need_rust() {
  have cc || apt_install build-essential ||
    die "a C compiler (cc) is needed. Install build-essential, or on macOS run: xcode-select --install"
  if rust_is_recent; then
    if rust_has_wasm; then return; fi
    # Where rustup has failed before, the environment exists, and saves waiting for it again.
    if ! environment_is_ready && have rustup; then
      say "Adding Rust's $WASM target"
      if rustup target add "$WASM" >&2 && rust_has_wasm; then return; fi
      say "rustup could not add it, so Rust will come from conda-forge"
    fi
  fi
  install_environment || cannot_install "Rust 1.$OLDEST_RUST_MINOR or later with the $WASM target" \
    "install it from https://rustup.rs and run: rustup target add $WASM"
  PATH=$CONDA_ENV/bin:$PATH
}

need_rust_linters() {
  if cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1; then return; fi
  rustup component add rustfmt clippy >&2 ||
    die "rustfmt and Clippy are needed. Install them from where your Rust came from."
}

wasm_bindgen_is() {
  have wasm-bindgen-test-runner && [ "$(wasm-bindgen --version 2>/dev/null | cut -d' ' -f2)" = "$1" ]
}

# The tool and the library share a format that may change with every release.
need_wasm_bindgen() {
  local version
  version=$(grep -A1 '^name = "wasm-bindgen"$' Cargo.lock | sed -n 's/^version = "\(.*\)"$/\1/p')
  if wasm_bindgen_is "$version"; then return; fi
  PATH=$CACHE/bindgen/bin:$PATH
  if wasm_bindgen_is "$version"; then return; fi
  say "Compiling wasm-bindgen $version, which takes a few minutes"
  # An optimized build would take several times as long.
  CARGO_PROFILE_DEV_DEBUG=false cargo install wasm-bindgen-cli --version "$version" \
    --root "$CACHE/bindgen" --debug --force --quiet ||
    die "wasm-bindgen $version is needed. Install it with: cargo install wasm-bindgen-cli --version $version"
}

# Its output suits the wasm_split_helpers of Cargo.lock, and scripts/split reads that output.
WASM_SPLIT_VERSION=0.2.4

# The tool can't say its version, so its folder does.
need_wasm_split() {
  local root=$CACHE/wasm-split-$WASM_SPLIT_VERSION
  PATH=$root/bin:$PATH
  if [ -x "$root/bin/wasm-split-cli" ]; then return; fi
  say "Compiling wasm-split-cli $WASM_SPLIT_VERSION"
  CARGO_PROFILE_DEV_DEBUG=false cargo install wasm_split_cli_support --version $WASM_SPLIT_VERSION \
    --features build-binary --root "$root" --debug --force --quiet ||
    die "wasm-split-cli $WASM_SPLIT_VERSION is needed, and could not be compiled"
}

# Another version may format otherwise.
LEPTOSFMT_VERSION=0.1.33

need_leptosfmt() {
  local root=$CACHE/leptosfmt-$LEPTOSFMT_VERSION
  PATH=$root/bin:$PATH
  if [ -x "$root/bin/leptosfmt" ]; then return; fi
  say "Compiling leptosfmt $LEPTOSFMT_VERSION"
  CARGO_PROFILE_DEV_DEBUG=false cargo install leptosfmt --version $LEPTOSFMT_VERSION --locked --root "$root" --debug --force --quiet ||
    die "leptosfmt $LEPTOSFMT_VERSION is needed, and could not be compiled"
}

# Node has an environment of its own: the main one may go first on PATH, and would hide the user's.
need_node() {
  local package=nodejs=22
  if have npm && node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null; then return; fi
  conda_create "$CACHE/node" $package create --override-channels --channel conda-forge $package ||
    cannot_install "Node.js 20 or later" "install it from https://nodejs.org"
  PATH=$CACHE/node/bin:$PATH
}

need_node_modules() {
  need_node
  if cmp -s package-lock.json node_modules/.installed; then return; fi
  say "Installing Node packages"
  npm ci >&2
  cp package-lock.json node_modules/.installed
}

need_bundler() {
  need_rust
  need_tool trunk "run: cargo install --locked trunk"
  need_tool wasm-opt "install Binaryen from your package manager"
  need_tool wasm-merge "install Binaryen 114 or later"
  need_node_modules
  need_wasm_bindgen
}
