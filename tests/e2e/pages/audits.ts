/** Checks that every page must pass, whatever it shows. */
import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";

export const PHONE = { width: 360, height: 740 };

/** How many pixels the page can be scrolled sideways. */
export const sidewaysOverflow = (page: Page): Promise<number> =>
  page.locator("html").evaluate((html) => Math.max(0, html.scrollWidth - html.clientWidth));

/** The faults of accessibility that axe calls serious or critical. */
export async function seriousFaults(page: Page): Promise<string[]> {
  // Legacy mode spares a second page for each run, and differs only for frames.
  const { violations } = await new AxeBuilder({ page })
    .options({ resultTypes: ["violations"] })
    .setLegacyMode()
    .analyze();
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
}
