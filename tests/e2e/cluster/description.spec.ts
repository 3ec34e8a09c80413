import { content, jobUrl, link, tab } from "../locators.ts";
import { expect, jobs, test } from "./fixtures.ts";

const described = (Description: string, Links: { Label: string; Url: string }[] = []) =>
  jobs.simulated("shop", { count: 0, job: { UI: { Description, Links } } });

test("a job's description and links are drawn, and follow the job", async ({ page, space }) => {
  const markdown = "# About\n\nIt is **vital**: see [the docs](https://docs.invalid/shop).\n\n|Tier|\n|-|\n|gold|";
  const job = await space.add(described(markdown, [{ Label: "Runbook", Url: "https://wiki.invalid/run?a=1&b=2" }]));
  await page.goto(jobUrl(job));
  await expect(page.getByRole("heading", { name: "About", level: 2 })).toBeVisible();
  await expect(page.getByRole("strong").filter({ hasText: "vital" })).toBeVisible();
  await expect(page.getByRole("cell", { name: "gold" })).toBeVisible();
  await expect(link(page, "the docs")).toHaveAttribute("href", "https://docs.invalid/shop");
  await expect(link(page, "Runbook")).toHaveAttribute("href", "https://wiki.invalid/run?a=1&b=2");
  for (const name of ["the docs", "Runbook"]) await expect(link(page, name)).toHaveAttribute("rel", "noreferrer");

  await tab(page, "Versions").click();
  await expect(content(page)).not.toContainText("vital");
  await expect(link(page, "Runbook")).toBeVisible();
  await tab(page, "Overview").click();

  await space.add(described("It is retired."));
  await expect(content(page)).toContainText("It is retired.");
  await expect(content(page)).not.toContainText(/vital|Runbook/);
});

test("hostile Markdown and links run nothing and load nothing", async ({ page, space, baseURL }) => {
  const markdown = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)> <iframe src=/ui></iframe> <style>*{display:none}</style>",
    "[one](javascript:alert(1)) [two](JaVaScRiPt&#58;//%0aalert(1)) [three](data:text/html,x) [four](/v1/acl/tokens)",
    '[five](https://docs.invalid/ "a\\" onmouseover=\\"alert(1)") ![pixel](https://tracker.invalid/pixel.png)',
    '```js" onclick="alert(1)\ncode\n```',
  ].join("\n\n");
  const job = await space.add(described(markdown, [{ Label: "<i>Run</i>", Url: "javascript://%0aalert(1)" }]));
  const elsewhere: string[] = [];
  page.on("request", (request) => void (request.url().startsWith(baseURL!) || elsewhere.push(request.url())));
  await page.goto(jobUrl(job));
  const description = content(page).locator(".markdown");
  await expect(description).toContainText("<script>alert(1)</script>");
  await expect(description).toContainText("one two three four");
  await expect(description.getByRole("link")).toHaveText(["five", "pixel"]);
  await expect(content(page)).toContainText("<i>Run</i>: javascript://%0aalert(1)");
  const active = 'script, img, iframe, style, [onerror], [onclick], [onmouseover], [href^="javascript" i]';
  await expect(content(page).locator(active)).toHaveCount(0);
  expect(elsewhere).toEqual([]);
});
