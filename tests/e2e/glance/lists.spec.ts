import type { Page } from "@playwright/test";
import { LOOPBACK } from "../../harness/ports.ts";
import { expect, jobs, shortId, test } from "../cluster/fixtures.ts";
import { checkedBy } from "../diagnosis/steps.ts";
import { button, content, facet, link, names, navigation, records, searchBox, sortButton, table } from "../locators.ts";

/** What the page puts on the clipboard when `press` is done. */
async function copied(page: Page, press: () => Promise<void>): Promise<string> {
  await page.evaluate(() => {
    addEventListener("copy", (event) => (document.body.dataset.copied = event.clipboardData?.getData("text/plain")));
  });
  await press();
  return (await page.locator("body").getAttribute("data-copied")) ?? "";
}

test("all allocations are listed live across namespaces, with a search, facets and addresses", async ({ page, space, agent, backend }) => {
  const other = await agent.register(jobs.simulated(`${space.name}-other`));
  const { job, allocation } = await space.run(jobs.service("served", { group: checkedBy(backend) }));
  await page.goto("/ui/jobs");
  await link(navigation(page), "Allocations").click();
  await searchBox(page).fill(space.name);
  const address = `${LOOPBACK}:${backend.port}`;
  await expect.poll(() => records(page, "Allocations")).toMatchObject([
    { ID: shortId(allocation), Job: "served", Namespace: space.name, Address: address },
    { Job: other.ID, Namespace: "default" },
  ]);
  await expect(link(content(page), address)).toHaveAttribute("href", `http://${address}`);

  await facet(page, "Namespace").click();
  await page.getByRole("checkbox", { name: space.name, exact: true }).check();
  await expect(names(page, "Allocations")).toHaveText([shortId(allocation)]);
  await agent.stopJob(job);
  await expect(table(page, "Allocations")).toContainText(/complete/i);
  await agent.stopJob(other, { purge: true });
});

test("all services are listed live, and an address can be opened or copied", async ({ page, space, agent, backend }) => {
  await page.goto(`/ui/services?namespace=${space.name}`);
  await expect(content(page)).toContainText(/No services|No service matches/);
  const { job } = await space.run(jobs.service("served", { group: checkedBy(backend) }));
  const address = `${LOOPBACK}:${backend.port}`;
  await expect.poll(() => records(page, "Services")).toMatchObject([{ Name: "front", Namespace: space.name, Addresses: address }]);
  expect(await copied(page, () => button(page, `Copy ${address}`).click())).toBe(address);
  const [opened] = await Promise.all([page.context().waitForEvent("page"), link(page, address).click()]);
  await expect(opened.locator("body")).toContainText("no disk");
  await opened.close();

  await link(content(page), "front").click();
  await expect.poll(() => records(page, "Instances")).toMatchObject([{ Address: address, Job: "served", Checks: expect.stringMatching(/passing/i) }]);
  await agent.stopJob(job);
  await expect(content(page)).toContainText("No instances");
  await page.goBack();
  await expect(content(page)).toContainText(/No services|No service matches/);
});

test("chosen meta keys of jobs are columns that are live, sorted and searched", async ({ page, space }) => {
  const add = (id: string, Meta: object) => space.add(jobs.simulated(id, { count: 0, job: { Meta } }));
  await Promise.all([add("a", { team: "search" }), add("b", { team: "<b>billing" }), add("c", {})]);
  await page.goto(space.list());
  await facet(page, "Meta columns").click();
  await page.getByRole("checkbox", { name: "team", exact: true }).check();
  await page.keyboard.press("Escape");
  const teams = async () => (await records(page, "Jobs")).map((it) => it["meta.team"]);
  await expect.poll(teams).toEqual(["search", "<b>billing", ""]);
  await add("c", { team: "mail" });
  await sortButton(page, "meta.team").click();
  await page.reload();
  await expect.poll(teams).toEqual(["<b>billing", "mail", "search"]);
  await searchBox(page).fill("mail");
  await expect(names(page, "Jobs")).toHaveText(["c"]);
});

test("a meta key of clients can be typed, and its column is live", async ({ page, site }) => {
  const [node] = [await site.addNode("a", { Meta: { rack: "r1" } }), await site.addNode("b")];
  await page.goto(`/ui/clients?search=${site.name}`);
  await facet(page, "Meta columns").click();
  await expect(page.getByRole("checkbox", { name: "rack", exact: true })).toBeVisible();
  await page.getByLabel("Another meta key").fill("rack");
  await page.keyboard.press("Enter");
  const racks = async () => (await records(page, "Clients")).map((it) => it["meta.rack"]);
  await expect.poll(racks).toEqual(["r1", ""]);
  await site.changeNode(node, { Meta: { rack: "r2" } });
  await expect.poll(racks).toEqual(["r2", ""]);
});
