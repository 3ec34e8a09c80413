# shellcheck shell=bash
# The commands that build and start Outrider.

# A copy of the last release bundle's index.html, dated when that build began.
BUNDLE_STAMP=$TARGET/bundle.stamp

# Trunk runs wasm-opt and rewrites dist/ even when nothing changed, and the binary is then built again.
# The paths listed are those that can't affect the bundle, so a new folder errs towards a rebuild.
bundle_is_current() {
  cmp -s dist/index.html "$BUNDLE_STAMP" && [ -z "$(
    find . -mindepth 1 \( -path ./.git -o -path ./target -o -path ./dist -o -path ./node_modules \
      -o -path ./crates/outrider -o -path ./tests -o -path ./test-results -o -path ./bench -o -path ./docs \
      -o -path ./deploy -o -path ./README.md \) -prune -o -newer "$BUNDLE_STAMP" -print
  )" ]
}

build_bundle() {
  if bundle_is_current; then return; fi
  need_wasm_split
  say "Building the bundle"
  mkdir -p "$TARGET"
  touch "$BUNDLE_STAMP.began"
  # --offline: Trunk takes its tools from PATH instead of downloading them. That also keeps Cargo
  # offline, so the crates are fetched first.
  cargo fetch --quiet
  # Trunk can't split the wasm. It finds a wasm-bindgen that does, and the chunks are added to its bundle.
  SPLIT_DIR=$TARGET/split WASM_BINDGEN=$(command -v wasm-bindgen) PATH=$PWD/scripts/split:$PATH \
    trunk build --release --cargo-profile bundle --features split --offline >&2
  node --import tsx scripts/split/finish.ts "$TARGET/split" dist
  cp dist/index.html "$BUNDLE_STAMP"
  touch -r "$BUNDLE_STAMP.began" "$BUNDLE_STAMP"
}

run_bundle() {
  need_bundler
  build_bundle
}

run_build() {
  run_bundle
  say "Building the binary"
  cargo build --release --package outrider
}

# Exports OUTRIDER_BIN.
need_outrider() {
  if [ -n "${OUTRIDER_BIN:-}" ]; then return; fi
  run_build
  export OUTRIDER_BIN=$TARGET/release/outrider
}

run_demo() {
  # Rust first: if it brings the environment, Nomad is in there too.
  need_rust
  need_nomad
  run_build
  exec "$TARGET/release/outrider" demo "$@"
}

# Runs a command in the background until this process ends, even after it has become another by exec.
while_this_runs() {
  (
    "$@" &
    while kill -0 $$ 2>/dev/null; do sleep 1; done
    kill $! 2>/dev/null
  ) &
}

run_dev() {
  need_bundler
  if [ -z "${NOMAD_ADDR:-}" ] && [[ " $*" != *" --address"* ]]; then
    need_nomad
    set -- demo "$@"
  fi
  cargo fetch --quiet
  # Once before watching, so that the URL works as soon as it is printed.
  trunk build --offline
  cargo build --package outrider
  while_this_runs trunk watch --offline
  # A debug build reads dist/ at each request, so reloading the page shows a change.
  exec "$TARGET/debug/outrider" "$@"
}
