/** The cluster's side goes away, and comes back. */
import { link, liveness, rows } from "../locators.ts";
import { expect, jobs, test, type Agent } from "./fixtures.ts";
import { livenessButton, NOT_LIVE, openLive } from "./liveness.ts";

const jobsIndex = async (agent: Agent) => Number((await fetch(`${agent.url}/v1/jobs`)).headers.get("X-Nomad-Index"));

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
  const oldIndex = await jobsIndex(agent);
  await openLive(page, `${outrider.origin}/ui/jobs`);
  await expect(rows(page, "Jobs")).toHaveText([/^old/, /^web-old/]);

  await agent.rebuild();
  await agent.register(jobs.simulated("web", { name: "web-new" }));
  await expect(rows(page, "Jobs")).toHaveText([/^web-new/]);

  await agent.register(jobs.simulated("young"));
  await expect(rows(page, "Jobs")).toHaveText([/^web-new/, /^young/]);
  await expect(liveness(page)).toHaveText("Live");
  expect(await jobsIndex(agent)).toBeLessThan(oldIndex);
});

test("a page follows a change of leader, and says that it is not live while none can be elected", async ({
  page,
  launch,
}) => {
  test.slow();
  const cluster = await launch.cluster(3);
  const first = await cluster.leader();
  const [ours, third] = cluster.servers.filter((server) => server !== first) as [Agent, Agent];
  const outrider = await launch.outrider(ours);
  const election = { timeout: 30_000 };
  await first.register(jobs.simulated("term-1"));
  await openLive(page, `${outrider.origin}/ui/jobs`);

  await first.kill();
  await (await cluster.leader()).register(jobs.simulated("term-2"));
  await expect(rows(page, "Jobs")).toHaveText([/^term-1/, /^term-2/], election);
  await expect(liveness(page)).toHaveText("Live", election);

  await third.kill();
  await expect(liveness(page)).toHaveText(NOT_LIVE, election);
  await expect(rows(page, "Jobs")).toHaveCount(2);

  await third.restart();
  await (await cluster.leader()).register(jobs.simulated("term-3"));
  await expect(rows(page, "Jobs")).toHaveText([/^term-1/, /^term-2/, /^term-3/], election);
  await expect(liveness(page)).toHaveText("Live", election);
});
