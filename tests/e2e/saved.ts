import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { button } from "./locators.ts";

/** Saves the page's table by this `choice` of its menu. */
export async function saved(page: Page, choice: string): Promise<[name: string, text: string]> {
  const opener = button(page, "Save this table");
  if ((await opener.getAttribute("aria-expanded")) === "false") await opener.click();
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, choice).click()]);
  return [download.suggestedFilename(), await readFile(await download.path(), "utf8")];
}
