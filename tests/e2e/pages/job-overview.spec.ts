import { bar, button, content, fact, jobUrl, link, section, status, tab, table } from "../locators.ts";
import { expectAllocations, expectRecords, param } from "./actions.ts";
import { expect, jobs, shortId, test } from "./fixtures.ts";

test("a job's overview shows its facts, groups and allocations, and follows them", { tag: "@main" }, async ({
  page,
  agent,
  space,
}) => {
  const spec = jobs.simulated("web", { count: 2, job: { Priority: 70, Meta: { team: "core" } } });
  const { job, allocations } = await space.run(spec, 2);
  await page.goto(jobUrl(job));
  await expect(status(page)).toHaveText("Running");
  for (const [name, value] of Object.entries({
    Type: "service",
    Namespace: space.name,
    Version: "0",
    Priority: "70",
    "Node pool": "default",
    Datacenters: jobs.SIMULATED_DATACENTERS.join(", "),
    team: "core",
  })) {
    await expect(fact(page, name)).toHaveText(value);
  }
  await expectRecords(page, "Task groups", [
    { Name: jobs.GROUP, Allocations: "2/2", Count: "2", Tasks: jobs.TASK, CPU: "100 MHz", Memory: "128 MiB" },
  ]);
  await expectAllocations(page, allocations);

  await agent.scale(job, 3);
  await expectAllocations(page, await agent.untilAllocations(job, "running", 3));
  await expectRecords(page, "Task groups", [{ Allocations: "3/3", Count: "3" }]);
  await expect(bar(section(page, "Status"))).toHaveAccessibleName("3 running");
  await expect(fact(page, "Version")).toHaveText("1");
});

test("a time is relative, and exact on hover", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0 }));
  const { SubmitTime } = await agent.api<{ SubmitTime: number }>(`job/web?namespace=${space.name}`);
  await page.goto(jobUrl(job));
  const time = fact(page, "Submitted").getByRole("time");
  await expect(time).toHaveText(/ago|now/);
  const exact = (await time.getAttribute("title")) ?? "";
  expect(Date.parse(exact.replace(" ", "T").replace(" ", ""))).toBe(Math.floor(SubmitTime / 1e9) * 1000);
});

test("the status counts the current allocations, or by `statusMode` all of them", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.simulated("web", { count: 3 }), 3);
  await agent.scale(job, 1);
  await agent.untilAllocations(job, "complete", 2);

  await page.goto(`${jobUrl(job)}?statusMode=historical`);
  await expect(bar(section(page, "Status"))).toHaveAccessibleName("1 running, 2 complete");
  await button(page, "Current").click();
  await expect(bar(section(page, "Status"))).toHaveAccessibleName("1 running");

  await link(section(page, "Status"), "1 running").click();
  await expectAllocations(page, await agent.untilAllocations(job));
  await expect.poll(() => param(page, "status")).toBe('["running"]');
});

test("the count of unplaced allocations leads to the evaluations that say why", async ({ page, space }) => {
  await page.goto(jobUrl(await space.add(jobs.unplaceable("web"))));
  await link(section(page, "Status"), "1 unplaced").click();
  await expect(table(page, "Evaluations")).toContainText("Could not place web");
});

test("a periodic job shows its schedule, and a parameterized one its inputs", async ({ page, space }) => {
  await page.goto(jobUrl(await space.add(jobs.periodic("tick"))));
  await expect(fact(page, "Schedule")).toHaveText("0 0 29 2 *");
  await expect(tab(page, "Versions")).toBeVisible();
  await expect(tab(page, "Allocations")).toBeHidden();

  await page.goto(jobUrl(await space.add(jobs.parameterized("resize"))));
  await expect(fact(page, "Payload")).toHaveText("optional");
  await expect(fact(page, "Optional meta")).toHaveText("input");
});

test("a group's page shows its own tasks and allocations, and follows them", async ({ page, agent, space }) => {
  const spec = jobs.simulated("shop", { count: 2, group: { Meta: { tier: "front" } } });
  spec.TaskGroups.push(...jobs.simulated("shop", { group: { Name: "db" } }).TaskGroups);
  const { job } = await space.run(spec, 3);
  const own = async () => (await agent.allocations(job)).filter((each) => each.TaskGroup === jobs.GROUP);

  await page.goto(jobUrl(job, `/${jobs.GROUP}`));
  await expect(fact(page, "Count")).toHaveText("2");
  await expect(fact(page, "Reserved for each")).toHaveText("100 MHz · 128 MiB");
  await expect(fact(page, "tier")).toHaveText("front");
  await expectRecords(page, "Tasks", [{ Name: jobs.TASK, Driver: "docker", CPU: "100 MHz", Memory: "128 MiB" }]);
  await expectAllocations(page, await own());

  await agent.scale(job, 3);
  await expect(fact(page, "Allocations")).toHaveText("3/3");
  await expectAllocations(page, await own());

  const [former] = await own();
  await agent.register({ ...job, TaskGroups: job.TaskGroups.slice(1) });
  await expect(content(page)).toContainText("This version of the job has no group “web”");
  await expect(link(page, shortId(former!))).toBeVisible();
});
