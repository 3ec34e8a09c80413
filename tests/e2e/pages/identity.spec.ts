import { bar, content, crumbs, fact, jobUrl, link, names, notices, row, searchBox } from "../locators.ts";
import { status, tab, table, title } from "../locators.ts";
import { expectAllocations } from "./actions.ts";
import { expect, jobs, shortId, test, unique } from "./fixtures.ts";

for (const id of ["db@eu", "team/api", "50%off", "v1.2", "🚀", "a?b#c", "a%2Fb"]) {
  test(`the job ${id} is listed, opens by click and by reload, and stays live`, async ({ page, agent, space }) => {
    const { job, allocations } = await space.run(jobs.simulated(id));
    await page.goto(space.list());
    await expect(row(page, "Jobs", id)).toContainText("1/1");

    await link(page, id).click();
    await expect(title(page)).toHaveText(id);
    await expectAllocations(page, allocations);

    await page.reload();
    await expect(crumbs(page)).toHaveText(["Jobs", space.name, id]);
    await expectAllocations(page, allocations);

    await tab(page, "Allocations").click();
    await agent.scale(job, 2);
    await expectAllocations(page, await agent.untilAllocations(job, "running", 2));
    await agent.stopJob(job);
    await expect(status(page)).toHaveText("Stopped");
  });
}

test("an ID with an escape in it is not taken for the ID that it would decode to", { tag: "@main" }, async ({
  page,
  space,
}) => {
  const escaped = await space.run(jobs.simulated("a%2Fb"));
  const plain = await space.run(jobs.simulated("a/b"));
  for (const { job, allocations } of [escaped, plain]) {
    await page.goto(space.list());
    await link(page, job.ID).click();
    await expectAllocations(page, allocations);
  }
});

test("a periodic job's child is listed under its parent, opens and stays live", { tag: "@main" }, async ({
  page,
  agent,
  space,
}) => {
  const parent = await space.add(jobs.periodic("tick", { script: "exec sleep 600" }));
  await page.goto(jobUrl(parent));
  await expect(content(page)).toContainText("No runs");

  const child = await space.launch(parent);
  await link(table(page, "Runs"), child.ID).click();
  await expect(title(page)).toHaveText(child.ID);
  await page.reload();
  await expect(status(page)).toHaveText("Running");
  await expectAllocations(page, await agent.allocations(child));

  await agent.stopJob(child);
  await expect(status(page)).toHaveText("Stopped");
  await link(fact(page, "Parent"), "tick").click();
  await expect(row(page, "Runs", child.ID)).toContainText("Stopped");

  await link(page.getByRole("banner"), space.name).click();
  await expect(names(page, "Jobs")).toHaveText(["tick"]);
});

test("a job that the API can't address is listed, and its page says why", async ({ page, space }) => {
  await space.addIdle(["x", "x/allocations"]);
  await page.goto(space.list());
  await expect(row(page, "Jobs", "x/allocations")).toContainText("no page");
  await link(page, "x/allocations").click();
  await expect(title(page)).toHaveText("x/allocations");
  await expect(notices(page)).toContainText(/can't be opened.*ends in “\/allocations”/);
});

test("a task group with the name of a tab opens by click and by reload", async ({ page, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 0, group: { Name: "versions" } }));
  await page.goto(jobUrl(job));
  await link(table(page, "Task groups"), "versions").click();
  const heading = page.getByRole("heading", { name: "Task group versions" });
  await expect(heading).toBeVisible();
  await page.reload();
  await expect(heading).toBeVisible();
});

test("a job whose name differs from its ID is found by both, and linked by its ID", async ({ page, space }) => {
  const { job, allocations } = await space.run(jobs.simulated("shop-7", { name: "Storefront" }));
  await space.addIdle(["other"]);
  await page.goto(space.list());
  for (const typed of ["storefront", "shop-7"]) {
    await searchBox(page).clear();
    await expect(names(page, "Jobs")).toHaveCount(2);
    await searchBox(page).fill(typed);
    await expect(names(page, "Jobs")).toHaveText([/Storefront.*shop-7/]);
  }
  await link(page, "Storefront").click();
  await expect(page).toHaveURL(jobUrl(job));
  await expect(title(page)).toHaveText("Storefront");
  await expect(fact(page, "ID")).toHaveText("shop-7");
  await expectAllocations(page, allocations);
});

test("one ID in two namespaces is never mixed up", async ({ page, agent, space }) => {
  const id = unique("web");
  const inDefault = await agent.register(jobs.simulated(id, { count: 2 }));
  const defaults = await agent.untilAllocations(inDefault, "running", 2);
  const { job, allocation } = await space.run(jobs.simulated(id));
  const listed = (namespace: string) => row(page, "Jobs", id).filter({ has: link(page, namespace).first() });

  await page.goto(`/ui/jobs?search=${id}`);
  await expect(bar(listed(space.name))).toHaveAccessibleName("1 running");
  await link(listed(space.name), id).click();
  await expectAllocations(page, [allocation]);
  await link(page, shortId(allocation)).click();
  await expect(crumbs(page)).toHaveText(["Jobs", space.name, id, jobs.GROUP, shortId(allocation)]);
  await link(fact(page, "Job"), id).click();
  await expect(page).toHaveURL(jobUrl(job));

  await page.goto(`/ui/jobs/${id}`);
  await expect(crumbs(page)).toHaveText(["Jobs", "default", id]);
  await expectAllocations(page, defaults);

  await page.goto(`/ui/jobs?search=${id}`);
  await expect(names(page, "Jobs")).toHaveCount(2);
  await agent.stopJob(inDefault, { purge: true });
  await expect(names(page, "Jobs")).toHaveCount(1);
  await expect(listed(space.name)).toContainText("Running");
});

test("a purged job's page says that it is gone, and then shows its successor", async ({ page, agent, space }) => {
  await space.add(jobs.simulated("web", { count: 0 }));
  const { job } = await space.run(jobs.simulated("web", { job: { Priority: 60 } }));
  await page.goto(jobUrl(job));
  await expect(fact(page, "Version")).toHaveText(/^1/);

  await agent.stopJob(job, { purge: true });
  await expect(content(page)).toContainText(`The job “web” in the namespace ${space.name} is gone`);
  await expect(fact(page, "Priority")).toBeHidden();
  await expect(status(page)).toBeEmpty();

  await space.run(jobs.simulated("web", { count: 2, job: { Priority: 70 } }), 2);
  await expect(fact(page, "Priority")).toHaveText("70");
  await expect(fact(page, "Version")).toHaveText(/^0/);
  await expect(status(page)).toHaveText("Running");
  await expectAllocations(page, await agent.allocations(job));
});

test("a job that is not there yet is shown when it comes", async ({ page, space }) => {
  await page.goto(jobUrl({ ID: "late", Namespace: space.name }));
  await expect(content(page)).toContainText("was not found");
  await space.addIdle(["late"]);
  await expect(status(page)).toHaveText("Scaled down");
});
