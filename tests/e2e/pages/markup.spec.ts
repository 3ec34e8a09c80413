import type { Page } from "@playwright/test";
import { content, crumbs, fact, link, section, tab, table, title } from "../locators.ts";
import { expect, jobs, shortId, test } from "./fixtures.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const SCRIPT = "javascript:alert(1)";
/** Nomad allows no slash in a task's name. */
const TASK = "<img src=x>";

/** The caller has seen the text on the page. Nothing may have been made of it. */
async function expectInert(page: Page): Promise<void> {
  await expect(page.locator('img, [onerror], [href^="javascript" i]')).toHaveCount(0);
}

test("markup and script addresses in a job are shown as text on every page", async ({ page, agent, space }) => {
  const Meta = { [MARKUP]: SCRIPT, note: MARKUP };
  const spec = jobs.crashing(SCRIPT, {
    name: MARKUP,
    job: { Meta, Namespace: space.name },
    group: { Name: MARKUP, Meta },
    task: { Name: TASK, Meta, Config: { command: `/missing/${MARKUP}` } },
  });
  await agent.api("jobs", { body: { Job: spec, Submission: { Source: `# ${MARKUP}`, Format: "hcl2" } } });
  const [allocation] = await agent.untilAllocations(spec, "failed");

  await page.goto(space.list());
  await expect(link(page, MARKUP)).toBeVisible();
  await expectInert(page);

  await link(page, MARKUP).click();
  await expect(title(page)).toHaveText(MARKUP);
  await expect(fact(page, "ID")).toHaveText(SCRIPT);
  await expect(fact(section(page, "Meta"), MARKUP)).toHaveText(SCRIPT);
  await expect(fact(section(page, "Meta"), "note")).toHaveText(MARKUP);
  await expectInert(page);

  await tab(page, "Definition").click();
  await expect(page.getByRole("group", { name: "Source" })).toHaveText(`# ${MARKUP}`);
  await expectInert(page);

  await tab(page, "Overview").click();
  await link(table(page, "Task groups"), MARKUP).click();
  await expect(table(page, "Tasks")).toContainText(TASK);
  await expectInert(page);

  await link(page, shortId(allocation)).click();
  await link(table(page, "Tasks"), TASK).click();
  await expect(crumbs(page)).toHaveText(["Jobs", space.name, SCRIPT, MARKUP, shortId(allocation), TASK]);
  await expect(table(page, "Events")).toContainText(MARKUP);
  await expectInert(page);

  await link(fact(page, "Job"), SCRIPT).click();
  await tab(page, "Versions").click();
  await agent.register({ ...spec, Meta: { note: `${MARKUP}!` } });
  await expect(page.getByRole("insertion")).toContainText([`${MARKUP}!`]);
  await expectInert(page);
});

test("markup in the address is shown as text", async ({ page }) => {
  await page.goto(`/ui/jobs/${encodeURIComponent(TASK)}@default`);
  await expect(content(page)).toContainText(`The job “${TASK}” in the namespace default was not found`);
  await expectInert(page);
});
