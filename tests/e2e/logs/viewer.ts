/** The parts of the log viewer, and what a person does with it. */
import { buffer } from "node:stream/consumers";
import type { Locator, Page } from "@playwright/test";
import { button } from "../locators.ts";
import { numberedLine } from "./puppet.ts";

export const STREAMS = /^\/v1\/(client\/fs\/(logs|stream)\/|agent\/monitor)/;

export const output = (page: Page): Locator => page.getByRole("log", { name: "Output" });

/** The text of each line of output that is drawn. */
export const lines = (page: Page): Locator => output(page).locator(".line:not(.mark) .text");

export const line = (page: Page, text: string): Locator => output(page).getByText(text, { exact: true });

/** The viewer's own words among the lines. */
export const marks = (page: Page): Locator => output(page).locator(".line.mark");

/** What stands above the first line. */
export const top = (page: Page): Locator => output(page).locator(".top-of-log > span");

/** "12 lines", or under a search "3 of 12 lines". */
export const total = (page: Page): Locator => page.locator(".log-status .total");

/** "Live", "Ended" and so on. */
export const condition = (page: Page): Locator => page.locator(".log-status > :first-child");

export const search = (page: Page): Locator => page.getByRole("searchbox", { name: "Search the output" });

export const following = (page: Page): Locator => page.getByRole("button", { name: "Follow", pressed: true });

/** Each line that is drawn, after the name of its source, in alphabetical order. For `expect.poll`. */
export const labelled = async (page: Page): Promise<string[]> =>
  (await output(page).locator(".line:not(.mark)").allTextContents()).toSorted();

export async function download(page: Page): Promise<{ name: string; bytes: Buffer }> {
  const [file] = await Promise.all([page.waitForEvent("download", { timeout: 40_000 }), button(page, "Download").click()]);
  return { name: file.suggestedFilename(), bytes: await buffer(await file.createReadStream()) };
}

/**
 * Scrolls from the rows that are drawn, down or up, until the line `last` is. Returns all the rows on the way, in the
 * log's order, with each run of whole numbered lines as "1 to 500".
 */
export async function scrollThrough(page: Page, direction: "down" | "up", last: string): Promise<string[]> {
  const texts = await output(page).evaluate(
    async (frame, { isDown, wanted }) => {
      const seen = new Set<Element>();
      const deadline = performance.now() + 40_000;
      while (performance.now() < deadline) {
        const drawn = [...frame.querySelectorAll(".line .text")];
        for (const row of isDown ? drawn : drawn.toReversed()) seen.add(row);
        if (drawn.some((row) => row.textContent === wanted)) break;
        frame.scrollTop = isDown ? frame.scrollHeight : 0;
        await new Promise(requestAnimationFrame);
      }
      return [...seen].map((row) => row.textContent);
    },
    { isDown: direction === "down", wanted: last },
  );
  const runs: (string | { from: number; to: number })[] = [];
  for (const text of direction === "down" ? texts : texts.toReversed()) {
    const [number, run] = [Number(text.split(" ")[1]), runs.at(-1)];
    if (text !== numberedLine(number)) runs.push(text.slice(0, 200));
    else if (typeof run === "object" && run.to + 1 === number) run.to = number;
    else runs.push({ from: number, to: number });
  }
  return runs.map((run) => (typeof run === "string" ? run : `${run.from} to ${run.to}`));
}

/** Every row from the head to the numbered line `last`. */
export async function readFromHead(page: Page, last: number): Promise<string[]> {
  await button(page, "Head").click();
  return scrollThrough(page, "down", numberedLine(last));
}
