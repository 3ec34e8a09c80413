/** Pages whose code is fetched when they are first drawn. */
import type { Page, Route } from "@playwright/test";
import { needsOf } from "../../../src/prefetch/routes.ts";
import { expect, test } from "../fixtures.ts";
import { button, content, link, navigation, notices, table, title } from "../locators.ts";
// Without it, a test's pointer would begin a fetch before its click does, or not, by chance.
import { saveData } from "../save-data.ts";

const CHUNKS = /\/ui\/chunk-[^/]+\.wasm$/;
const FAILED = "Could not load this part of Outrider";

function recordChunks(page: Page): string[] {
  const chunks: string[] = [];
  page.on("request", (request) => {
    if (CHUNKS.test(request.url())) chunks.push(request.url());
  });
  return chunks;
}

async function openJobs(page: Page): Promise<void> {
  await page.goto("/ui/jobs");
  await expect(title(page)).toHaveText("Jobs");
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
}

const go = (page: Page, name: string) => link(navigation(page), name).click();

test("a job's chunk is fetched once the job list is idle, and another when its link is pointed at", async ({ page }) => {
  const chunks = recordChunks(page);
  await openJobs(page);
  await expect.poll(() => chunks).toContainEqual(expect.stringContaining("chunk-job-"));
  await link(navigation(page), "Clients").hover();
  await expect.poll(() => chunks).toContainEqual(expect.stringContaining("chunk-clients-"));
});

test("every chunk that an address is taken to need is one that its page loads", async ({ page }) => {
  const routes = "jobs/run jobs/x@default allocations clients overview timeline topology servers services evaluations";
  for (const route of `${routes} storage variables administration settings/tokens`.split(" ")) {
    const { chunks } = needsOf(`/${route}`, false);
    expect(chunks, route).toHaveLength(1);
    await page.route(`**/chunk-${chunks[0]}-*`, (asked) => asked.abort());
    await page.goto(`/ui/${route}`);
    await expect(notices(page), route).toContainText(FAILED);
    await page.unrouteAll({ behavior: "wait" });
  }
});

test("the job list needs no chunk, and another page fetches its own once", async ({ page }) => {
  await saveData(page);
  const chunks = recordChunks(page);
  await openJobs(page);
  expect(chunks).toEqual([]);

  for (let visit = 0; visit < 2; visit++) {
    await go(page, "Clients");
    await expect(table(page, "Clients")).toBeVisible();
    await go(page, "Jobs");
    await expect(title(page)).toHaveText("Jobs");
  }
  expect(chunks).toContainEqual(expect.stringMatching(/chunk-clients-[0-9a-f]{16}\.wasm$/));
  expect(chunks).toEqual([...new Set(chunks)]);
});

test("another page of a chunk that is loaded is drawn at once", async ({ page }) => {
  await saveData(page);
  await page.goto("/ui/jobs/run/templates");
  await expect(title(page)).toBeVisible();
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  const chunks = recordChunks(page);

  const first = await content(page).evaluate(
    (main) =>
      new Promise((resolve) => {
        const observer = new MutationObserver(() => resolve(main.querySelector("h1")?.textContent));
        observer.observe(main, { childList: true, subtree: true });
        document.querySelector<HTMLElement>("nav[aria-label=Breadcrumbs] a[href$='/jobs/run']")?.click();
      }),
  );
  expect(first).toBe("Run a job");
  expect(chunks).toEqual([]);
});

test("a page can be left while its chunk is on the way", async ({ page }) => {
  const held: Route[] = [];
  await page.route(/chunk-clients-/, (route) => void held.push(route));
  await openJobs(page);
  await go(page, "Clients");
  await expect(content(page).getByText("Loading…")).toBeVisible();
  await expect.poll(() => held.length).toBe(1);

  await go(page, "Jobs");
  await expect(title(page)).toHaveText("Jobs");
  await held[0]?.continue();
  await go(page, "Clients");
  await expect(table(page, "Clients")).toBeVisible();
});

const FAULTS: Record<string, (route: Route) => Promise<void>> = {
  "the server is down": (route) => route.abort("connectionrefused"),
  "the name is not found": (route) => route.fulfill({ status: 404, body: "not found" }),
  "the name answers with the page": (route) => route.fulfill({ contentType: "text/html", body: "<!doctype html>" }),
  "the file is cut short": (route) => route.fulfill({ contentType: "application/wasm", body: "\0as" }),
};

for (const [fault, answer] of Object.entries(FAULTS)) {
  test(`when ${fault}, the page says so and can try again`, async ({ page }) => {
    await saveData(page);
    await openJobs(page);
    await page.route(CHUNKS, answer);
    await go(page, "Clients");
    await expect(notices(page)).toContainText(FAILED);

    await Promise.all([page.waitForRequest(CHUNKS), button(page, "Try again").click()]);
    await expect(notices(page)).toContainText(FAILED);

    await page.unrouteAll({ behavior: "wait" });
    await button(page, "Try again").click();
    await expect(table(page, "Clients")).toBeVisible();
  });
}

test("a chunk that failed is fetched again on the next visit, and by Reload", async ({ page }) => {
  await saveData(page);
  for (const recover of [
    () => go(page, "Jobs").then(() => go(page, "Clients")),
    () => button(page, "Reload").click(),
  ]) {
    await openJobs(page);
    await page.route(/chunk-clients-/, (route) => route.abort(), { times: 1 });
    await go(page, "Clients");
    await expect(notices(page)).toContainText(FAILED);
    await recover();
    await expect(table(page, "Clients")).toBeVisible();
  }
});
