import type { Page } from "@playwright/test";
import { jobUrl, link, navigation, rows } from "../locators.ts";
import { expect, faults, jobPath, test, WITHOUT_USAGE } from "./fixtures.ts";
import { livenessButton, openLive } from "./liveness.ts";

// Each watch of the page must have a blocking query.
test.use({ viewport: WITHOUT_USAGE });

const watch = (page: Page, path: string) => rows(page, "Watches").filter({ hasText: path });

test("the inspector lists each watch with its state and its index", async ({ page, agent, network, job }) => {
  const index = async () => String((await agent.api<{ ModifyIndex: number }>(jobPath(job))).ModifyIndex);
  const cells = watch(page, jobPath(job)).getByRole("cell");
  await openLive(page, jobUrl(job));
  await livenessButton(page).click();
  await expect(cells).toHaveText([jobPath(job), /^Blocking/, await index()]);
  await expect(watch(page, "acl/token/self")).toContainText("Polling");

  await agent.scale(job, 3);
  await expect(cells).toHaveText([jobPath(job), /^Blocking/, await index()]);

  network.inject(`/v1/job/${job.ID}`, faults.answer(500, "No cluster leader"));
  await expect(cells).toHaveText([/No cluster leader \(HTTP 500\)$/, "Retrying", await index()]);
  await expect(watch(page, jobPath(job, "/allocations"))).toContainText("Blocking");
});

test("the inspector lists only the watches of the page that is open", async ({ page, job }) => {
  await openLive(page, jobUrl(job));
  await livenessButton(page).click();
  // Three parts of the page watch the allocations.
  await expect(watch(page, jobPath(job, "/allocations"))).toHaveCount(1);

  await link(navigation(page), "Clients").click();
  await livenessButton(page).click();
  await expect(watch(page, "nodes")).toBeVisible();
  await expect(watch(page, job.ID)).toHaveCount(0);
});
