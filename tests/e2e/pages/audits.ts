/** Checks that every page must pass, whatever it shows. */
import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";

export const PHONE = { width: 360, height: 740 };

/** How many pixels the page can be scrolled sideways. */
export const sidewaysOverflow = (page: Page): Promise<number> =>
  page.locator("html").evaluate((html) => Math.max(0, html.scrollWidth - html.clientWidth));

/** If it can be, how far, and the outermost elements that stick out. */
export const protruding = (page: Page): Promise<string[]> =>
  page.locator("html").evaluate((html) => {
    const excess = html.scrollWidth - html.clientWidth;
    if (excess <= 0) return [];
    const isOut = (it: Element | null) => (it?.getBoundingClientRect().right ?? 0) > html.clientWidth;
    const outermost = [...html.querySelectorAll("main *")].filter((it) => isOut(it) && !isOut(it.parentElement));
    return [`${excess} px`, ...outermost.slice(0, 5).map((it) => it.outerHTML.slice(0, 200))];
  });

/** The faults of accessibility that axe calls serious or critical. */
export const seriousFaults = (page: Page): Promise<string[]> => faults(page);

/** Those of them that can differ between themes. */
export const colourFaults = (page: Page): Promise<string[]> => faults(page, ["color-contrast", "link-in-text-block"]);

async function faults(page: Page, runOnly?: string[]): Promise<string[]> {
  // Sending axe to the page takes as long as running it, so that is done once.
  const axeSource = (await page.evaluate(() => "axe" in window)) ? ";" : undefined;
  // Legacy mode spares a second page for each run, and differs only for frames.
  const { violations } = await new AxeBuilder({ page, axeSource })
    .options({ resultTypes: ["violations"], runOnly })
    .setLegacyMode()
    .analyze();
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
}

/** Runs in the page. Puts the focus at the start of `part`, and gives a way to list the controls that it has not been on. */
function trackFocus(part: HTMLElement): { missed: () => string[] } {
  const CONTROL = "a[href], button, input, select, textarea, summary, [role=button], [role=link], [tabindex='0']";
  // Arrow keys lead to these, from a control that Tab reaches.
  const BY_ARROWS = "[role=option], [type=radio]:not(:checked)";
  const isShown = (it: Element) => it.checkVisibility({ visibilityProperty: true }) && !it.closest("[aria-hidden=true]");
  const looksPressable = (it: Element) =>
    getComputedStyle(it).cursor === "pointer" && !it.closest(`${CONTROL}, label, tr:has(a)`);
  const left = new Set(
    [...part.querySelectorAll("*")].filter(
      (it) => isShown(it) && !it.closest(`:disabled, ${BY_ARROWS}`) && (it.matches(CONTROL) || looksPressable(it)),
    ),
  );
  part.addEventListener("focusin", (event) => left.delete(event.target as Element));
  part.tabIndex = -1;
  part.focus();
  return { missed: () => [...left].filter(isShown).map((it) => it.outerHTML.slice(0, 200)) };
}

/** Presses Tab through `part`, and returns the controls that the focus never came to. */
export async function unreachableControls(part: Locator): Promise<string[]> {
  const { keyboard } = part.page();
  const tracker = await part.evaluateHandle(trackFocus);
  const list = () => tracker.evaluate((it) => it.missed());
  let missed = await list();
  // A few stops may be no controls, such as a box that scrolls.
  for (let idleRounds = 0; missed.length > 0 && idleRounds < 4; ) {
    for (let presses = missed.length; presses > 0; presses--) await keyboard.press("Tab");
    const now = await list();
    idleRounds = now.length < missed.length ? 0 : idleRounds + 1;
    missed = now;
  }
  return missed;
}
