/** What a person does on many pages, and what is then read from them. */
import { expect, type Page } from "@playwright/test";
import { shortId } from "../../harness/index.ts";
import { facet, names, records } from "../locators.ts";

/** Ticks or unticks one value of a facet, and closes its menu. */
export async function toggle(page: Page, title: string, value: string): Promise<void> {
  await facet(page, title).click();
  await page.getByRole("group", { name: title }).getByRole("checkbox", { name: value, exact: true }).click();
  await page.keyboard.press("Escape");
}

export const param = (page: Page, name: string): string | null => new URL(page.url()).searchParams.get(name);

/** A query with these parameters. A list becomes a JSON array, as in the stock UI's links. */
export function query(params: Record<string, string | string[]>): string {
  const text = (value: string | string[]) => (Array.isArray(value) ? JSON.stringify(value) : value);
  return `?${new URLSearchParams(Object.entries(params).map(([name, value]) => [name, text(value)])).toString()}`;
}

export const scrollTop = (page: Page): Promise<number> => page.evaluate(() => scrollY);

/** Waits until a table has just these rows, in this order. Each names the columns that matter. */
export const expectRecords = (page: Page, table: string, wanted: Record<string, unknown>[]): Promise<void> =>
  expect.poll(() => records(page, table)).toMatchObject(wanted);

/** Waits until the table of allocations has just these, in any order. */
export const expectAllocations = (page: Page, wanted: { ID: string }[]): Promise<void> =>
  expect
    .poll(async () => (await names(page, "Allocations").allTextContents()).toSorted())
    .toEqual(wanted.map(shortId).toSorted());
