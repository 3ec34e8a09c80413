/** One record, wherever it shows. */
import { bar, jobUrl, link, navigation, row, rows, searchBox, section, status, table, title } from "../locators.ts";
import { expect, faults, jobs, shortId, test } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

test("a changed allocation is redrawn in its row, its group, the counts and the title", async ({
  page,
  agent,
  fleet,
  job,
}) => {
  await agent.register(
    jobs.simulated(job.ID, { count: 2, group: { ReschedulePolicy: { Attempts: 0, Unlimited: false } } }),
  );
  const [allocation] = await agent.untilAllocations(job);
  const itsRow = row(page, "Allocations", shortId(allocation));
  await openLive(page, jobUrl(job));
  await expect(itsRow).toContainText("Running");
  await expect(status(page)).toHaveText("Running");

  await fleet.report([allocation], { status: "failed" });
  await expect(itsRow).toContainText("Failed");
  await expect(bar(rows(page, "Task groups"))).toHaveAccessibleName("1 running, 1 failed");
  await expect(link(section(page, "Status"), "1 failed")).toBeVisible();
  await expect(status(page)).toHaveText("Degraded");
});

test("what one page learns of a record shows on another that has not read it again", async ({
  page,
  agent,
  network,
  job,
}) => {
  await openLive(page, "/ui/jobs");
  await searchBox(page).fill(job.ID);
  await link(table(page, "Jobs"), job.ID).click();
  await agent.register({ ...job, Name: `${job.ID}-renamed` });
  await expect(title(page)).toHaveText(`${job.ID}-renamed`);

  network.inject(/^\/v1\//, faults.stall());
  await link(navigation(page), "Jobs").click();
  await searchBox(page).fill(job.ID);
  await expect(link(table(page, "Jobs"), `${job.ID}-renamed`)).toBeVisible();
});
