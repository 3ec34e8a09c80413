import type { LaunchOptions } from "@playwright/test";
import { BROWSER_HOST } from "./ports.ts";

/** These add to Playwright's own, which turn off more of the same kind. */
const OFF_THE_NETWORK = {
  // No name is looked up, so whatever the rest of this list misses finds no server.
  "network.dns.disabled": true,
  "network.dns.localDomains": BROWSER_HOST,
  "network.proxy.type": 0,
  "network.trr.mode": 5,

  "app.normandy.enabled": false,
  "app.shield.optoutstudies.enabled": false,
  "app.update.auto": false,
  "app.update.disabledForTesting": true,
  "browser.region.network.url": "",
  "browser.region.update.enabled": false,
  "browser.safebrowsing.update.enabled": false,
  "browser.topsites.contile.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.blocklist.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "security.OCSP.enabled": 0,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.server": "",
  "toolkit.telemetry.unified": false,
};

/**
 * How to start a stock Firefox, which Playwright drives over WebDriver BiDi.
 * `./run` sets FIREFOX_BIN. Without it, Playwright looks where Firefox is usually installed.
 */
export function firefoxOptions(): LaunchOptions {
  return {
    channel: "moz-firefox",
    executablePath: process.env.FIREFOX_BIN,
    firefoxUserPrefs: OFF_THE_NETWORK,
    // A release build ignores `services.settings.server` without this.
    env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
  };
}
