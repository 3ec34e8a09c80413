/** The cluster's side goes away, and comes back. */
import { link, liveness, rows } from "../locators.ts";
import { expect, jobs, test } from "./fixtures.ts";
import { livenessButton, NOT_LIVE, openLive } from "./liveness.ts";

test("while the agent restarts, the page keeps its content and says since when and why it is not live", async ({
  page,
  launch,
}) => {
  const agent = await launch.agent({ serverOnly: true });
  const outrider = await launch.outrider(agent);
  await agent.register(jobs.simulated("before"));
  await openLive(page, `${outrider.origin}/ui/jobs`);

  await agent.kill();
  await expect(liveness(page)).toHaveText(NOT_LIVE);
  await expect(livenessButton(page)).toContainText(`Cannot reach the Nomad agent at ${agent.url}`);
  await expect(page.getByRole("main").getByText(/^Out of date since/)).toBeVisible();
  await expect(rows(page, "Jobs")).toHaveText([/^before/]);

  await agent.restart();
  await agent.register(jobs.simulated("later"));
  await expect(rows(page, "Jobs")).toHaveText([/^before/, /^later/]);
  await expect(liveness(page)).toHaveText("Live");
  await expect(page.getByText(/Out of date/)).toHaveCount(0);
});

test("an agent that is down from the start is named in the page and in the log", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  await agent.register(jobs.simulated("web"));
  await agent.kill();
  const outrider = await launch.outrider(agent);
  const words = `Cannot reach the Nomad agent at ${agent.url}`;

  await page.goto(`${outrider.origin}/ui/jobs`);
  await expect(page.getByRole("status").filter({ hasText: "Could not load the jobs" })).toContainText(words);
  await expect(liveness(page)).toHaveText(NOT_LIVE);
  await expect.poll(() => outrider.stderr).toContain(words);

  await agent.restart();
  await expect(link(page, "web")).toBeVisible();
  await expect(liveness(page)).toHaveText("Live");
});

test("a rebuilt cluster replaces the old one, though its indexes are lower", async ({ page, launch }) => {
  const agent = await launch.agent({ serverOnly: true });
  const outrider = await launch.outrider(agent);
  await agent.register(jobs.simulated("old"));
  for (let revision = 0; revision < 30; revision++) {
    await agent.register(jobs.simulated("web", { name: "web-old", revision }));
  }
  const oldIndex = await agent.index("jobs");
  await openLive(page, `${outrider.origin}/ui/jobs`);
  await expect(rows(page, "Jobs")).toHaveText([/^old/, /^web-old/]);

  await agent.rebuild();
  await agent.register(jobs.simulated("web", { name: "web-new" }));
  await expect(rows(page, "Jobs")).toHaveText([/^web-new/]);

  await agent.register(jobs.simulated("young"));
  await expect(rows(page, "Jobs")).toHaveText([/^web-new/, /^young/]);
  await expect(liveness(page)).toHaveText("Live");
  expect(await agent.index("jobs")).toBeLessThan(oldIndex);
});
