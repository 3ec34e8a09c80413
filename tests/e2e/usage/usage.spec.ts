import type { Locator, Page } from "@playwright/test";
import { content, jobUrl, link, navigation, rows, section, table } from "../locators.ts";
import { expect, faults, jobs, test as base, type FaultProxy } from "../pages/fixtures.ts";

const STATS = /^\/v1\/client\/(allocation\/[^/]+\/)?stats$/;
const MIB = 1 << 20;

/** The pages are served through `upstream`, which stands between the binary and the agent. */
const test = base.extend<{ upstream: FaultProxy }>({
  upstream: async ({ launch, agent }, use) => use(await launch.proxy(agent)),
  baseURL: async ({ launch, upstream }, use) => use((await launch.outrider(upstream)).origin),
});

const chart = (page: Page, name: string): Locator => page.getByRole("figure", { name, exact: true });

const reading = (page: Page, name: string): Locator => chart(page, name).locator("figcaption b");

const json = (value: unknown) => faults.answer(200, JSON.stringify(value), { "content-type": "application/json" });

/** A made-up answer, in the shape of Docker's on cgroup v2. No driver that the tests can run leaves RSS at 0. */
function cgroupV2(mib: number) {
  const MemoryStats = { RSS: 0, Cache: MIB, Swap: 0, Usage: mib * MIB, Measured: ["Cache", "Swap", "Usage"] };
  const ResourceUsage = { MemoryStats, CpuStats: { TotalTicks: 5, Measured: ["Percent"] } };
  return json({ ResourceUsage, Tasks: { [jobs.TASK]: { ResourceUsage } } });
}

/** Where each stroke of a chart's line begins and ends, in hundredths of its width. */
async function strokes(figure: Locator): Promise<{ from: number; to: number }[]> {
  const path = (await figure.locator(".curve").getAttribute("d")) ?? "";
  const across = (stroke: string) => stroke.split("L").map((point) => parseFloat(point));
  return (path.match(/[^M]+/g) ?? []).map(across).map((xs) => ({ from: Math.min(...xs), to: Math.max(...xs) }));
}

async function hoverAt(figure: Locator, hundredths: number): Promise<void> {
  const plot = figure.getByRole("img", { name: "over time" });
  const width = await plot.evaluate((element) => element.clientWidth);
  await plot.hover({ position: { x: (width * hundredths) / 100, y: 20 } });
}

/** From now on, collects the IDs of the allocations whose usage the page asks for. */
function recordAsked(page: Page): Set<string> {
  const asked = new Set<string>();
  page.on("request", (request) => {
    const id = /\/allocation\/([^/]+)\/stats/.exec(request.url())?.[1];
    if (id) asked.add(id);
  });
  return asked;
}

test("an allocation, a task and a client show real use against what they have", async ({ page, space }) => {
  // It holds 20 MB in a variable. The `:` keeps the shell from giving way to `sleep`.
  const script = `held=$(head -c 20000000 /dev/zero | tr '\\0' x); sleep 3600; :`;
  const spec = jobs.service("api", { script, task: { Resources: { CPU: 100, MemoryMB: 256 } } });
  const [idle] = jobs.service("api", { task: { Name: "idle" } }).TaskGroups;
  const TaskGroups = spec.TaskGroups.map((group) => ({ ...group, Tasks: [group.Tasks, idle?.Tasks].flat() }));
  const { allocation } = await space.run({ ...spec, TaskGroups });
  const mib = async () => Number(/^([\d.]+) MiB$/.exec(await reading(page, "Memory").innerText())?.[1]);

  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(chart(page, "Memory")).toContainText(/\d+% of 288 MiB reserved/, { timeout: 30_000 });
  await expect(chart(page, "CPU")).toContainText(/\d+% of 110 MHz reserved/);
  await expect.poll(mib, { timeout: 30_000 }).toBeGreaterThan(19);

  await link(table(page, "Tasks"), jobs.TASK).click();
  await expect(chart(page, "Memory")).toContainText(/\d+% of 256 MiB reserved/);
  await expect(chart(page, "CPU")).toContainText(/\d+% of 100 MHz reserved/);
  await expect.poll(mib).toBeGreaterThan(19);

  await page.goto(`/ui/clients/${allocation.NodeID}`);
  await expect(chart(page, "Memory")).toContainText(/[1-9][\d.]* [MG]iB\s*\d+% of [\d.]+ [GT]iB in all/);
  await expect(chart(page, "CPU")).toContainText(/\d+% of [\d,]+ MHz in all/);
});

test("on a faked cgroup v2, memory is not 0; an outage is a gap, and hovering reads both sides", async ({
  page,
  space,
  upstream,
}) => {
  const { allocation } = await space.run(jobs.simulated("api"));
  const memory = chart(page, "Memory");
  upstream.inject(STATS, cgroupV2(32));
  await page.clock.install();
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(memory).toContainText(/32 MiB\s*25% of 128 MiB reserved/);

  const outage = upstream.inject(STATS, faults.answer(502, "no path to node"));
  await expect.poll(() => outage.hits).toBeGreaterThan(0);
  await expect(section(page, "Usage")).toContainText("no path to node");
  await page.clock.fastForward(20_000);
  await expect(reading(page, "Memory")).toHaveText("No sample");
  upstream.inject(STATS, cgroupV2(64));
  await expect(reading(page, "Memory")).toHaveText("64 MiB", { timeout: 30_000 });

  // The line moves on with the time, so each try finds it anew.
  await expect(async () => {
    const drawn = await strokes(memory);
    const holes = drawn.slice(1).map((next, at) => ({ from: drawn[at]?.to ?? NaN, to: next.from }));
    const { from = 0, to = 0 } = holes.toSorted((a, b) => b.to - b.from - (a.to - a.from))[0] ?? {};
    expect(to - from).toBeGreaterThan(15);
    for (const [at, value] of [[from + 1, "32 MiB"], [(from + to) / 2, "No sample"], [to - 1, "64 MiB"]] as const) {
      await hoverAt(memory, at);
      await expect(reading(page, "Memory")).toHaveText(value, { timeout: 1000 });
      await expect(memory.locator("time")).toHaveText(/\d:\d\d/);
    }
  }).toPass({ timeout: 20_000 });
});

test("a client that collects nothing shows no zeros", async ({ page, space, upstream }) => {
  const { allocation } = await space.run(jobs.simulated("api"));
  // As Nomad answers without `publish_allocation_metrics`, which the harness's agents have.
  const MemoryStats = { RSS: 0, Usage: 0, Measured: null };
  const ResourceUsage = { MemoryStats, CpuStats: { TotalTicks: 0, Measured: null } };
  upstream.inject(STATS, json({ ResourceUsage, Tasks: {}, Timestamp: 0 }));

  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(section(page, "Usage")).toContainText("publish_allocation_metrics");
  await expect(table(page, "Tasks")).toContainText("not reported");
  await expect(page.getByRole("figure")).toHaveCount(0);
  await expect(content(page)).not.toContainText(/(?<!\d)0 (B|MHz)/);
});

test("a table asks for the usage of the rows in view, and of no others", async ({ page, space, upstream }) => {
  const { job } = await space.run(jobs.simulated("api", { count: 45 }), 45);
  upstream.inject(STATS, cgroupV2(32));
  const asked = recordAsked(page);
  const cells = rows(page, "Allocations").locator(".usage");
  const inView = () =>
    cells.evaluateAll((drawn) =>
      drawn
        .filter((cell) => cell.getBoundingClientRect().bottom >= 0 && cell.getBoundingClientRect().top <= innerHeight)
        .map((cell) => cell.closest("tr")?.querySelector("a")?.pathname.split("/").at(-1) ?? "")
        .sort(),
    );
  const expectOnlyThoseInView = () =>
    expect(async () => {
      asked.clear();
      const wanted = await inView();
      await page.clock.fastForward(6000);
      await expect.poll(() => [...asked].sort(), { timeout: 7000 }).toEqual(wanted);
    }).toPass({ timeout: 25_000 });

  await page.setViewportSize({ width: 1440, height: 600 });
  await page.clock.install();
  await page.goto(jobUrl(job, "/allocations"));
  await expect(cells.first()).toHaveText("5 MHz · 32 MiB");
  await expectOnlyThoseInView();
  const atTheTop = await inView();
  expect(atTheTop.length).toBeLessThan(await cells.count());

  await page.keyboard.press("End");
  await expect.poll(async () => (await inView()).filter((id) => atTheTop.includes(id))).toEqual([]);
  await expect(cells.last()).toHaveText("5 MHz · 32 MiB");
  await expectOnlyThoseInView();
});

test("the requests for usage end with their page", async ({ page, space, launch, outrider }) => {
  // Before the binary, which waits for the agent's answer to a read that was abandoned.
  const upstream = await launch.proxy(outrider);
  const { allocation } = await space.run(jobs.simulated("api"));
  const open = () => upstream.seen(STATS).filter(({ state }) => state === "open");
  let sent = 0;
  page.on("request", (request) => (sent += Number(STATS.test(new URL(request.url()).pathname))));
  upstream.inject(STATS, faults.stall());
  await page.clock.install();

  for (const address of [`/ui/allocations/${allocation.ID}`, `/ui/clients/${allocation.NodeID}`]) {
    await page.goto(upstream.origin + address);
    await expect.poll(open).not.toEqual([]);
    await link(navigation(page), "Clients").click();
    await expect(table(page, "Clients")).toBeVisible();
    await expect.poll(open).toEqual([]);

    const before = sent;
    await page.clock.fastForward(30_000);
    await link(navigation(page), "Jobs").click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("Jobs");
    expect(sent).toBe(before);
  }
});
