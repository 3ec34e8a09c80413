import type { Page } from "@playwright/test";
import { button, content, fact, link, liveness, names, notices, row, section, status, title } from "../locators.ts";
import { confirm, control, dialog, recordWrites, reports } from "../operations/steps.ts";
import { expectRecords, query } from "../pages/actions.ts";
import { PHONE, sidewaysOverflow } from "../pages/audits.ts";
import { expect, FROM_THE_CLIENT, shortId, test, unique, UNKNOWN_ID, type Agent } from "./fixtures.ts";
import type { SiteNode } from "./site.ts";

interface StoredNode {
  SchedulingEligibility: string;
  DrainStrategy: { Deadline: number; ForceDeadline: string; IgnoreSystemJobs: boolean } | null;
  Meta: Record<string, string>;
}

const MINUTE = 60e9;

/** A drain waits for a batch job until its deadline, so this keeps one going. */
const BATCH = { job: { Type: "batch" }, group: { Update: null } };
const SYSTEM = { job: { Type: "system" }, group: { Update: null } };

const stored = (agent: Agent, node: SiteNode) => agent.api<StoredNode>(`node/${node.ID}`);

const termsOf = async (agent: Agent, node: SiteNode) => (await stored(agent, node)).DrainStrategy;

const drain = (agent: Agent, node: SiteNode) =>
  agent.api(`node/${node.ID}/drain`, { body: { DrainSpec: { Deadline: 60 * MINUTE } } });

/** A simulated node has another notice, since it has no usage to show. */
const draining = (page: Page) => notices(page).filter({ hasText: "This client is being drained" });

const form = (page: Page) => ({
  when: dialog(page).getByLabel("Force the remaining allocations off"),
  deadline: dialog(page).getByRole("textbox", { name: "Deadline" }),
  system: dialog(page).getByLabel("System jobs"),
});

test("a client is marked ineligible, and eligible again", async ({ page, agent, site }) => {
  const node = await site.addNode("a");
  await page.goto(`/ui/clients/${node.ID}`);
  await control(page, "Mark ineligible").click();
  await expect(status(page)).toHaveText("Ineligible");
  await expect(reports(page)).toContainText(`Stopped scheduling on the client “${node.Name}” (${shortId(node)})`);
  expect(await stored(agent, node)).toMatchObject({ SchedulingEligibility: "ineligible" });

  await control(page, "Mark eligible").click();
  await expect(status(page)).toHaveText("Ready");
  expect(await stored(agent, node)).toMatchObject({ SchedulingEligibility: "eligible" });
});

test("a drain with a deadline shows its progress, and leaves system jobs", async ({ page, agent, fleet, site }) => {
  const node = await site.addNode("a");
  const [work, system] = await Promise.all([site.run("work", { ...BATCH, count: 2 }), site.run("logs", SYSTEM)]);
  const [writes, { deadline, system: systemJobs }] = [recordWrites(page), form(page)];
  await page.goto(`/ui/clients/${node.ID}`);
  await control(page, "Drain").click();
  await expect(dialog(page)).toContainText(`Drain the client “${node.Name}” (${shortId(node)})?`);
  for (const wrong of ["soon", "90", "0s", "-1h"]) {
    await deadline.fill(wrong);
    await button(dialog(page), "Drain").click();
    await expect(dialog(page).getByRole("alert")).toContainText(`“${wrong}” is no duration`);
  }
  expect(writes).toEqual([]);

  await deadline.fill("1h30m");
  await systemJobs.selectOption("Leave them running");
  await button(dialog(page), "Drain").click();
  await expect(status(page)).toHaveText("Draining");
  expect(await termsOf(agent, node)).toMatchObject({ Deadline: 90 * MINUTE, IgnoreSystemJobs: true });
  await expect(draining(page)).toContainText(/deadline\s*in 1h.*system jobs stay.*0 of 2/);
  await expect(control(page, "Mark eligible")).toBeHidden();

  await fleet.report([work.allocation], { status: "complete" });
  await expect(draining(page)).toContainText("1 of 2");
  await fleet.report(work.allocations.slice(1), { status: "complete" });
  await expect(status(page)).toHaveText("Ineligible");
  await expect(draining(page)).toHaveCount(0);
  await expect(fact(page, "Last drain")).toContainText("complete");
  await expect(row(page, "Allocations", shortId(system.allocation))).toContainText("Running");
});

test("a drain with no deadline is given one, and is then forced", async ({ page, agent, site }) => {
  const node = await site.addNode("a");
  const running = await Promise.all([site.run("work", BATCH), site.run("logs", SYSTEM)]);
  const { when, deadline } = form(page);
  await page.goto(`/ui/clients/${node.ID}`);
  await control(page, "Drain").click();
  await when.selectOption("Never");
  await expect(deadline).toBeHidden();
  await button(dialog(page), "Drain").click();
  await expect(draining(page)).toContainText(/no deadline.*0 of 2/);
  expect(await termsOf(agent, node)).toMatchObject({ Deadline: 0, IgnoreSystemJobs: false });

  await control(page, "Change drain").click();
  await expect(when).toHaveValue("Never");
  await when.selectOption("After a deadline");
  await deadline.fill("4h");
  await button(dialog(page), "Change").click();
  await expect(draining(page)).toContainText(/deadline\s*in [34]h/);
  expect(await termsOf(agent, node)).toMatchObject({ Deadline: 240 * MINUTE });

  await control(page, "Change drain").click();
  await expect(when).toHaveValue("At the deadline that it has");
  await when.selectOption("At once");
  await button(dialog(page), "Change").click();
  await expect(status(page)).toHaveText("Ineligible");
  for (const { allocation } of running) {
    await expect(row(page, "Allocations", shortId(allocation))).toContainText("Complete");
  }
});

test("a drain keeps its deadline when its other terms change, whatever the browser's clock", async ({ page, agent, site }) => {
  const node = await site.addNode("a");
  await site.run("work", BATCH);
  await drain(agent, node);
  const end = async () => Date.parse((await termsOf(agent, node))?.ForceDeadline ?? "");
  const before = await end();
  await page.addInitScript(() => {
    const now = Date.now.bind(Date);
    Date.now = () => now() + 2 * 3_600_000;
  });
  await page.goto(`/ui/clients/${node.ID}`);
  await control(page, "Change drain").click();
  await form(page).system.selectOption("Leave them running");
  await expect.poll(() => before - Date.now(), "a new hour would end later").toBeLessThan(3_597_000);
  await button(dialog(page), "Change").click();
  await expect(draining(page)).toContainText("system jobs stay");
  expect(Math.abs((await end()) - before)).toBeLessThan(2_500);
});

test("a cancelled drain leaves the client eligible or not, as chosen", async ({ page, agent, site }) => {
  const node = await site.addNode("a");
  await site.run("work", BATCH);
  await page.goto(`/ui/clients/${node.ID}`);
  for (const [choice, SchedulingEligibility, word] of [
    ["Still ineligible", "ineligible", "Ineligible"],
    ["Eligible again", "eligible", "Ready"],
  ] as const) {
    await drain(agent, node);
    await control(page, "Cancel drain").click();
    await dialog(page).getByLabel("Afterwards it is").selectOption(choice);
    await button(dialog(page), "Cancel drain").click();
    await expect(status(page)).toHaveText(word);
    await expect(fact(page, "Last drain")).toContainText("canceled");
    expect(await stored(agent, node)).toMatchObject({ SchedulingEligibility, DrainStrategy: null });
  }
});

test("a client's meta is added, changed and removed", async ({ page, agent, realNode }) => {
  const [key, meta] = [`${unique("rack")}.row`, section(page, "Meta")];
  const own = async () => (await agent.api<StoredNode>(`client/metadata?node_id=${realNode.ID}`)).Meta[key];
  const set = async (fields: Record<string, string>) => {
    for (const [name, value] of Object.entries(fields)) await dialog(page).getByRole("textbox", { name }).fill(value);
    await button(dialog(page), "Set").click();
  };
  // The value may show before the write is answered, and until then the client takes no other.
  const untilSet = async (value: string) => {
    await expect(fact(meta, key)).toHaveText(value);
    await expect(button(meta, "Add meta")).toBeEnabled();
  };
  await page.goto(`/ui/clients/${realNode.ID}`);
  await button(meta, "Add meta").click();
  await set({ Key: "", Value: "7" });
  await expect(dialog(page).getByRole("alert")).toHaveText("Give it a key.");
  await set({ Key: "not a key" });
  await expect(reports(page)).toContainText(/not a key.*invalid/s);

  await button(meta, "Add meta").click();
  await set({ Key: key, Value: '<b>"7"</b>' });
  await untilSet('<b>"7"</b>');
  expect(await own()).toBe('<b>"7"</b>');

  await button(meta, "Add meta").click();
  await set({ Key: key, Value: "9" });
  await expect(dialog(page).getByRole("alert")).toContainText("It has that key already");
  await button(dialog(page), "Cancel").click();

  await button(meta, `Change ${key}`).click();
  await expect(dialog(page).getByRole("textbox")).toHaveValue('<b>"7"</b>');
  await set({ Value: "8" });
  await untilSet("8");

  await confirm(page, `Remove ${key}`, "Remove");
  await expect(fact(meta, key)).toHaveCount(0, FROM_THE_CLIENT);
  expect(await own()).toBeUndefined();
});

test("the client list counts allocations and volumes", async ({ page, fleet, site }) => {
  const HostVolumes = { certs: { Name: "certs", Path: "/srv/certs", ReadOnly: true } };
  const [busy, idle] = [await site.addNode("a", { HostVolumes }), await site.addNode("b")];
  const { allocation } = await site.run("work", { ...BATCH, on: busy, count: 3 });
  await fleet.report([allocation], { status: "complete" });
  await page.goto(`/ui/clients${query({ dc: [site.name] })}`);
  await expectRecords(page, "Clients", [
    { Name: busy.Name, Allocations: "2", Volumes: "1" },
    { Name: idle.Name, Allocations: "0", Volumes: "" },
  ]);

  await page.goto(`/ui/clients${query({ dc: [site.name], volume: ["certs"] })}`);
  await expect(names(page, "Clients")).toHaveText([busy.Name]);
  await link(page, busy.Name).click();
  await expectRecords(page, "Host volumes", [{ Name: "certs", Path: expect.stringMatching(/srv.certs read-only/i) }]);
});

test("node pools are followed, and lead to their clients", async ({ page, agent, site }) => {
  const [Name, pool] = [site.name, row(page, "Node pools", site.name)];
  await page.goto("/ui/clients");
  await link(content(page), "Node pools").click();
  await expect(row(page, "Node pools", "default")).toBeVisible();

  await agent.api(`node/pool/${Name}`, { body: { Name, Description: "With GPUs", Meta: { team: "ml" } } });
  await expect(pool).toContainText(/0 of 0 usable.*With GPUs.*team=ml/);
  const nodes = [await site.addNode("a", { NodePool: Name }), await site.addNode("b", { NodePool: Name })];
  await agent.api(`node/${nodes[0]!.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  await link(pool, "1 of 2 usable").click();
  await expect(names(page, "Clients")).toHaveText(nodes.map((node) => node.Name));

  await page.goBack();
  await expect(pool).toBeVisible();
  await site.empty();
  await agent.api(`node/pool/${Name}`, { method: "DELETE" });
  await expect(pool).toHaveCount(0);
});

test("a client's page fits a phone, with its long meta and attributes", async ({ page, realNode }) => {
  await page.setViewportSize(PHONE);
  await page.goto(`/ui/clients/${realNode.ID}`);
  await expect(section(page, "Meta")).toContainText("envoyproxy");
  await expect.poll(() => sidewaysOverflow(page)).toBe(0);
});

test("a client that is purged, or never was, says so and offers nothing", async ({ page, site }) => {
  const node = await site.addNode("a");
  await page.goto(`/ui/clients/${node.ID}`);
  await expect(title(page)).toHaveText(node.Name);
  await site.purgeNode(node);
  await expect(content(page)).toContainText(`The client ${shortId(node)} is gone`);
  await expect(content(page).getByRole("button")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");

  await page.goto(`/ui/clients/${UNKNOWN_ID}`);
  await expect(content(page)).toContainText("The client 00000000 was not found");
  await expect(liveness(page)).toHaveText("Live");
});
