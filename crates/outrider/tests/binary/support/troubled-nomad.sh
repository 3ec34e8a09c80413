#!/bin/sh
# Runs REAL_NOMAD, with the TROUBLE that a test asks for. Each start adds a line to the file STARTS.
echo "$*" >>"$STARTS"
case $TROUBLE in
  dies-once) [ "$(wc -l <"$STARTS")" -gt 1 ] || set -- "$@" -config /nonexistent/first.hcl ;;
  dies-always) set -- "$@" -config /nonexistent/always.hcl ;;
  never-ready) exec >/dev/null 2>&1 ;;
esac
exec "$REAL_NOMAD" "$@"
