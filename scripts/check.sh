# shellcheck shell=bash
# The commands that fuzz, lint and measure.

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
  need_leptosfmt
  need_tool shellcheck "install ShellCheck from your package manager"
  need_node_modules
  say ShellCheck
  shellcheck --external-sources --check-sourced run .ci/run scripts/split/wasm-bindgen tests/harness/lean-chromium.sh
  say rustfmt
  cargo fmt --all --check
  say leptosfmt
  leptosfmt --check --quiet src tests/browser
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
