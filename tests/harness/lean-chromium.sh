#!/usr/bin/env bash
# Starts CHROMIUM_BIN without the address bar's popups. Each window would load them as two pages, even when headless.
# They are added to Playwright's own list of features, which a second --disable-features would replace.
exec "$CHROMIUM_BIN" "${@/#--disable-features=/--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,}"
