import { expect, type Locator, type Page } from "@playwright/test";

/** In seconds. It is longer than the pause that ends a sequence. */
const APART = 5;
let sequences = 0;

/**
 * Types a sequence such as "g j" after a pause, with Shift held if `shifted`.
 *
 * The page times keys by their events. These all bear one time, so a slow machine can't pull them apart.
 */
export async function type(page: Page, sequence: string, { shifted = false } = {}): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const timestamp = Date.now() / 1000 + APART * sequences++;
  for (const key of sequence.split(" ")) {
    const event = { key, code: /\d/.test(key) ? `Digit${key}` : "", modifiers: shifted ? 8 : 0, timestamp };
    await session.send("Input.dispatchKeyEvent", { ...event, type: "keyDown", text: key });
    await session.send("Input.dispatchKeyEvent", { ...event, type: "keyUp" });
  }
  await session.detach();
}

/** A dialog is hidden a frame before the page hears that it is closed, and takes keys again. */
export const untilNoDialog = (page: Page): Promise<void> => expect(page.locator("dialog")).toHaveCount(0);

export const palette = (page: Page): Locator => page.getByRole("dialog", { name: "Find" });

export const help = (page: Page): Locator => page.getByRole("dialog", { name: "Keys" });
