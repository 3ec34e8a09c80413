import { expect } from "../administration/fixtures.ts";
import { answering, field, objection, send } from "../administration/steps.ts";
import { textOf, write } from "../authoring/editor.ts";
import { button, content, fact, link, namespacePicker, navigation } from "../locators.ts";
import { recordWrites } from "../operations/steps.ts";
import { expectRows, fillRow, keys, MASK, save, test, values } from "./steps.ts";

const AWKWARD = {
  blank: "",
  crlf: "one\r\ntwo\r\n",
  lines: "-----BEGIN-----\n\tindented\n\n-----END-----\n",
  marks: ` <b>"\\n" &amp; \${x} `,
  mixed: "one\r\ntwo\nthree\rfour",
  "new\nline": " ",
  ключ: "pässwörd ☃ 🔑",
};

test("a variable is made as a table, in the chosen namespace", async ({ page, variables, namespace }) => {
  await page.goto("/ui/variables/new?path=app/");
  await field(page, "Path").press("End");
  await page.keyboard.type("db");
  await fillRow(page, 0, "ключ", AWKWARD.ключ);
  await namespacePicker(page).selectOption(namespace);
  await button(page, "Add a key").click();
  await fillRow(page, 1, "lines", AWKWARD.lines);
  await button(page, "Add a key").click();
  await expect(values(page).first()).toHaveCSS("-webkit-text-security", "disc");
  await button(page, "Show values").click();
  await expect(values(page).first()).toHaveCSS("-webkit-text-security", "none");
  expect(await save(page, variables, "app/db")).toEqual({ ключ: AWKWARD.ключ, lines: AWKWARD.lines });
  await expect(fact(page, "lines")).toHaveText(MASK);
});

test("an edit in the table changes, adds and removes keys, and keeps line ends", async ({ page, variables }) => {
  await variables.put("app/db", { a: "old", b: "renamed", c: "removed", ...AWKWARD });
  await page.goto(variables.url("app/db"));
  await link(content(page), "Edit").click();
  await expect(page).toHaveURL(variables.url("app/db", "/edit"));
  await values(page).nth(0).fill("new");
  await keys(page).nth(1).fill("b2");
  await button(page, "Remove c").click();
  await values(page).nth(3).press("ControlOrMeta+End");
  await page.keyboard.type("three");
  await button(page, "Add a key").click();
  await fillRow(page, -1, "d", "added");
  const changed = { a: "new", b2: "renamed", crlf: "one\r\ntwo\r\nthree", d: "added" };
  expect(await save(page, variables, "app/db")).toEqual({ ...AWKWARD, ...changed });
});

test("a hidden value is copied, cut and dragged as itself, and Enter saves", async ({ page, variables }) => {
  const secret = "pässwörd 🔑 1";
  await variables.put("app/db", { a: secret, b: "cut", c: "", d: "", e: "", f: "" });
  await page.goto(variables.url("app/db"));
  await fact(page, "a").getByText(MASK).click();
  await page.keyboard.press("ControlOrMeta+c");
  await link(content(page), "Edit").click();
  await values(page).nth(2).press("ControlOrMeta+v");
  for (const [from, key, to] of [[0, "c", 3], [1, "x", 4]] as const) {
    await values(page).nth(from).press("ControlOrMeta+a");
    await page.keyboard.press(`ControlOrMeta+${key}`);
    await values(page).nth(to).press("ControlOrMeta+v");
  }
  await values(page).nth(0).press("ControlOrMeta+a");
  const dragged = await values(page).nth(0).evaluate((value) => {
    const dataTransfer = new DataTransfer();
    value.dispatchEvent(new DragEvent("dragstart", { dataTransfer }));
    return dataTransfer.getData("text/plain");
  });
  await values(page).nth(5).fill(dragged);
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(variables.url("app/db"));
  expect(await variables.read("app/db")).toEqual({ a: secret, b: "", c: secret, d: secret, e: "cut", f: secret });
});

test("an edit moves between JSON and the table, and loses nothing", async ({ page, variables }) => {
  await variables.put("app/db", AWKWARD);
  await page.goto(variables.url("app/db", "/edit?view=json"));
  await expect(content(page)).toContainText("The values are hidden");
  expect(await page.content()).not.toContain("BEGIN");
  await button(page, "Show values").click();
  await expect(async () => expect(JSON.parse(await textOf(page, "Items"))).toEqual(AWKWARD)).toPass({ timeout: 10_000 });
  await write(page, JSON.stringify({ a: "from JSON", ...AWKWARD }), "Items");
  await button(page, "Table").click();
  await expect(page).toHaveURL(variables.url("app/db", "/edit"));
  await expect(values(page).first()).toHaveValue("from JSON");
  await values(page).first().fill("from the table");
  await button(page, "JSON").click();
  await expect(page).toHaveURL(variables.url("app/db", "/edit?view=json"));
  expect(await save(page, variables, "app/db")).toEqual({ a: "from the table", ...AWKWARD });
});

test("a bad path or bad rows are explained, and not sent", async ({ page, variables }) => {
  const writes = recordWrites(page);
  const refused = async (words: string) => {
    await send(page, "Save");
    await expect(objection(page)).toContainText(words);
  };
  await page.goto(variables.newUrl());
  for (const [path, words] of [
    ["", "Give it a path"],
    ["app.db", "can't hold “.”"],
    ["app//db", "two slashes"],
    ["a".repeat(129), "128 characters"],
    ["nomad/other", "Under “nomad/”"],
    [" /app/db/ ", "at least one key"],
  ] as const) {
    await field(page, "Path").fill(path);
    await refused(words);
  }
  await fillRow(page, 0, "", "value");
  await refused("has no key");
  await fillRow(page, 0, "big", "x".repeat(64 << 10));
  await refused("Nomad allows 65536");
  await fillRow(page, 0, "odd.key", "value");
  await expect(content(page)).toContainText("The key “odd.key” has more than letters");
  await button(page, "Add a key").click();
  await fillRow(page, 1, "odd.key", "other");
  await refused("is there twice");
  expect(writes).toEqual([]);

  await keys(page).last().fill("plain");
  expect(await save(page, variables, "app/db")).toEqual({ "odd.key": "value", plain: "other" });
});

test("a variable is made as JSON, once what is wrong with that is fixed", async ({ page, variables }) => {
  const writes = recordWrites(page);
  await page.goto(variables.newUrl({ path: "app/db", view: "json" }));
  for (const [text, words] of [
    ['["hunter2"]', "must be one object"],
    ['{"a": {"b": "hunter2"}}', "“a” must be a string"],
    ['{"a": "hunter2", "a": "x"}', "“a” is there twice"],
    ['{"a": hunter2}', "not JSON: see line 1"],
  ] as const) {
    await write(page, text, "Items");
    await send(page, "Save");
    await expect(objection(page)).toContainText(words);
    await expect(objection(page)).not.toContainText("hunter2");
  }
  await button(page, "Table").click();
  await expect(button(page, "JSON")).toHaveAttribute("aria-pressed", "true");
  expect(await textOf(page, "Items")).toBe('{"a": hunter2}');
  expect(writes).toEqual([]);

  await write(page, JSON.stringify({ ...AWKWARD, port: 5432, tls: true }), "Items");
  expect(await save(page, variables, "app/db")).toEqual({ ...AWKWARD, port: "5432", tls: "true" });
});

test("unsaved changes are guarded from a link, from Back and from closing the tab", async ({ page, variables }) => {
  await variables.put("app/db", { key: "old" });
  await page.goto(variables.url("app/db"));
  await link(content(page), "Edit").click();
  await link(content(page), "Cancel").click();
  await link(content(page), "Edit").click();

  await values(page).fill("new");
  for (const leave of [
    () => link(navigation(page), "Jobs").click(),
    () => page.evaluate(() => history.back()),
    () => page.close({ runBeforeUnload: true }),
  ]) {
    await answering(page, false, leave);
    await expect(page).toHaveURL(variables.url("app/db", "/edit"));
    await expectRows(page, { key: "new" });
  }
  expect(await answering(page, true, () => link(content(page), "Cancel").click())).toContain("lose your changes");
  await expect(page).toHaveURL(variables.url("app/db"));
  expect(await variables.read("app/db")).toEqual({ key: "old" });
});
