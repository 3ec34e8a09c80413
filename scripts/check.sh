# shellcheck shell=bash
# The commands that test, lint and measure.

test_native() {
  need_rust
  need_nomad
  say "Native tests"
  cargo test --workspace --exclude outrider-ui "$@"
}

test_wasm() {
  need_rust
  need_tool wasm-pack "run: cargo install --locked wasm-pack"
  need_chromedriver
  need_wasm_bindgen
  say "Browser tests"
  mkdir -p "$TARGET"
  webdriver_json >"$TARGET/webdriver.json"
  wasm_pack_test . "$@"
  # Its other tests and its examples are native.
  wasm_pack_test crates/tasks --test browser "$@"
}

wasm_pack_test() {
  # The runner's default of 20 s is for a whole file of tests.
  WASM_BINDGEN_TEST_WEBDRIVER_JSON=$TARGET/webdriver.json WASM_BINDGEN_TEST_TIMEOUT=${WASM_BINDGEN_TEST_TIMEOUT:-120} \
    wasm-pack test --headless --chrome --mode no-install --chromedriver "$(command -v chromedriver)" "$@"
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

run_test() {
  local suite
  case ${1:-} in
    native | wasm | e2e | install) "test_$1" "${@:2}" ;;
    "") for suite in native wasm e2e; do "test_$suite"; done ;;
    *) die "there is no suite '$1'. Choose native, wasm, e2e or install." ;;
  esac
}

# The seed is printed, so that FUZZ_SEED can repeat a run.
run_fuzz() {
  local seed=${FUZZ_SEED:-$RANDOM}
  need_rust
  need_nomad
  say "FUZZ_SEED=$seed"
  FUZZ_SEED=$seed FUZZ_CASES=${1:-200000} cargo test --package outrider-core --test fuzz
  FUZZ_SEED=$seed FUZZ_MINUTES=$((${FUZZ_MINUTES:-60} / 6)) cargo test --package outrider-core --test editing -- --nocapture
  FUZZ_SEED=$seed FUZZ_MINUTES=${FUZZ_MINUTES:-60} cargo test --package outrider-core --test scheduler -- --nocapture
}

# The quick checks come first.
run_lint() {
  need_rust
  need_rust_linters
  need_tool shellcheck "install ShellCheck from your package manager"
  need_node_modules
  say ShellCheck
  shellcheck --external-sources --check-sourced run .ci/run scripts/split/wasm-bindgen
  say rustfmt
  cargo fmt --all --check
  say "The core's layers"
  node --import tsx scripts/layers.ts
  say TypeScript
  node_modules/.bin/tsc
  node_modules/.bin/eslint --max-warnings 0
  say Clippy
  cargo clippy --workspace --exclude outrider-ui --all-targets -- -D warnings
  cargo clippy --package outrider-ui --package outrider-tasks --target "$WASM" --all-targets -- -D warnings
}

run_bench() {
  case " $* " in
    " core ")
      need_rust
      exec cargo bench --package outrider-core --bench big_list
      ;;
    " proxy ")
      need_outrider
      need_node_modules
      need_nomad
      need_nginx
      exec node --import tsx bench/proxy.ts
      ;;
    *" --help "* | *" -h "*) need_node_modules ;;
    *" --ui stock "* | *" --ui=stock "*) need_harness ;;
    *)
      need_outrider
      need_harness
      ;;
  esac
  exec node --import tsx bench/main.ts "$@"
}
