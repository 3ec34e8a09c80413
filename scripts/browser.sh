# shellcheck shell=bash
# The browsers and nginx, for the tests and the benchmarks.

find_chromium() {
  first_of chromium chromium-browser google-chrome \
    "/Applications/Chromium.app/Contents/MacOS/Chromium" \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
}

# Exports CHROMIUM_BIN.
need_chromium() {
  if [ -z "${CHROMIUM_BIN:-}" ]; then
    # Without its recommended packages, which are a whole desktop, Chromium comes with no font.
    find_chromium >/dev/null || apt_install chromium chromium-driver fonts-dejavu-core || true
    CHROMIUM_BIN=$(find_chromium) ||
      die "Chromium or Chrome is needed. Install it (on Debian: sudo apt install chromium), or set CHROMIUM_BIN."
  fi
  export CHROMIUM_BIN
}

need_chromedriver() {
  need_chromium
  have chromedriver || apt_install chromium-driver ||
    die "chromedriver is needed, of your browser's version. On Debian: sudo apt install chromium-driver"
}

# Prints the settings with which wasm-bindgen's test runner starts the browser.
# The runner adds --headless and --no-sandbox by itself.
webdriver_json() {
  local flags
  flags=$(sed -n 's/^--.*/"&"/p' scripts/chromium-flags.txt | paste -s -d, -)
  printf '{"goog:chromeOptions": {"binary": "%s", "args": [%s]}}\n' "$CHROMIUM_BIN" "$flags"
}

# conda_program NAME VERSION: prints the path of conda-forge's build, which it installs apart from other tools.
conda_program() {
  local prefix=$CACHE/$1-$2
  conda_create "$prefix" "$1=$2" create --override-channels --channel conda-forge "$1=$2" || return 1
  printf '%s\n' "$prefix/bin/$1"
}

# Playwright drives a stock Firefox over WebDriver BiDi, of which older versions lack parts.
FIREFOX_VERSION=157

# Exports FIREFOX_BIN. On Linux it uses the system's GTK and ALSA, which Chromium's package brings.
need_firefox() {
  if [ -z "${FIREFOX_BIN:-}" ]; then
    FIREFOX_BIN=$(conda_program firefox $FIREFOX_VERSION) ||
      cannot_install "Firefox $FIREFOX_VERSION" "install it from https://www.firefox.com and set FIREFOX_BIN to its path"
  fi
  export FIREFOX_BIN
}

NGINX_VERSION=1.31

# Exports NGINX_BIN. It doesn't come from apt, whose package would start a server on port 80.
need_nginx() {
  if [ -z "${NGINX_BIN:-}" ]; then
    NGINX_BIN=$(first_of nginx || conda_program nginx $NGINX_VERSION) ||
      cannot_install nginx "install it from your package manager and put it on PATH, or set NGINX_BIN"
  fi
  export NGINX_BIN
}
