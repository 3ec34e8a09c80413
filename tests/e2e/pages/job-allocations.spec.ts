import type { Page } from "@playwright/test";
import { button, fact, jobUrl, link, names, row, searchBox, table } from "../locators.ts";
import { expectAllocations, expectRecords, param, query, toggle } from "./actions.ts";
import { expect, jobs, shortId, test } from "./fixtures.ts";

const panel = (page: Page) => page.getByRole("complementary", { name: "Task" });

test("lists a job's allocations with their values, and follows them", async ({ page, agent, fleet, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("web"));
  const node = await agent.api<{ Name: string }>(`node/${allocation.NodeID}`);
  await page.goto(jobUrl(job, "/allocations"));
  await expectRecords(page, "Allocations", [
    { ID: shortId(allocation), Status: "Running", Group: jobs.GROUP, Client: node.Name, Version: "0", Restarts: "" },
  ]);

  await fleet.report([allocation], { restarts: 3 });
  await expectRecords(page, "Allocations", [{ Restarts: "3" }]);

  await space.add(jobs.simulated("web", { revision: 1 }));
  await expectRecords(page, "Allocations", [
    { Status: "Running", Version: "1" },
    { ID: shortId(allocation), Status: "Complete stopped", Version: "0" },
  ]);
});

test("the stock parameters filter and sort a job's allocations", async ({ page, agent, fleet, space }) => {
  const group = { ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const spec = (revision: number) => {
    const db = jobs.simulated("", { revision, group: { ...group, Name: "db" } });
    const web = jobs.simulated("shop", { count: 3, group });
    return { ...web, TaskGroups: [...web.TaskGroups, ...db.TaskGroups] };
  };
  const { job } = await space.run(spec(0), 4);
  await space.add(spec(1));
  const [replaced] = await agent.untilAllocations(job, "complete");
  const running = await agent.untilAllocations(job, "running", 4);
  const [failed, restarted] = running.filter((each) => each.TaskGroup === jobs.GROUP);
  await fleet.report([failed!], { status: "failed" });
  await fleet.report([restarted!], { restarts: 1 });
  const all = await agent.allocations(job);
  const open = (params: Parameters<typeof query>[0]) => page.goto(jobUrl(job, `/allocations${query(params)}`));

  const cases: [Parameters<typeof query>[0], { ID: string }[]][] = [
    [{ status: ["failed", "complete"] }, [failed!, replaced]],
    [{ client: [replaced.NodeID.slice(0, 8)] }, all.filter((each) => each.NodeID === replaced.NodeID)],
    [{ taskGroup: ["db"] }, all.filter((each) => each.TaskGroup === "db")],
    [{ version: "[0]" }, [replaced]],
    [{ scheduling: ["has-been-restarted"] }, [restarted!]],
    [{ scheduling: ["will-not-reschedule"] }, [failed!]],
    [{ search: shortId(replaced) }, [replaced]],
    [{ taskGroup: ["db"], status: ["complete"] }, [replaced]],
    [{ status: "[not json" }, all],
  ];
  for (const [params, wanted] of cases) {
    await test.step(JSON.stringify(params), async () => {
      await open(params);
      await expectAllocations(page, wanted);
    });
  }

  const ids = all.map(shortId).toSorted();
  await open({ sort: "shortId", desc: "false" });
  await expect(names(page, "Allocations")).toHaveText(ids);
  await open({ sort: "shortId" });
  await expect(names(page, "Allocations")).toHaveText(ids.toReversed());

  await toggle(page, "Group", "db");
  await searchBox(page).fill("complete");
  await expectAllocations(page, [replaced]);
  await expect.poll(() => param(page, "taskGroup")).toBe('["db"]');
});

test("a stock link to a page of allocations scrolls to its first row", async ({ page, space }) => {
  const { job, allocations } = await space.run(jobs.simulated("web", { count: 100 }), 100);
  const ids = allocations.map(shortId).toSorted();
  await page.goto(jobUrl(job, "/allocations?sort=shortId&desc=false&page=3"));
  await expect(link(page, ids[50]!)).toBeInViewport();
  await expect(link(page, ids[65]!)).toBeInViewport();
  await expect(link(page, ids[40]!)).not.toBeInViewport();
});

test("`activeTask` opens a task's panel, which is live and closes", async ({ page, fleet, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("web"));
  await page.goto(jobUrl(job, `/allocations?activeTask=${allocation.ID}-${jobs.TASK}`));
  await expect(panel(page).getByRole("heading")).toHaveText(jobs.TASK);
  await expect(table(panel(page), "Events")).toContainText("Started");
  await fleet.report([allocation], { restarts: 2 });
  await expect(fact(panel(page), "Restarts")).toHaveText("2");

  await button(panel(page), "Close").click();
  await expect(panel(page)).toBeHidden();
  await expect.poll(() => param(page, "activeTask")).toBeNull();

  const opener = link(row(page, "Allocations", shortId(allocation)), "Started");
  await opener.click();
  await expect(panel(page)).toBeFocused();
  await expect.poll(() => param(page, "activeTask")).toBe(`${allocation.ID}-${jobs.TASK}`);
  await page.keyboard.press("Escape");
  await expect(panel(page)).toBeHidden();
  await expect(opener).toBeFocused();
});
