import type { Page } from "@playwright/test";
import { button, content, crumbs, jobUrl, link, liveness, navigation, tab, table, title } from "../locators.ts";
import { expect, jobs, shortId, test } from "./fixtures.ts";

for (const path of ["/", "/ui", "/ui/"]) {
  test(`${path} leads to the jobs`, async ({ page }) => {
    await page.goto(path);
    await expect(page).toHaveURL("/ui/jobs");
    await expect(title(page)).toHaveText("Jobs");
    await expect(liveness(page)).toHaveText("Live");
  });
}

test("the breadcrumbs and the tab's title follow the page, forwards and back", async ({ page, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("shop"));
  const id = shortId(allocation);
  await page.goto(space.list());
  await expect(page).toHaveTitle("Jobs · Outrider");

  await link(page, "shop").click();
  await tab(page, "Allocations").click();
  await expect(crumbs(page)).toHaveText(["Jobs", space.name, "shop", "Allocations"]);
  await expect(page).toHaveTitle(`Allocations · shop · ${space.name} · Outrider`);

  await link(page, id).click();
  await link(table(page, "Tasks"), jobs.TASK).click();
  await expect(crumbs(page)).toHaveText(["Jobs", space.name, "shop", jobs.GROUP, id, jobs.TASK]);
  await expect(crumbs(page).last()).toHaveAttribute("aria-current", "page");

  await page.goBack();
  await expect(page).toHaveTitle(`${id} · ${jobs.GROUP} · shop · Outrider`);
  await crumbs(page).getByText("shop").click();
  await expect(page).toHaveURL(jobUrl(job));

  await link(navigation(page), "Clients").click();
  await expect(page).toHaveTitle("Clients · Outrider");
  await expect(navigation(page).locator("[aria-current]")).toHaveText("Clients");
});

test("an address that names no page is not found, and stays", async ({ page }) => {
  for (const path of ["/ui/nothing/here?a=1", "/ui/allocations/01234567"]) {
    await page.goto(path);
    await expect(title(page)).toHaveText("Not found");
    await expect(page).toHaveURL(path);
  }
  await link(content(page), "Jobs").click();
  await expect(title(page)).toHaveText("Jobs");
});

test("the keyboard can skip the navigation", async ({ page, space }) => {
  await page.goto(space.list());
  await expect(title(page)).toHaveText("Jobs");
  await page.keyboard.press("Tab");
  await expect(link(page, "Skip to the content")).toBeFocused();
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  await expect(page.getByRole("link", { name: "Run a job" })).toBeFocused();
});

/** Judged by the colour of the text as it is drawn, which is light on a dark page. */
const theme = (page: Page) =>
  title(page).evaluate((heading) => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d")!;
    canvas.fillStyle = getComputedStyle(heading).color;
    canvas.fillRect(0, 0, 1, 1);
    return canvas.getImageData(0, 0, 1, 1).data[1]! > 127 ? "dark" : "light";
  });

test("the theme is the system's until one is chosen, which holds in every tab", async ({ page, context }) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto("/ui/clients");
  await expect.poll(() => theme(page)).toBe("dark");
  await page.emulateMedia({ colorScheme: "light" });
  await expect.poll(() => theme(page)).toBe("light");

  await button(page, "Dark theme").click();
  await page.reload();
  await expect(button(page, "Dark theme")).toHaveAttribute("aria-pressed", "true");
  await expect.poll(() => theme(page)).toBe("dark");

  const other = await context.newPage();
  await other.goto("/ui/clients");
  await expect.poll(() => theme(other)).toBe("dark");
  await button(other, "System theme").click();
  await expect.poll(() => theme(page)).toBe("light");
});

test("a cluster without ACLs says that it needs no token", async ({ page }) => {
  await page.goto("/ui/jobs");
  await link(navigation(page), "ACLs are off").click();
  await expect(content(page)).toContainText("needs no token");
  await expect(page.getByLabel("Secret ID")).toBeHidden();
  await expect(page.getByRole("combobox", { name: "Region" }), "it has one region").toHaveCount(0);
});

test("a region that doesn't exist gets Nomad's own words, and can be left", async ({ page }) => {
  await page.goto("/ui/jobs?region=atlantis");
  await expect(content(page)).toContainText(/No path to region/i);
  await link(page, "Leave this region").click();
  await expect(page).toHaveURL("/ui/jobs");
  await expect(liveness(page)).toHaveText("Live");
});
