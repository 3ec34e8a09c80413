import type { Locator, Page } from "@playwright/test";
import { expect, type Backend, type jobs } from "../cluster/fixtures.ts";
import { jobUrl, liveness, section, status } from "../locators.ts";

export const SECOND = 1e9;

/** The cards of the overview, one for each cause. */
export const findings = (page: Page): Locator => section(page, "Diagnosis").getByRole("article");

export const headlines = (page: Page): Locator => findings(page).getByRole("heading");

/** How many clients each step of a placement removed. */
export const steps = (page: Page): Locator => page.getByRole("list", { name: "Clients filtered or exhausted" }).getByRole("listitem");

/** Opens the job's overview, and returns the card that has this headline. */
export async function expectCause(page: Page, job: jobs.JobKey, headline: string | RegExp, timeout?: number): Promise<Locator> {
  await page.goto(jobUrl(job));
  const card = findings(page).filter({ has: page.getByRole("heading").filter({ hasText: headline }) });
  await expect(card).toHaveCount(1, { timeout });
  await expect(card).toContainText("Next: ");
  return card;
}

/** The status needs all that a diagnosis does, so once that shows, an alarm would too. */
export async function expectNoAlarm(page: Page, health: string | RegExp, timeout?: number): Promise<void> {
  await expect(status(page)).toHaveText(health, { ignoreCase: true, timeout });
  await expect(liveness(page)).toHaveText("Live");
  await expect(findings(page)).toHaveCount(0, { timeout });
}

/** For a group whose service `front` has a check `health`, which asks `backend`. */
export const checkedBy = ({ port }: Backend) => ({
  Services: [
    {
      Name: "front",
      Provider: "nomad",
      PortLabel: "http",
      Checks: [{ Name: "health", Type: "http", Path: "/", Interval: SECOND, Timeout: 10 * SECOND }],
    },
  ],
  Networks: [{ ReservedPorts: [{ Label: "http", Value: port }] }],
});
