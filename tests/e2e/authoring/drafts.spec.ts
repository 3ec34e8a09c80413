import type { Page } from "@playwright/test";
import { button, content, notices } from "../locators.ts";
import { expect, test } from "../pages/fixtures.ts";
import { expectText, hcl, isJobsPath, keyIn, plan, readJob, recordSubmits, reports, run } from "./editor.ts";
import { editor, runUrl, VALUES, write } from "./editor.ts";

const TEXT = hcl("web", { head: 'variable "note" {}\n', note: "var.note" });

const storedDrafts = (page: Page): Promise<[string, string][]> =>
  page.evaluate(() => Object.entries<string>(localStorage).filter(([key]) => key.startsWith("outrider.draft")));

test("a draft outlasts a reload and a failed submit, and is forgotten after a run", async ({ page, agent, space }) => {
  const submits = recordSubmits(page);
  const reload = async () => {
    await page.reload();
    await expect(content(page)).toContainText("This is your draft from earlier");
    await expectText(page, TEXT);
    await expectText(page, 'note = "kept"', VALUES);
  };
  await page.goto(runUrl(space));
  await write(page, TEXT);
  await write(page, 'note = "kept"', VALUES);
  const drafts = async () => (await storedDrafts(page)).map(([, value]) => JSON.parse(value) as unknown);
  await expect.poll(drafts).toMatchObject([{ format: 1, draft: { source: { variables: 'note = "kept"' } } }]);
  await reload();

  await plan(page);
  // A faked fault: the cluster loses its leader.
  await page.route(isJobsPath, (route) => route.fulfill({ status: 500, body: "No cluster leader" }), { times: 1 });
  await button(page, "Run").click();
  await expect(reports(page)).toContainText("No cluster leader");
  await reload();
  expect(submits).toHaveLength(1);

  await plan(page);
  await run(page, keyIn(space));
  expect(await readJob(agent, keyIn(space))).toMatchObject({ Meta: { note: "kept" } });
  await expect.poll(() => storedDrafts(page)).toEqual([]);
});

test("an unreadable draft is named, and stays until something is typed", async ({ page, space }) => {
  await page.goto(runUrl(space));
  await write(page, "# first");
  const [key = ""] = (await storedDrafts(page)).flat();
  for (const [stored, words] of [
    ["{rubbish", "is damaged"],
    ['{"format":999,"draft":[]}', "from a newer Outrider"],
  ] as const) {
    await page.evaluate(([name, value]) => localStorage.setItem(name, value), [key, stored] as const);
    await page.reload();
    await expect(notices(page)).toContainText(words);
    await expectText(page, "");
    expect(await storedDrafts(page)).toEqual([[key, stored]]);
  }
  await write(page, "# second");
  await page.reload();
  await expectText(page, "# second");
  await button(page, "Discard the draft").click();
  await expectText(page, "");
  await expect.poll(() => storedDrafts(page)).toEqual([]);
});

test("with full storage the editor warns, and still runs the job", async ({ page, agent, space }) => {
  await page.goto(runUrl(space));
  await page.evaluate(() => {
    for (let [size, count] = [1 << 22, 0]; size > 0; ) {
      try {
        localStorage.setItem(`filler-${count++}`, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await write(page, hcl("web"));
  await expect(notices(page)).toContainText("The browser won't store this draft");
  await plan(page);
  await run(page, keyIn(space));
  expect(await readJob(agent, keyIn(space))).toMatchObject({ Meta: { note: "first" } });
});

test("a draft of brackets, however deep, opens again", async ({ page, space }) => {
  await page.goto(runUrl(space));
  for (const depth of [195, 3_000]) {
    const text = `variable "a" {}\nlocals {\n  a = ${"[".repeat(depth)}1${"]".repeat(depth)}\n}\n`;
    await write(page, text);
    await page.reload();
    await expect(editor(page, VALUES)).toBeVisible();
    await expect(content(page)).toContainText("This is your draft from earlier");
  }
});
