import type { Page } from "@playwright/test";
import { content, facet, jobUrl, liveness } from "../locators.ts";
import { PHONE, seriousFaults, sidewaysOverflow } from "./audits.ts";
import { expect, jobs, test as base, unique } from "./fixtures.ts";
import { Space } from "./space.ts";

/** An address, and words that its page has once it has loaded. */
type Stop = [url: string, words: string];

const LONG = "a-name-that-is-much-too-long-for-any-phone-and-has_no_place_at_which_a_line_could_be_broken_in_two";

const test = base.extend<object, { tour: Stop[] }>({
  /** Every kind of page, with long names and with statuses of every colour. */
  tour: [
    async ({ fleet }, use) => {
      const space = await Space.create(fleet.agent, unique("tour"));
      const spec = (revision: number) => jobs.canary(LONG, { revision, job: { Meta: { [LONG]: LONG + revision } } });
      const { job, allocation } = await space.run(spec(0), 2);
      await space.run(spec(1));
      const crashed = await space.run(jobs.crashing("crashing"), 1, "failed");
      const unplaced = await space.add(jobs.unplaceable("unplaced"));
      const periodic = await space.add(jobs.periodic("periodic"));
      const child = await space.launch(periodic);
      await use([
        [space.list(), "Failed"],
        [jobUrl(job), "Latest deployment"],
        [jobUrl(job, `/${jobs.GROUP}`), "Last event"],
        [jobUrl(job, `/allocations?activeTask=${allocation.ID}-${jobs.TASK}`), "Received"],
        [jobUrl(job, "/deployments"), "Placed"],
        [jobUrl(job, "/versions"), "REVISION"],
        [jobUrl(job, "/definition"), "SubmitTime"],
        [jobUrl(unplaced, "/evaluations"), "plan9"],
        [jobUrl(periodic), child.ID],
        [`/ui/allocations/${allocation.ID}`, "Datacenter"],
        [`/ui/allocations/${crashed.allocation.ID}/${jobs.TASK}`, "Exit Code"],
        ["/ui/clients", "sim-00000"],
        [`/ui/clients/${allocation.NodeID}`, "CPU reserved"],
        ["/ui/settings/tokens", "ACLs are off"],
        ["/ui/nothing", "no page at this address"],
      ]);
      await space.empty();
    },
    { scope: "worker", timeout: 120_000 },
  ],
});

// Each test visits every page.
test.slow();

async function open(page: Page, [url, words]: Stop): Promise<void> {
  await page.goto(url);
  await expect(content(page)).toContainText(words);
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");
}

/** Runs `check` on each page, and then with each kind of menu open on the first. */
async function everywhere(page: Page, tour: Stop[], check: (where: string) => Promise<void>): Promise<void> {
  for (const stop of tour) {
    await open(page, stop);
    await check(stop[0]);
  }
  await open(page, tour[0]!);
  for (const [name, opener] of Object.entries({ facet: facet(page, "Datacenter"), inspector: liveness(page) })) {
    await opener.click();
    await expect(page.getByRole("button", { expanded: true })).toHaveCount(1);
    await check(`the ${name}'s menu`);
  }
}

test("no page scrolls sideways on a phone", async ({ page, tour }) => {
  await page.setViewportSize(PHONE);
  const check = async (where: string) => expect.soft(await sidewaysOverflow(page), where).toBe(0);
  await everywhere(page, tour, check);
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds no serious fault on any ${colorScheme} page`, async ({ page, tour }) => {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const check = async (where: string) => expect.soft(await seriousFaults(page), where).toEqual([]);
    await everywhere(page, tour, check);
  });
}
