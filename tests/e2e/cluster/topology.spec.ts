import type { Page } from "@playwright/test";
import { button, content, fact, link, liveness, searchBox, title } from "../locators.ts";
import { param, query, toggle } from "../pages/actions.ts";
import { expect, shortId, signIn, test, unique } from "./fixtures.ts";
import type { Site } from "./site.ts";

/** A quarter of a simulated node's memory, and a tenth of its CPU. */
const QUARTER = { task: { Resources: { CPU: 1600, MemoryMB: 8192 } } };

const map = (page: Page) => page.getByRole("group", { name: "Clients" });
const tiles = (page: Page) => map(page).getByRole("button");
const tile = (page: Page, { Name }: { Name: string }) => map(page).getByRole("button", { name: `${Name}:` });
const groups = (page: Page) => map(page).getByRole("heading");
const selection = (page: Page) => page.getByRole("complementary", { name: "Selection" });
const chosen = (page: Page) => selection(page).getByRole("heading");
const slice = (page: Page, { ID }: { ID: string }) => map(page).locator(`[data-allocation="${ID}"]`).last();

const open = (page: Page, site: Site, params: Parameters<typeof query>[0] = {}) =>
  page.goto(`/ui/topology${query({ search: site.name, ...params })}`);

const expectTiles = (page: Page, nodes: { Name: string }[]) =>
  expect(tiles(page).getByRole("strong")).toHaveText(nodes.map((node) => node.Name));

test("the picture and its sums follow clients and allocations", async ({ page, agent, site }) => {
  const first = await site.addNode("a");
  await open(page, site);
  await expect(tile(page, first)).toHaveAccessibleName(`${first.Name}: ready, CPU 0%, memory 0%`);

  const second = await site.addNode("b");
  const { job } = await site.run("web", { ...QUARTER, on: first, count: 2 });
  await expect(tile(page, first)).toHaveAccessibleName(`${first.Name}: ready, CPU 20%, memory 50%`);
  await expect(map(page)).toContainText("2 clients · 2 allocations · CPU 10% · memory 25%");
  await expect(selection(page)).toContainText("16 GiB of 64 GiB");
  await expect(fact(page, "Free on eligible clients")).toContainText("48 GiB");
  await expect(fact(page, "Most memory free on one")).toContainText(second.Name);

  await agent.api(`node/${second.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  await expect(tile(page, second)).toContainText("Ineligible");
  await expect(fact(page, "Free on eligible clients")).toContainText("16 GiB");

  await agent.stopJob(job);
  await expect(tile(page, first)).toHaveAccessibleName(`${first.Name}: ready, CPU 0%, memory 0%`);
  await site.purgeNode(second);
  await expectTiles(page, [first]);
});

test("a client or an allocation is chosen, and the choice is in the address", async ({ page, agent, site }) => {
  const nodes = [await site.addNode("a"), await site.addNode("b")];
  const [{ job, allocations }] = await Promise.all([
    site.run("web", { ...QUARTER, count: 2, group: { Constraints: [{ Operand: "distinct_hosts", RTarget: "true" }] } }),
    site.run("other", { ...QUARTER, on: nodes[0] }),
  ]);
  const [node, other] = [nodes[0]!, nodes[1]!];
  const [own, sibling] = nodes.map(({ ID }) => allocations.find((each) => each.NodeID === ID)!);
  await open(page, site);
  await tile(page, node).press("Enter");
  await expect(chosen(page)).toHaveText(node.Name);
  await expect(selection(page)).toContainText(/16 GiB of 32 GiB.*2 allocations/);

  await slice(page, own!).click();
  await expect(chosen(page)).toHaveText(`Allocation ${shortId(own!)}`);
  await expect(selection(page)).toContainText("2 allocations of this group");
  await expect(slice(page, sibling!)).toHaveClass("sibling");
  await selection(page).getByRole("button", { name: other.Name }).click();
  await expect(tile(page, other)).toHaveAttribute("aria-pressed", "true");

  await page.reload();
  await expect(chosen(page)).toHaveText(`Allocation ${shortId(sibling!)}`);
  await link(fact(page, "Job"), "web").click();
  await expect(title(page)).toHaveText("web");
  await page.goBack();

  await agent.stopJob(job, { purge: true });
  await expect(chosen(page)).toHaveText(other.Name);
  await site.purgeNode(other);
  await expect(chosen(page)).toHaveText("The clients shown");
  await expect(liveness(page)).toHaveText("Live");

  await tile(page, node).press("Enter");
  await button(page, "Clear the selection").click();
  await expect(chosen(page)).toHaveText("The clients shown");
  await expect.poll(() => [param(page, "client"), param(page, "allocation")]).toEqual([null, null]);
});

test("the stock parameters filter the picture, and it is grouped in two ways", async ({ page, agent, site }) => {
  const [east, west, pool, job] = [`${site.name}-east`, `${site.name}-west`, unique("pool"), unique("job")];
  const plain = await site.addNode("a", { Datacenter: east });
  const large = await site.addNode("b", { Datacenter: east, NodeClass: "large", NodePool: pool });
  const old = await site.addNode("c", { Datacenter: west, Attributes: { "nomad.version": "1.9.0" } });
  await agent.api(`node/${old.ID}/eligibility`, { body: { Eligibility: "ineligible" } });
  await site.run(job, { on: plain });

  const cases: [Parameters<typeof query>[0], { Name: string }[]][] = [
    [{ dc: [east], class: ["small"] }, [plain]],
    [{ nodePool: [pool] }, [large]],
    [{ status: ["ineligible", "down"], version: ["1.9.0"] }, [old]],
  ];
  for (const [params, wanted] of cases) {
    await open(page, site, params);
    await expectTiles(page, wanted);
  }

  await open(page, site);
  await expect(groups(page)).toHaveText([east, west]);
  await button(page, "Node pools").click();
  await expect(groups(page)).toHaveText(["default", pool]);
  await toggle(page, "Status", "Ready");
  await expectTiles(page, [plain, large]);
  await searchBox(page).fill(job);
  await expectTiles(page, [plain]);
  await searchBox(page).fill("nothing is called this");
  await expect(content(page)).toContainText(/No client.* match/);
});

test("of thousands of clients only those in view are drawn, and each can be reached", async ({ page, launch }) => {
  test.slow();
  const agent = await launch.agent({ acl: true, serverOnly: true });
  const [fleet, { origin }] = await Promise.all([
    launch.fleet(agent, { nodes: 2_000, big: 200 }),
    launch.outrider(agent),
  ]);
  const elements = () => content(page).locator("*").count();
  const toTheEnd = () => page.evaluate(() => scrollTo(0, document.documentElement.scrollHeight));
  /** The last of the last datacenter. */
  const last = { Name: "sim-01997" };
  await signIn(page, agent.token);
  await page.goto(`${origin}/ui/topology`);
  await expect(fact(page, "Clients")).toHaveText("2,000", { timeout: 60_000 });
  await expect(fact(page, "Allocations")).toHaveText("200");
  await expect(tile(page, { Name: "sim-00000" })).toBeVisible();
  expect(await tiles(page).count()).toBeLessThan(1_500);

  await toTheEnd();
  await tile(page, last).click();
  await expect(chosen(page)).toHaveText(last.Name);
  await button(page, "Clear the selection").click();

  await button(page, "Detailed").click();
  await toTheEnd();
  await expect(tile(page, last)).toContainText(last.Name);
  expect(await elements()).toBeLessThan(2_000);

  await fleet.addNode();
  await expect(fact(page, "Clients")).toHaveText("2,001", { timeout: 60_000 });
  await searchBox(page).fill("sim-01234");
  await expectTiles(page, [{ Name: "sim-01234" }]);
});
