import type { Page } from "@playwright/test";
import { button, content, fact, jobUrl, link, liveness, names, row, rows, searchBox, table } from "../locators.ts";
import { expectRecords, param, query } from "../pages/actions.ts";
import type { Space } from "../pages/space.ts";
import { expect, jobs, shortId, test, UNKNOWN_ID, until } from "./fixtures.ts";

interface Evaluation {
  ID: string;
  JobID: string;
  NodeID?: string;
  Status: string;
  TriggeredBy: string;
  CreateIndex: number;
}

const panel = (page: Page) => page.getByRole("complementary", { name: "Evaluation" });

const open = (page: Page, space: Space, params: Record<string, string> = {}) =>
  page.goto(`/ui/evaluations${query({ namespace: space.name, ...params })}`);

/** Newest first, once the scheduler has dealt with at least `count`. */
const settled = (space: Space, count: number) =>
  until(`${count} evaluations`, async () => {
    const all = await space.agent.api<Evaluation[]>(`evaluations?namespace=${space.name}&reverse=true`);
    return all.length >= count && all.every((each) => each.Status !== "pending") && all;
  });

const expectListed = (page: Page, wanted: Evaluation[]) =>
  expect(names(page, "Evaluations")).toHaveText(wanted.map(shortId));

test("the list follows new evaluations, and the stock parameters filter it", async ({ page, site, space }) => {
  const node = await site.addNode("a");
  await open(page, space);
  await expect(content(page)).toContainText("No evaluations");
  await site.run("web");
  await expectRecords(page, "Evaluations", [{ Job: "web", Status: "Complete", "Triggered by": "job-register" }]);

  await space.agent.api(`node/${node.ID}/evaluate`, { method: "POST" });
  await space.add(jobs.unplaceable("stuck"));
  const all = await settled(space, 4);
  await expectListed(page, all);
  await expect(table(page, "Evaluations")).toContainText("Could not place web");

  const cases: [Record<string, string>, (evaluation: Evaluation) => boolean][] = [
    [{ status: "blocked" }, (each) => each.Status === "blocked"],
    [{ type: "client" }, (each) => each.NodeID === node.ID],
    [{ type: "no client", searchTerm: "web" }, (each) => !each.NodeID && each.JobID === "web"],
    [{ triggeredBy: "job-register" }, (each) => each.TriggeredBy === "job-register"],
  ];
  for (const [params, matches] of cases) {
    await open(page, space, params);
    expect(all.filter(matches)).not.toEqual([]);
    await expectListed(page, all.filter(matches));
  }

  await page.getByRole("combobox", { name: "Triggered by" }).selectOption("alloc-reschedule");
  await expect(content(page)).toContainText("No evaluations");
  await page.getByRole("combobox", { name: "Triggered by" }).selectOption("");
  await page.getByRole("combobox", { name: "Status" }).selectOption("complete");
  await searchBox(page).fill("sTUck");
  await expectRecords(page, "Evaluations", [{ Job: "stuck", Status: "Complete" }]);
  await searchBox(page).fill("st.ck");
  await expect(content(page)).toContainText("No evaluations");
  await searchBox(page).fill("JOB-reg");
  await expectRecords(page, "Evaluations", [{ Job: "stuck" }, { Job: "web" }]);
  await searchBox(page).fill('" or `\\');
  await expect(content(page)).toContainText("No evaluations");
});

test("paging loses no row and doubles none, even among those made at once", async ({ page, site, space }) => {
  const node = await site.addNode("a");
  await Promise.all(["a", "b", "c", "d"].map((id) => site.run(id)));
  // It makes one evaluation for each job on the node, all in one write.
  await space.agent.api(`node/${node.ID}/evaluate`, { method: "POST" });
  const all = await settled(space, 8);
  expect(all[2]?.CreateIndex).toBe(all[3]?.CreateIndex);

  await open(page, space, { pageSize: "3" });
  await expectListed(page, all.slice(0, 3));
  await expect(button(page, "Newer")).toBeDisabled();
  await button(page, "Older").click();
  await expectListed(page, all.slice(3, 6));

  await space.addIdle(["late"]);
  await button(page, "Older").click();
  await expectListed(page, all.slice(6));
  await expect(button(page, "Older")).toBeDisabled();
  await button(page, "Newer").click();
  await expectListed(page, all.slice(3, 6));

  await page.reload();
  await expectListed(page, all.slice(3, 6));
  await button(page, "Newest").click();
  await expectListed(page, (await settled(space, 9)).slice(0, 3));
  await expect.poll(() => param(page, "nextToken")).toBeNull();
});

test("the panel explains a failed placement, and follows the chain", async ({ page, site, space }) => {
  await site.addNode("a");
  const Constraints = [{ LTarget: "${node.class}", Operand: "=", RTarget: "large" }];
  const job = await space.add(jobs.simulated("web", { count: 2, job: { Datacenters: [site.name], Constraints } }));
  const [blocked, first] = (await settled(space, 2)) as [Evaluation, Evaluation];
  await open(page, space);
  await link(page, shortId(first)).click();
  await expect.poll(() => param(page, "currentEval")).toBe(first.ID);
  await expect(panel(page)).toContainText("2 allocations of the group “web” can't be placed");
  await expect(panel(page)).toContainText("The constraint “${node.class} = large” ruled out 1 client.");
  await expect(rows(page, "Related evaluations")).toContainText([shortId(first), shortId(blocked)]);
  await expect(row(page, "Related evaluations", shortId(blocked))).toContainText("Blocked");

  await site.addNode("b", { NodeClass: "large" });
  await expect(row(page, "Related evaluations", shortId(blocked))).toContainText("Complete");
  await link(panel(page), shortId(blocked)).click();
  await expect(fact(panel(page), "Triggered by")).toHaveText("queued-allocs");
  await panel(page).getByText("JSON").click();
  await expect(panel(page).getByText(`"PreviousEval": "${first.ID}"`)).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(panel(page)).toHaveCount(0);
  await expect.poll(() => param(page, "currentEval")).toBeNull();

  await page.goto(jobUrl(job, "/evaluations"));
  await link(page, shortId(first)).click();
  await expect(fact(panel(page), "ID")).toHaveText(first.ID);
});

test("an evaluation that is collected, or never was, says so", async ({ page, agent, space }) => {
  await space.addIdle(["idle"]);
  const [evaluation] = (await settled(space, 1)) as [Evaluation];
  await open(page, space, { currentEval: evaluation.ID });
  await expect(fact(panel(page), "Job")).toHaveText("idle");
  await space.empty();
  await until("its collection", async () => {
    await agent.api("system/gc", { method: "PUT" });
    return (await agent.api<unknown[]>(`evaluations?namespace=${space.name}`)).length === 0;
  });
  await expect(panel(page)).toContainText(`The evaluation ${shortId(evaluation)} is gone`);
  await expect(content(page)).toContainText("No evaluations");
  await expect(liveness(page)).toHaveText("Live");

  await open(page, space, { currentEval: UNKNOWN_ID });
  await expect(panel(page)).toContainText("The evaluation 00000000 was not found");
});
