import type { Page } from "@playwright/test";
import { content, facet, link, names, row, rows, searchBox, sortButton, table, title } from "../locators.ts";
import { scrollTop, toggle } from "./actions.ts";
import { expect, jobs, test as base, unique } from "./fixtures.ts";
import { Space } from "./space.ts";

const LONG = Array.from({ length: 150 }, (_, at) => `web-${at + 1}`);

const test = base.extend<object, { long: Space }>({
  /** A list too long to be drawn whole. Its tests leave it as they found it. */
  long: [
    async ({ fleet }, use) => {
      const space = await Space.create(fleet.agent, unique("long"));
      await space.addIdle(LONG);
      await use(space);
    },
    { scope: "worker", timeout: 120_000 },
  ],
});

/** Scrolls down until `name` is in view. */
async function scrollTo(page: Page, name: string): Promise<void> {
  await expect(table(page, "Jobs")).toBeVisible();
  const step = async () => {
    await page.evaluate(() => (scrollBy(0, 400), new Promise(requestAnimationFrame)));
    return link(page, name).count();
  };
  await expect.poll(step, { intervals: [0] }).toBe(1);
  await link(page, name).evaluate((element) => element.scrollIntoView({ block: "center" }));
}

const total = (page: Page, words: string) => content(page).getByText(words, { exact: true });

test.describe("a long list", () => {
  test("draws few rows, and scrolls to its end and back", async ({ page, long }) => {
    await page.goto(long.list());
    await expect(table(page, "Jobs")).toHaveAttribute("aria-rowcount", "151");
    expect(await rows(page, "Jobs").count()).toBeLessThan(60);

    await page.keyboard.press("End");
    await expect(link(page, "web-150")).toBeInViewport();
    await expect(page.getByRole("columnheader", { name: "Name", exact: true })).toBeInViewport();
    const drawn = await names(page, "Jobs").allTextContents();
    expect(drawn.length).toBeLessThan(60);
    expect(drawn).toEqual(LONG.slice(-drawn.length));

    await page.keyboard.press("Home");
    await expect(link(page, "web-1")).toBeInViewport();
  });

  test("is sorted in natural order and searched as a whole", async ({ page, long }) => {
    await page.goto(long.list());
    const first = async () => (await names(page, "Jobs").allTextContents()).slice(0, 12);
    await expect.poll(first).toEqual(LONG.slice(0, 12));
    await sortButton(page, "Name").click();
    await expect.poll(first).toEqual(LONG.toReversed().slice(0, 12));
    await searchBox(page).fill("-7");
    await expect(names(page, "Jobs")).toHaveText(LONG.filter((name) => name.includes("-7")).toReversed());
  });

  test("opens at the job that a stock link's `cursorAt` names", async ({ page, agent, long }) => {
    const listed = await agent.api<{ ID: string; ModifyIndex: number }[]>(`jobs/statuses?namespace=${long.name}`);
    const [newest, wanted] = [listed[0]!, listed[75]!];
    await page.goto(long.list({ cursorAt: String(wanted.ModifyIndex), pageSize: "25" }));
    await expect(link(page, wanted.ID)).toBeInViewport();
    await expect(link(page, listed[90]!.ID)).toBeInViewport();
    await expect(link(page, newest.ID)).not.toBeInViewport();
    await link(page, wanted.ID).click({ trial: true });
  });

  test("keeps its scroll position through an update", async ({ page, agent, long }) => {
    await page.goto(long.list());
    await scrollTo(page, "web-80");
    const before = await scrollTop(page);
    const added = await long.add(jobs.simulated("zebra", { count: 0 }));
    await expect(total(page, "151 jobs")).toBeAttached();
    await agent.stopJob(added, { purge: true });
    await expect(total(page, "150 jobs")).toBeAttached();
    expect(await scrollTop(page)).toBe(before);
    await expect(link(page, "web-80")).toBeInViewport();
  });

  test("has its filters, its order and its scroll position again after Back", async ({ page, long }) => {
    await page.goto(long.list());
    await searchBox(page).fill("web");
    await toggle(page, "Type", "Service");
    await sortButton(page, "Name").click();
    await scrollTo(page, "web-60");
    await link(page, "web-60").click({ trial: true });
    const before = await scrollTop(page);

    await link(page, "web-60").click();
    await expect(title(page)).toHaveText("web-60");
    await expect(table(page, "Task groups")).toBeVisible();
    expect(await scrollTop(page)).toBe(0);

    await page.goBack();
    await expect(searchBox(page)).toHaveValue("web");
    await expect(facet(page, "Type")).toHaveText(/1/);
    await expect(link(page, "web-60")).toBeInViewport();
    await expect.poll(() => scrollTop(page)).toBe(before);
  });

  test("has its scroll position again after Back when it must be read afresh", async ({ page, long }) => {
    await page.goto(long.list());
    await scrollTo(page, "web-90");
    await link(page, "web-90").click();
    await expect(title(page)).toHaveText("web-90");
    await page.reload();
    await expect(table(page, "Task groups")).toBeVisible();

    await page.goBack();
    await expect(link(page, "web-90")).toBeInViewport();
  });
});

test.describe("an update", () => {
  test.beforeEach(async ({ page, space }) => {
    await space.addIdle(["b", "c", "d"]);
    await page.goto(space.list());
    await expect(names(page, "Jobs")).toHaveText(["b", "c", "d"]);
  });

  /** A pointer that rests for some seconds lets go of the rows, so this one keeps moving as a hand does. */
  async function pointAt(page: Page, name: string, until: () => Promise<void>): Promise<void> {
    const box = (await link(page, name).boundingBox())!;
    let step = 0;
    await expect(async () => {
      await page.mouse.move(box.x + 1 + (step++ % 2), box.y + box.height / 2);
      await until();
    }).toPass({ intervals: [0], timeout: 10_000 });
  }

  const briefly = { timeout: 200 };

  test("that adds a row moves none under the pointer", async ({ page, space }) => {
    await link(page, "c").hover();
    const before = await link(page, "c").boundingBox();
    await space.addIdle(["a"]);
    await pointAt(page, "c", () => expect(total(page, "4 jobs")).toBeVisible(briefly));
    expect(await link(page, "c").boundingBox()).toEqual(before);

    await title(page).hover();
    await expect(names(page, "Jobs")).toHaveText(["a", "b", "c", "d"]);
  });

  test("that removes a row moves none under the pointer", async ({ page, agent, space }) => {
    await link(page, "c").hover();
    const before = await link(page, "c").boundingBox();
    await agent.stopJob({ ID: "b", Namespace: space.name }, { purge: true });
    await pointAt(page, "c", () => expect(total(page, "2 jobs")).toBeVisible(briefly));
    expect(await link(page, "c").boundingBox()).toEqual(before);

    await title(page).hover();
    await expect(names(page, "Jobs")).toHaveText(["c", "d"]);
  });

  test("leaves the focus on a link in the row that changes", async ({ page, space }) => {
    await link(page, "c").focus();
    await space.addIdle(["a"]);
    await space.add(jobs.simulated("c", { count: 2 }));
    await expect(row(page, "Jobs", "c")).toContainText("2/2");
    await expect(link(page, "c")).toBeFocused();
    await page.keyboard.press("Enter");
    await expect(title(page)).toHaveText("c");
  });

  test("leaves text selected in the row that changes", async ({ page, space }) => {
    await row(page, "Jobs", "c").getByText("service").selectText();
    await space.addIdle(["a"]);
    await space.add(jobs.simulated("c", { count: 2 }));
    await expect(row(page, "Jobs", "c")).toContainText("2/2");
    expect(await page.evaluate(() => getSelection()?.toString())).toBe("service");
  });

  test("leaves typed text and its caret alone", async ({ page, space }) => {
    await searchBox(page).pressSequentially("ce");
    await page.keyboard.press("ArrowLeft");
    await space.addIdle(["cache", "cement"]);
    await expect(names(page, "Jobs")).toHaveText(["cement"]);
    await page.keyboard.type("ach");
    await expect(searchBox(page)).toHaveValue("cache");
    await expect(names(page, "Jobs")).toHaveText(["cache"]);
  });

  test("leaves a facet's menu open, and adds to it", async ({ page, space }) => {
    await facet(page, "Status").click();
    const choice = page.getByRole("checkbox", { name: "Scaled down" });
    await choice.focus();
    await space.add(jobs.periodic("tick"));
    await expect(page.getByRole("checkbox", { name: "Scheduled" })).toBeVisible();
    await expect(choice).toBeFocused();
  });
});

test("a click anywhere in a row opens its record", async ({ page, space }) => {
  await space.addIdle(["web"]);
  await page.goto(space.list());
  await row(page, "Jobs", "web").getByText("service").click();
  await expect(title(page)).toHaveText("web");
});

test("a long name is cut off at the edge of its column", async ({ page, space }) => {
  const name = "long".repeat(30);
  await space.addIdle([name]);
  await page.goto(space.list());
  // Unlike its box, an element's intersection leaves out what is clipped.
  const drawnTo = await link(page, name).evaluate(
    (element) =>
      new Promise<number>((resolve) =>
        new IntersectionObserver(([entry]) => resolve(entry!.intersectionRect.right)).observe(element),
      ),
  );
  const cell = (await names(page, "Jobs").boundingBox())!;
  expect(drawnTo).toBeGreaterThan(cell.x);
  expect(drawnTo).toBeLessThanOrEqual(cell.x + cell.width);
});
