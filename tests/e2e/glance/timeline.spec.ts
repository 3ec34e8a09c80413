import type { Page } from "@playwright/test";
import { expect, jobs, NODE_NAME, shortId, test } from "../cluster/fixtures.ts";
import { content, jobUrl, link, records, searchBox, tab, title } from "../locators.ts";
import { untilDeployed } from "../operations/steps.ts";

const told = async (page: Page) => (await records(page, "Timeline")).map((it) => it["What happened"]).reverse();

test("a job's timeline begins with what the records hold, and goes on live", async ({ page, space, agent }) => {
  const { job, allocation } = await space.run(jobs.service("storied"));
  await untilDeployed(agent, job);
  await page.goto(jobUrl(job));
  await tab(page, "Timeline").click();
  const id = shortId(allocation);
  await expect.poll(async () => (await told(page)).sort()).toEqual([
    `Allocation ${id} was placed on ${NODE_NAME}`,
    "The deployment of version 0 began",
    "The deployment of version 0 succeeded",
    "Version 0 was submitted",
  ]);
  await expect(content(page)).toContainText(/It goes back to (just now|\d+s ago)\./);

  await agent.api(`client/allocation/${allocation.ID}/restart`, { body: {} });
  await expect.poll(async () => (await told(page)).at(-1)).toContain(`Task app in ${id} was told to restart`);
  await space.add(jobs.crashing("storied"));
  await expect.poll(() => told(page)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^Version 1 was submitted, with \d+ changes$/),
      expect.stringMatching(`^Allocation ${id} was stopped`),
      expect.stringMatching(/^Task app in \w{8} exited with code 1, and was set to restart$/),
      expect.stringMatching(/^Allocation \w{8} failed: its task app exited with code 1$/),
    ]),
  );
  const all = await told(page);
  expect([all[0], all.at(-1)]).toEqual(["Version 0 was submitted", expect.stringContaining("failed")]);
  const kindOf = async (words: string) => (await records(page, "Timeline")).find((it) => it["What happened"]?.includes(words))?.Kind;
  expect([await kindOf("failed: its task"), await kindOf("was stopped")]).toEqual(["Failure", "Stop"]);
  await link(content(page), id).first().click();
  await expect(page).toHaveURL(new RegExp(allocation.ID));
});

test("the cluster's timeline has clients and jobs in one order, and keeps what Nomad forgets", async ({ page, site, space, agent }) => {
  const node = await site.addNode("a");
  const { job, allocation } = await site.run("roaming");
  await page.goto("/ui/timeline");
  await searchBox(page).fill(node.Name);
  await agent.api(`node/${node.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  await expect.poll(() => told(page)).toContain(`Client ${node.Name} became ineligible`);
  await site.takeDown(node);
  const subject = `Allocation ${shortId(allocation)} of roaming in ${space.name}`;
  const story = [
    `Client ${node.Name} joined the cluster`,
    `${subject} was placed on ${node.Name}`,
    `Client ${node.Name} became ineligible`,
    `${subject} was lost with ${node.Name}`,
  ];
  await expect.poll(() => told(page)).toEqual(story);

  await agent.stopJob(job, { purge: true });
  await site.addNode("ab");
  await expect.poll(() => told(page)).toContain(`Client ${node.Name}b joined the cluster`);
  expect(await told(page)).toEqual(expect.arrayContaining(story));
  await link(content(page), node.Name).first().click();
  await expect(title(page)).toHaveText(node.Name);
});
