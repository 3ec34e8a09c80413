# shellcheck shell=bash
# The test suites.

NATIVE_TESTS=(--workspace --exclude outrider-ui)
# Named together, they share one build of their dependencies. The other tests of outrider-tasks are native.
WASM_TESTS=(--package outrider-ui --package outrider-tasks --test browser)

need_native_tools() {
  need_rust
  need_nomad
}

test_native() {
  need_native_tools
  say "Native tests"
  cargo test "${NATIVE_TESTS[@]}" "$@"
}

need_wasm_tools() {
  need_rust
  need_tool wasm-pack "run: cargo install --locked wasm-pack"
  need_chromedriver
  need_wasm_bindgen
}

test_wasm() {
  need_wasm_tools
  say "Browser tests"
  mkdir -p "$TARGET"
  webdriver_json >"$TARGET/webdriver.json"
  # The runner's default of 20 s is for a whole file of tests.
  WASM_BINDGEN_TEST_WEBDRIVER_JSON=$TARGET/webdriver.json WASM_BINDGEN_TEST_TIMEOUT=${WASM_BINDGEN_TEST_TIMEOUT:-120} \
    wasm-pack test --headless --chrome --mode no-install --chromedriver "$(command -v chromedriver)" . "${WASM_TESTS[@]}" "$@"
}

need_harness() {
  need_node_modules
  need_chromium
  need_nomad
}

test_e2e() {
  need_outrider
  need_harness
  need_old_nomad
  need_nginx
  need_firefox
  say "End-to-end tests"
  node_modules/.bin/playwright test --config tests/e2e "$@"
}

build_tests() {
  say "Building the native and the browser tests"
  cargo test --no-run "${NATIVE_TESTS[@]}"
  cargo build --tests --target "$WASM" "${WASM_TESTS[@]}"
}

# Most of the bundle's build uses one core, so the first two suites are built and run beside it. Cargo locks each
# profile's folder apart, so neither waits for the other.
test_all() {
  trap 'stop_background; report_times' EXIT
  # Before anything runs side by side, or both sides might install one tool.
  timed "Tools" need_shared_tools
  if [ -z "${OUTRIDER_BIN:-}" ]; then
    say "Building the bundle and the binary in the background, with its output in $BACKGROUND_LOG"
    start_background run_build
  fi
  timed "Building the native and the browser tests" build_tests
  # These tests have real agents and timers, which a build must not starve.
  lower_background_priority
  timed "Native tests" with_slowest_programs test_native
  timed "Browser tests" with_slowest_programs test_wasm
  if [ -z "${OUTRIDER_BIN:-}" ]; then
    say "Waiting for the bundle and the binary"
    timed "Waiting for the bundle and the binary" finish_background
    export OUTRIDER_BIN=$TARGET/release/outrider
  fi
  timed "End-to-end tests" test_e2e
  if [ "$OUTRIDER_BIN" = "$TARGET/release/outrider" ]; then
    say "The bundle's size, with gzip"
    node --import tsx scripts/split/budget.ts dist
  fi
}

need_shared_tools() {
  need_native_tools
  need_wasm_tools
  need_bundler
  cargo fetch --quiet
}

run_test() {
  case ${1:-} in
    native | wasm | e2e | install) "test_$1" "${@:2}" ;;
    "") test_all ;;
    *) die "there is no suite '$1'. Choose native, wasm, e2e or install." ;;
  esac
}
