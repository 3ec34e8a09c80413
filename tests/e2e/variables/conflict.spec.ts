import type { Page } from "@playwright/test";
import { expect } from "../administration/fixtures.ts";
import { field, objection, send } from "../administration/steps.ts";
import { textOf, write } from "../authoring/editor.ts";
import { button, content, row, rows, table } from "../locators.ts";
import { reports } from "../operations/steps.ts";
import { expectRows, fillRow, keys, MASK, save, test, values } from "./steps.ts";

const sides = (page: Page, key: string) => row(page, "Differences", key).locator("td:not(:last-child)");

const choice = (page: Page, key: string) => row(page, "Differences", key).getByRole("combobox");

/** Lets somebody else get in between the page's next write and Nomad. */
async function justBeforeSave(page: Page, change: () => Promise<void>): Promise<void> {
  const isWrite = (url: URL) => url.searchParams.has("cas");
  await page.route(isWrite, (route) => change().then(() => route.continue()), { times: 1 });
}

test("a form follows changes until it has its own; then both sides are shown and kept", async ({ page, variables }) => {
  const theirs = { a: "base", b: "their b", both: "their both" };
  const base = { a: "base", b: "base", both: "base" };
  await variables.put("app/db", { a: "older" });
  await page.goto(variables.url("app/db", "/edit"));
  await expectRows(page, { a: "older" });
  await variables.put("app/db", base);
  await expectRows(page, base);

  await values(page).nth(0).fill("my a");
  await values(page).nth(2).fill("my both");
  await variables.put("app/db", theirs);
  await expect(content(page)).toContainText("Somebody else has changed this variable");
  await expect(sides(page, "both")).toHaveText([MASK, MASK]);
  expect(await page.content()).not.toContain("their both");
  await button(page, "Show both sides").click();
  await expect(sides(page, "both")).toHaveText(["my both", "their both"]);

  await send(page, "Save");
  await expect(objection(page)).toContainText("Merge");
  expect(await variables.read("app/db")).toEqual(theirs);
  const merged = { a: "my a", b: "their b", both: "my both", both_theirs: "their both" };
  await button(page, "Merge").click();
  await expectRows(page, merged);
  expect(await save(page, variables, "app/db")).toEqual(merged);
});

test("each key's side can be chosen, also in JSON, and a third version is asked about", async ({ page, variables }) => {
  await variables.put("app/db", { a: "base", b: "base" });
  await page.goto(variables.url("app/db", "/edit?view=json"));
  await button(page, "Show values").click();
  await write(page, '{"a": "mine", "b": "mine"}', "Items");
  await variables.put("app/db", { a: "second", b: "second" });
  await choice(page, "a").selectOption("Take theirs");
  await variables.put("app/db", { a: "third", b: "third", c: "third" });
  await expect(rows(page, "Differences")).toHaveCount(3);
  await expect(choice(page, "a")).toHaveValue("Keep both");

  await choice(page, "a").selectOption("Take theirs");
  await choice(page, "b").selectOption("Keep mine");
  await button(page, "Merge").click();
  const merged = { a: "third", b: "mine", c: "third" };
  await expect.poll(async (): Promise<unknown> => JSON.parse(await textOf(page, "Items"))).toEqual(merged);
  expect(await save(page, variables, "app/db")).toEqual(merged);
});

test("a change that the page has not heard of is refused by Nomad, and then merged", async ({ page, variables }) => {
  await variables.put("app/db", { a: "base" });
  await page.goto(variables.url("app/db", "/edit"));
  await values(page).fill("mine");
  await justBeforeSave(page, () => variables.put("app/db", { a: "their-secret" }));
  await send(page, "Save");
  await expect(reports(page)).toContainText("Could not save");
  await expect(reports(page)).not.toContainText("their-secret");
  await button(page, "Merge").click();
  expect(await save(page, variables, "app/db")).toEqual({ a: "mine", a_theirs: "their-secret" });
});

test("a path that is taken is told of while it is typed, and can be changed or merged", async ({ page, variables }) => {
  await variables.put("taken", { theirs: "1" });
  await page.goto(variables.newUrl({ path: "taken" }));
  await fillRow(page, 0, "mine", "2");
  await expect(content(page)).toContainText("A variable with this path exists");
  await field(page, "Path").fill("free");
  await expect(table(page, "Differences")).toBeHidden();
  await expect(content(page)).not.toContainText("deleted");

  await field(page, "Path").fill("taken");
  await button(page, "Merge").click();
  expect(await save(page, variables, "taken")).toEqual({ mine: "2", theirs: "1" });
  expect(await variables.read("free")).toBeUndefined();
});

test("a path that is taken just before the save is not overwritten", async ({ page, variables }) => {
  await page.goto(variables.newUrl({ path: "app/db" }));
  await fillRow(page, 0, "a", "mine");
  await justBeforeSave(page, () => variables.put("app/db", { a: "theirs" }));
  await send(page, "Save");
  await expect(content(page)).toContainText("A variable with this path exists");
  expect(await variables.read("app/db")).toEqual({ a: "theirs" });
  await button(page, "Merge").click();
  expect(await save(page, variables, "app/db")).toEqual({ a: "mine", a_theirs: "theirs" });
});

test("a variable that is deleted under the form is made again by saving", async ({ page, variables }) => {
  await variables.put("app/db", { a: "base", b: "base" });
  await page.goto(variables.url("app/db", "/edit"));
  await values(page).first().fill("mine");
  await variables.delete("app/db");
  await expect(content(page)).toContainText("Somebody has deleted this variable");
  await expect(keys(page)).toHaveCount(2);
  expect(await save(page, variables, "app/db")).toEqual({ a: "mine", b: "base" });
});
