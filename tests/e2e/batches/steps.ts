import type { Locator, Page } from "@playwright/test";
import { button } from "../locators.ts";
import { dialog, reports } from "../operations/steps.ts";

export const tick = (page: Page, name: string): Locator => page.getByRole("checkbox", { name: `Select ${name}`, exact: true });

export const selection = (page: Page): Locator => page.getByRole("group", { name: "Selection" });

/** What the question lists. */
export const reached = (page: Page): Locator => dialog(page).getByRole("listitem");

export const batch = (page: Page): Locator => reports(page).getByRole("article").last();

export const summary = (page: Page): Locator => batch(page).locator("summary");

export const items = (page: Page): Locator => batch(page).getByRole("listitem");

/** Presses a button for the selection, and then the one that agrees. */
export async function confirmAll(page: Page, name: string): Promise<void> {
  await button(selection(page), name).click();
  await button(dialog(page), name).click();
}

/** Unfolds the dialog's commands. */
export async function commands(page: Page): Promise<Locator> {
  await dialog(page).getByText("CLI command").click();
  return dialog(page).locator("pre");
}

/** Whether closing the tab would ask first. */
export const warnsOfClosing = (page: Page): Promise<boolean> =>
  page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
