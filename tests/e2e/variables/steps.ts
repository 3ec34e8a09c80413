/** The parts of the variables' pages, and reading and writing variables through Nomad. */
import type { Locator, Page } from "@playwright/test";
import { expect, test as base, type Agent } from "../administration/fixtures.ts";
import { field, find, remove, send } from "../administration/steps.ts";

export type Items = Record<string, string>;

export const MASK = "••••••••";

/** The variables of one namespace. */
export class Variables {
  constructor(
    readonly agent: Agent,
    readonly namespace: string,
  ) {}

  /** The address of a variable's page, or with a `suffix` such as "/edit", of one under it. */
  url(path: string, suffix = ""): string {
    return `/ui/variables/var/${path}@${this.namespace}${suffix}`;
  }

  newUrl(params: Record<string, string> = {}): string {
    return `/ui/variables/new?${new URLSearchParams({ namespace: this.namespace, ...params }).toString()}`;
  }

  async put(path: string, Items: Items): Promise<void> {
    await this.agent.api(this.#path(path), { method: "PUT", body: { Items } });
  }

  async read(path: string): Promise<Items | undefined> {
    return (await find<{ Items: Items }>(this.agent, this.#path(path)))?.Items;
  }

  async delete(path: string): Promise<void> {
    await remove(this.agent, this.#path(path));
  }

  #path(path: string): string {
    return `var/${path}?namespace=${this.namespace}`;
  }
}

export const test = base.extend<{ variables: Variables }>({
  variables: ({ agent, namespace }, use) => use(new Variables(agent, namespace)),
});

export const keys = (page: Page): Locator => field(page, "Key");

export const values = (page: Page): Locator => field(page, "Value");

export async function fillRow(page: Page, at: number, key: string, value: string): Promise<void> {
  await keys(page).nth(at).fill(key);
  await values(page).nth(at).fill(value);
}

/** Waits until the form's rows hold just these `items`. */
export async function expectRows(page: Page, items: Items): Promise<void> {
  const typed = (fields: Locator) => fields.evaluateAll((all: HTMLInputElement[]) => all.map((each) => each.value));
  await expect
    .poll(async () => [await typed(keys(page)), await typed(values(page))])
    .toEqual([Object.keys(items), Object.values(items)]);
}

/** Saves the form, and waits for the page of the variable at `path`. Returns what Nomad then has there. */
export async function save(page: Page, variables: Variables, path: string): Promise<Items | undefined> {
  await send(page, "Save");
  await expect(page).toHaveURL((url) => url.pathname === variables.url(path));
  return variables.read(path);
}
