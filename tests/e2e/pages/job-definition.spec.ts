import type { Page } from "@playwright/test";
import { button, fact, jobUrl, notices } from "../locators.ts";
import { param } from "./actions.ts";
import { expect, jobPath, jobs, test } from "./fixtures.ts";
import type { Space } from "./space.ts";

const code = (page: Page, name: string) => page.getByRole("group", { name, exact: true });

async function submit(space: Space, Source: string, Priority = 50): Promise<jobs.Job> {
  const Job = jobs.simulated("web", { namespace: space.name, count: 0, job: { Priority } });
  const Submission = { Source, Format: "hcl2", Variables: 'tag = "1.2"\n', VariableFlags: { tier: "gold" } };
  await space.agent.api("jobs", { body: { Job, Submission } });
  return Job;
}

test("shows the source as it was submitted, with its variables, and follows it", async ({ page, space }) => {
  const source = '# The shop.\njob "web" {\n\ttype   = "service" # ünïcode\n}\n';
  await page.goto(jobUrl(await submit(space, source), "/definition"));
  await expect(code(page, "Source")).toHaveJSProperty("textContent", source);
  await expect(code(page, "Variables")).toHaveText('tag = "1.2"');
  await expect(fact(page, "tier")).toHaveText("gold");

  await submit(space, "# Second.", 60);
  await expect(code(page, "Source")).toHaveText("# Second.");
});

test("`view` chooses between the source and the JSON that Nomad holds", async ({ page, agent, space }) => {
  const job = await submit(space, "# Source.");
  await page.goto(jobUrl(job, "/definition?view=full-definition"));
  const shown = async () => JSON.parse((await code(page, "JSON").textContent()) ?? "") as unknown;
  await expect(async () => expect(await shown()).toEqual(await agent.api(jobPath(job)))).toPass({ timeout: 10_000 });

  await button(page, "Source").click();
  await expect(code(page, "Source")).toHaveText("# Source.");
  await button(page, "Full JSON").click();
  await expect(code(page, "JSON")).toBeVisible();
  await expect.poll(() => param(page, "view")).toBe("full-definition");

  await page.goto(jobUrl(job, "/definition?view=job-spec"));
  await expect(code(page, "Source")).toHaveText("# Source.");
});

test("a job without a source shows its JSON, until a version comes with one", async ({ page, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0 }));
  await page.goto(jobUrl(job, "/definition"));
  await expect(notices(page)).toContainText("Nomad has no source for this version");
  await space.add({ ...job, Priority: 61 });
  await expect(code(page, "JSON")).toContainText('"Priority": 61');

  await submit(space, "# At last.");
  await expect(code(page, "Source")).toHaveText("# At last.");
  await expect(code(page, "JSON")).toBeHidden();
});

test("integers too big for a double are exact", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0 }));
  const answer = await (await fetch(`${agent.url}/v1/${jobPath(job)}`)).text();
  const [, nanoseconds] = /"SubmitTime":\s*(\d{19})/.exec(answer)!;
  await page.goto(jobUrl(job, "/definition"));
  await expect(code(page, "JSON")).toContainText(`"SubmitTime": ${nanoseconds},`);
});
