import type { Page } from "@playwright/test";
import { button, content, link, names, namespacePicker, notices, rows } from "../locators.ts";
import { PHONE, seriousFaults, sidewaysOverflow } from "../pages/audits.ts";
import { expect, jobs, test, unique } from "../pages/fixtures.ts";
import { Space } from "../pages/space.ts";
import { editor, expectText, hcl, JOB, keyIn, plan, planned, readJob, readSource, recordSubmits } from "./editor.ts";
import { replace, run, runUrl, submit, VALUES, write } from "./editor.ts";

const WITH_VARIABLE = hcl("web", { head: 'variable "note" {}\n', note: "var.note", count: 2 });

const isEditorScript = (url: URL) => /editor[^/]*\.js$/.test(url.pathname);

const markedLines = (page: Page, name: string) =>
  editor(page, name)
    .locator(".cm-line")
    .filter({ has: page.locator(".cm-lintRange-error, .cm-lintPoint-error") });

test("a double click on Run submits once what was planned, with its source", { tag: ["@main", "@bodies"] }, async ({
  page,
  agent,
  space,
}) => {
  const submits = recordSubmits(page);
  await page.goto(runUrl(space));
  await write(page, WITH_VARIABLE);
  await write(page, 'note = "hello"', VALUES);
  const sent = await plan(page);
  await expect(planned(page)).toContainText(new RegExp(`Creates .*web.*${space.name}`));
  await expect(planned(page)).toContainText("2 to create");
  expect(await agent.api(`jobs?namespace=${space.name}`)).toEqual([]);

  await button(page, "Run").dblclick();
  await expect(rows(page, "Allocations")).toHaveCount(2);
  expect(submits.map((each) => each.postDataJSON() as unknown)).toEqual([expect.objectContaining({ Job: sent })]);
  expect(await readJob(agent, keyIn(space))).toMatchObject({ Version: 0, Meta: { note: "hello" } });
  expect(await readSource(agent, keyIn(space))).toMatchObject({
    Source: WITH_VARIABLE,
    Format: "hcl2",
    Variables: 'note = "hello"',
  });
});

test("a plan shows its diff, failures and warnings, fits a phone, and passes axe", async ({ page, space }) => {
  await submit(space, hcl("web"));
  await page.goto(runUrl(space));
  await write(page, hcl("web", { note: '"second"', count: 2, memory: 99_000, body: "update { max_parallel = 5 }" }));
  await plan(page);
  await expect(planned(page)).toContainText(/Changes .*which exists/);
  await expect(planned(page).locator("details").first()).toContainText(/note.*first.*second/);
  await expect(notices(page).filter({ hasText: "can't be placed" })).toContainText(/memory/i);
  await expect(notices(page).filter({ hasText: "Nomad warns" })).toContainText(/max parallel/i);

  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    expect.soft(await seriousFaults(page), colorScheme).toEqual([]);
  }
  await page.setViewportSize(PHONE);
  await expect.poll(() => sidewaysOverflow(page)).toBe(0);
});

test("a plan lists the allocations that it would preempt", async ({ page, space }) => {
  const task = { Resources: { CPU: 100, MemoryMB: 24_000 } };
  await space.run(jobs.simulated("filler", { count: 3, task, job: { Priority: 10 } }), 3);
  await page.goto(runUrl(space));
  await write(page, hcl("urgent", { memory: 16_000, body: 'type = "system"\n  priority = 90' }));
  await plan(page);
  await expect(planned(page)).toContainText("3 allocations would be preempted");
  await expect(rows(page, "Preempted allocations")).toContainText(["filler", "filler", "filler"]);
});

test("changing the text, a value or the namespace withdraws Run", async ({ page, space }) => {
  await page.goto(runUrl(space));
  await write(page, WITH_VARIABLE);
  await write(page, 'note = "a"', VALUES);
  for (const change of [
    () => replace(page, "count = 2", "count = 3"),
    () => write(page, 'note = "b"', VALUES),
    () => namespacePicker(page).selectOption("default"),
  ]) {
    await plan(page);
    await change();
    await expect(button(page, "Run")).toHaveCount(0);
  }
});

test("an error is marked at its line, in HCL, in values and in JSON", async ({ page, space }) => {
  await page.goto(runUrl(space));
  await write(page, hcl("web").replace("count = 1", "cuont = 1"));
  await expect(markedLines(page, JOB)).toHaveText([/cuont = 1/]);
  await button(page, "Plan").click();
  await expect(notices(page)).toContainText(/Could not plan the job.*cuont/s);

  await write(page, WITH_VARIABLE);
  await write(page, '# values\nnote = = "a"\n', VALUES);
  await expect(markedLines(page, VALUES)).toHaveText(['note = = "a"']);
  await expect(markedLines(page, JOB)).toHaveCount(0);

  await write(page, '{\n  "ID": "web",\n  "Type": service,\n  "Priority": 50\n}');
  await expect(markedLines(page, JOB)).toHaveText([/"Type": service/]);
});

test("a job goes to the picked namespace, unless it names its own", async ({ page, agent, space }) => {
  const other = await Space.create(agent, unique("other"));
  await page.goto("/ui/jobs/run");
  await write(page, hcl("picked", { count: 0 }));
  await namespacePicker(page).selectOption(space.name);
  await plan(page);
  await run(page, keyIn(space, "picked"));

  await page.goto(runUrl(space));
  await write(page, hcl("own", { count: 0, body: `namespace = "${other.name}"` }));
  await plan(page);
  await expect(planned(page)).toContainText(other.name);
  await run(page, keyIn(other, "own"));

  expect(await agent.api(`jobs?namespace=${space.name}`)).toMatchObject([{ ID: "picked" }]);
  expect(await agent.api(`jobs?namespace=${other.name}`)).toMatchObject([{ ID: "own" }]);
  await other.empty();
});

test("a change by somebody else between plan and run brings a new plan", async ({ page, agent, space }) => {
  const [job, mine] = [await submit(space, hcl("web")), hcl("web", { note: '"mine"' })];
  await page.goto(runUrl(space));
  await write(page, mine);
  await plan(page);
  await submit(space, hcl("web", { note: '"theirs"' }));

  await button(page, "Run").click();
  await expect(planned(page)).toContainText("Somebody else changed the job");
  await expect(planned(page)).toContainText(/note.*theirs.*mine/);
  await expectText(page, mine);
  expect(await readJob(agent, job)).toMatchObject({ Version: 1, Meta: { note: "theirs" } });

  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Version: 2, Meta: { note: "mine" } });
});

test("the editor's script is fetched only for the editor, and runs under the policy", { tag: "@main" }, async ({
  page,
  space,
}) => {
  await space.addIdle(["web"]);
  const fetched: URL[] = [];
  page.on("request", (request) => fetched.push(new URL(request.url())));
  const response = await page.goto(space.list());
  expect(response?.headers()["content-security-policy"]).toContain("script-src");
  await expect(names(page, "Jobs")).toHaveText(["web"]);
  expect(fetched.filter(isEditorScript)).toEqual([]);

  await link(content(page), "Run a job").click();
  await write(page, hcl("web"));
  expect(fetched.filter(isEditorScript)).toHaveLength(1);
  const colour = (text: string) =>
    editor(page)
      .getByText(text)
      .evaluate((token) => getComputedStyle(token).color);
  expect(await colour("example/app:1")).not.toBe(await colour("64"));
});

test("without the editor's script, a plain text area does the work", async ({ page, agent, space }) => {
  // A faked fault: the server no longer has this page's bundle.
  await page.route(isEditorScript, (route) => route.fulfill({ status: 404 }));
  await page.goto(runUrl(space));
  await expect(editor(page)).toHaveJSProperty("tagName", "TEXTAREA");
  await editor(page).fill(hcl("web"));
  await plan(page);
  await run(page, keyIn(space));
  expect(await readSource(agent, keyIn(space))).toMatchObject({ Source: hcl("web") });
});
