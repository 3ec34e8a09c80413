# shellcheck shell=bash
# The fallback for tools that are not on PATH: conda-forge's builds, in the cache.

CONDA_ENV=$CACHE/env

# conda_create PREFIX WANTED ARGS...: makes an environment, unless PREFIX already holds WANTED.
conda_create() {
  local prefix=$1 wanted=$2 conda
  shift 2
  if conda_holds "$prefix" "$wanted"; then return; fi
  conda=$(first_of micromamba mamba conda) || return 1
  say "Installing tools into $prefix"
  rm -rf "$prefix"
  mkdir -p "$CACHE"
  "$conda" "$@" --yes --quiet --prefix "$prefix" >&2 || return 1
  # Written last, so that an interrupted install is done again.
  printf '%s\n' "$wanted" >"$prefix/.installed"
}

conda_holds() { [ "$(cat "$1/.installed" 2>/dev/null)" = "$2" ]; }

# Without its comments, so that rewording one reinstalls nothing.
declared_tools() { grep -v '^ *#' environment.yml; }

environment_is_ready() { conda_holds "$CONDA_ENV" "$(declared_tools)"; }

install_environment() { conda_create "$CONDA_ENV" "$(declared_tools)" env create --file environment.yml; }

# cannot_install WHAT HOW
cannot_install() {
  die "$1 is needed, and could not be installed.
  Either $2,
  or put micromamba on PATH (https://mamba.readthedocs.io) and run this again."
}
