import { readFile } from "node:fs/promises";
import { button, content, jobUrl, link } from "../locators.ts";
import { expect, jobs, test } from "../pages/fixtures.ts";
import { expectText, hcl, keyIn, plan, planned, readJob, readSource, replace, run, runUrl } from "./editor.ts";
import { submit, textOf, VALUES } from "./editor.ts";

test("an edit keeps the namespace, source, values and scaled count", async ({ page, agent, space }) => {
  const head = 'variable "file" {}\nvariable "flag" {}\n';
  const source = hcl("web", { head, note: '"${var.file} ${var.flag} one"' });
  const job = await submit(space, source, { Variables: 'file = "a"\n', VariableFlags: { flag: "b" } });
  await agent.scale(job, 3);

  await page.goto(jobUrl(job, "/definition"));
  await link(page, "Edit the source").click();
  await expectText(page, source);
  expect(await textOf(page, VALUES)).toMatch(/file = "a"\s+flag = "b"/);
  const edited = await replace(page, " one", " two");
  await plan(page);
  await expect(planned(page)).toContainText("keeps the count of 3");
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Meta: { note: "a b two" }, TaskGroups: [{ Count: 3 }] });
  expect(await readSource(agent, job)).toMatchObject({ Source: edited });
  expect(await agent.api("jobs?namespace=default&prefix=web")).not.toContainEqual(
    expect.objectContaining({ ID: "web" }),
  );

  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  await replace(page, "count = 1", "count = 2");
  await plan(page);
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Meta: { note: "a b two" }, TaskGroups: [{ Count: 2 }] });
});

test("a job with no stored source is edited as JSON", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web", { job: { Meta: { note: "first" } } }));
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  await plan(page);
  await expect(planned(page)).toContainText("Changes nothing");

  const edited = await replace(page, '"first"', '"second"');
  await plan(page);
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Version: 1, Meta: { note: "second" } });
  expect(await readSource(agent, job)).toMatchObject({ Source: edited, Format: "json" });
});

test("a source that is not the job is set aside, and says how it differs", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  await agent.api("jobs", { body: { Job: { ...(await readJob(agent, job)), Meta: { note: "by a script" } } } });
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  await expect(content(page)).toContainText("The stored source differs from the job");
  await expect(content(page)).toContainText('Meta[note]: "by a script" → "first"');
  await plan(page);
  await expect(planned(page)).toContainText("Changes nothing");

  await button(page, "Edit the stored source instead").click();
  await expectText(page, hcl("web"));
  await plan(page);
  await expect(planned(page)).toContainText('Meta[note]: "by a script" → "first"');
});

test("a draft is kept beside a new job of its ID, and not opened over it", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  const draft = await replace(page, '"first"', '"my draft"');
  await agent.api(`job/web?namespace=${space.name}&purge=true`, { method: "DELETE" });
  await submit(space, hcl("web", { note: '"another job"' }));
  await expect(content(page)).toContainText("You have a draft of an earlier job with this ID");
  await expectText(page, hcl("web", { note: '"another job"' }));

  await replace(page, "another job", "another edit");
  await plan(page);
  await run(page, job);
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  await expectText(page, hcl("web", { note: '"another edit"' }));
  await button(page, "Open it here").click();
  await expectText(page, draft);
});

test("an old version is edited into a new one, or cloned into another job", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  await submit(space, hcl("web", { note: '"second"' }));
  const follow = async (name: string) => {
    await page.goto(jobUrl(job, "/versions"));
    const oldest = page.getByRole("link", { name, includeHidden: true }).and(page.locator('[href*="version=0"]'));
    const closed = page.locator("details:not([open])").filter({ has: oldest });
    await oldest.waitFor({ state: "attached" });
    if (await closed.count()) await closed.locator("summary").first().click();
    await oldest.click();
    await expectText(page, hcl("web"));
  };

  await follow("Clone as a new job");
  await replace(page, 'job "web"', 'job "copy"');
  await plan(page);
  await run(page, keyIn(space, "copy"));
  expect(await readSource(agent, keyIn(space, "copy"))).toMatchObject({ Source: hcl("copy") });
  expect(await readJob(agent, job)).toMatchObject({ Version: 1 });

  await follow("Edit as a new version");
  await replace(page, "count = 1", "count = 2");
  await plan(page);
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Version: 2, Meta: { note: "first" }, TaskGroups: [{ Count: 2 }] });
});

test("text comes from the address, and leaves as a download", async ({ page, space }) => {
  const sourceString = hcl("web", { note: '"café 🚀 50% a+b&c"' });
  await page.goto(runUrl(space, { sourceString }));
  await expectText(page, sourceString);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
  expect(download.suggestedFilename()).toBe("web.nomad.hcl");
  expect(await readFile(await download.path(), "utf8")).toBe(sourceString);
});

test("a plan that keeps a scaled count offers the text's instead", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  await agent.scale(job, 3);
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  await plan(page);
  await button(planned(page), "Use the text's counts").click();
  await expect(planned(page)).toContainText('Count: "3" → "1"');
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ TaskGroups: [{ Count: 1 }] });
});

test("an edit outlives its job, and makes it anew", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  await page.goto(jobUrl(job, "/definition?isEditing=true"));
  const edited = await replace(page, '"first"', '"second"');
  await agent.api(`job/web?namespace=${space.name}&purge=true`, { method: "DELETE" });
  await expect(page.getByText("is gone")).toBeVisible();
  await expectText(page, edited);
  await plan(page);
  await run(page, job);
  expect(await readJob(agent, job)).toMatchObject({ Version: 0, Meta: { note: "second" } });
});

test("a tab says so when another replaces its stored draft", async ({ page, context, space }) => {
  const other = await context.newPage();
  for (const tab of [page, other]) await tab.goto(runUrl(space, { sourceString: hcl("web") }));
  await expectText(page, hcl("web"));
  await replace(other, '"first"', '"theirs"');
  await expect(page.getByText("Another tab has changed the stored draft")).toBeVisible();
});

test("a new template's name and description outlast a reload", async ({ page }) => {
  await page.goto("/ui/jobs/run/templates/new");
  const [name, description] = [page.getByLabel("Name", { exact: true }), page.getByLabel("Description")];
  await name.fill("web");
  await description.fill("Ours");
  await page.reload();
  await expect(name).toHaveValue("web");
  await expect(description).toHaveValue("Ours");
});
