# shellcheck shell=bash
# Where the time of a test run goes. tests/e2e/slowest.ts does the same for Playwright's tests.

TIMES=

as_minutes() { printf '%3d:%02d' $(($1 / 60)) $(($1 % 60)); }

# timed WHAT COMMAND...: runs the command, and notes its time for report_times.
timed() {
  local began=$SECONDS
  "${@:2}"
  TIMES+="$(as_minutes $((SECONDS - began)))  $1"$'\n'
}

report_times() {
  say "Times"
  printf '%s%s  In all\n' "$TIMES" "$(as_minutes $SECONDS)" >&2
}

# Runs a command that calls `cargo test`, and then lists its slowest programs. Stable Rust doesn't time single tests.
with_slowest_programs() {
  local log=$TARGET/cargo-test.log
  "$@" 2>&1 | tee "$log"
  say "Slowest test programs"
  awk '
    { gsub(/\033\[[0-9;]*m/, "") }
    $1 == "Doc-tests" { name = $1 " " $2 }
    $1 == "Running" && /\)$/ { name = $NF; sub(/.*\//, "", name); sub(/-[0-9a-f]+(\.wasm)?\)$/, "", name); name = name " (" $(NF - 1) ")" }
    /^test result: .* finished in / { printf "%7.1f s  %s, %d passed\n", $NF + 0, name, $4 }
  ' "$log" | sort -rn | sed -n 1,8p >&2
}
