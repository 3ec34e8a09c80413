/** The parts that the pages share, found by their roles and their words. */
import type { Locator, Page } from "@playwright/test";

type Scope = Page | Locator;

const exact = true;

const wholeText = (text: string): RegExp => new RegExp(`^${text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}$`);

export const content = (page: Page): Locator => page.getByRole("main");

export const title = (page: Page): Locator => page.getByRole("heading", { level: 1 });

/** The status beside the page's title. */
export const status = (page: Page): Locator => page.locator("h1 + *");

/** The header's "Live", "Connecting", "Paused" or "Not live since …". */
export const liveness = (page: Page): Locator => page.getByRole("banner").getByRole("status");

export const navigation = (page: Page): Locator => page.getByRole("navigation", { name: "Main" });

export const crumbs = (page: Page): Locator => page.getByRole("navigation", { name: "Breadcrumbs" }).getByRole("link");

export const tab = (page: Page, name: string): Locator => link(page.getByRole("navigation", { name: "Job" }), name);

export const link = (scope: Scope, name: string): Locator => scope.getByRole("link", { name, exact });

export const button = (scope: Scope, name: string): Locator => scope.getByRole("button", { name, exact });

export const section = (scope: Scope, name: string): Locator => scope.getByRole("region", { name, exact });

/** The messages that stand in the page, above or in place of its content. */
export const notices = (page: Page): Locator => content(page).getByRole("status");

/** The value of the first fact or key of this name. */
export const fact = (scope: Scope, name: string): Locator =>
  scope.getByRole("term").filter({ hasText: wholeText(name) }).first().locator("+ dd");

/** A bar of counts. Its accessible name has them in words: "2 running, 1 failed". */
export const bar = (scope: Scope): Locator => scope.getByRole("img");

export const table = (scope: Scope, name: string): Locator => scope.getByRole("table", { name, exact });

/** The rows of a table that are drawn, without its heading. */
export const rows = (scope: Scope, name: string): Locator => table(scope, name).locator("tbody").getByRole("row");

/** The rows of a table in which a link or a value is exactly `text`. */
export function row(scope: Scope, name: string, text: string): Locator {
  const page = "page" in scope ? scope.page() : scope;
  return rows(scope, name).filter({ has: page.getByText(text, { exact }) });
}

/** The first cell of each row, which names it. */
export const names = (scope: Scope, name: string): Locator => rows(scope, name).locator("td:first-child");

/** The text of each row that is drawn, by the titles of its columns. For `expect.poll`. */
export const records = (scope: Scope, name: string): Promise<Record<string, string>[]> =>
  rows(scope, name).evaluateAll((drawn: HTMLTableRowElement[]) =>
    drawn.map((each) => {
      const titles = each.closest("table")?.rows[0]?.cells;
      const words = (cell?: HTMLElement) => cell?.innerText.replace(/\s+/g, " ").trim() ?? "";
      return Object.fromEntries([...each.cells].map((cell, at) => [words(titles?.[at]), words(cell)]));
    }),
  );

export const sortButton = (scope: Scope, column: string): Locator => button(scope.getByRole("columnheader"), column);

export const searchBox = (page: Page): Locator => page.getByRole("searchbox");

/** The button that opens a facet's menu. A column's heading may have the same name, but opens nothing. */
export const facet = (page: Page, name: string): Locator =>
  page.getByRole("button", { name: new RegExp(`^${name}\\s*\\d*$`) }).and(page.locator("[aria-expanded]"));

export const namespacePicker = (page: Page): Locator => page.getByRole("combobox", { name: "Namespace" });

/** The address of a job's page, or with a `suffix` such as "/versions", of one under it. */
export const jobUrl = ({ ID, Namespace = "default" }: { ID: string; Namespace?: string }, suffix = ""): string =>
  `/ui/jobs/${encodeURIComponent(ID)}@${Namespace}${suffix}`;
