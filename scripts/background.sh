# shellcheck shell=bash
# One command that runs beside others, and whose output is kept back until it has ended.

BACKGROUND_PID=
BACKGROUND_LOG=$TARGET/background.log

# The caller must have stop_background in its EXIT trap.
start_background() {
  mkdir -p "$TARGET"
  # Job control gives it a process group, by which all that it starts can be reached.
  set -m
  (
    set +m
    # For a caller that is killed, and runs no trap.
    (while kill -0 $$ 2>/dev/null; do sleep 1; done; kill 0) &
    "$@"
  ) </dev/null >"$BACKGROUND_LOG" 2>&1 &
  BACKGROUND_PID=$!
  set +m
}

# From here on it gets the processor time that others leave.
lower_background_priority() {
  # This fails if it has ended.
  [ -z "$BACKGROUND_PID" ] || renice -n 15 -g "$BACKGROUND_PID" >/dev/null 2>&1 || true
}

# Waits for it, prints its output, and fails if it has failed.
finish_background() {
  local status=0
  wait "$BACKGROUND_PID" || status=$?
  stop_background
  cat "$BACKGROUND_LOG" >&2
  return $status
}

stop_background() {
  if [ -z "$BACKGROUND_PID" ]; then return 0; fi
  kill -- "-$BACKGROUND_PID" 2>/dev/null || true
  wait "$BACKGROUND_PID" 2>/dev/null || true
  BACKGROUND_PID=
}
