/** Another site's page, served on loopback by a proxy that answers by itself, against the test's own binary. */
import type { Page } from "@playwright/test";
import { expect, faults, jobs, test, unique } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

/** The status, or that the browser kept it from the page. */
const fetchFrom = (page: Page, url: string, init: RequestInit = {}) =>
  page.evaluate(
    ([url, init]) =>
      fetch(url, init).then(
        (response) => response.status,
        () => "blocked",
      ),
    [url, init] as const,
  );

// Browsers send Sec-Fetch-Site to 127.0.0.1, but only Origin and Referer to a plain-HTTP name.
for (const [by, address] of [["name", "origin"], ["IP address", "url"]] as const) {
  test(`another site's page can neither read nor write through the binary, by its ${by}`, async ({
    page,
    launch,
    agent,
  }) => {
    const behind = await launch.proxy(agent);
    const outrider = await launch.outrider(behind);
    const site = await launch.proxy(agent);
    site.inject(/./, faults.answer(200, "<h1>Another site</h1>", { "content-type": "text/html" }));
    const api = `${outrider[address]}/v1`;
    const job = jobs.simulated(unique("foreign"), { count: 0 });
    const write = { method: "POST", mode: "no-cors", body: JSON.stringify({ Job: job }) } as const;

    await page.goto(site[address]);
    // The agent itself lets any origin read its variables.
    expect(await fetchFrom(page, `${agent[address]}/v1/vars`)).toBe(200);
    expect(await fetchFrom(page, `${api}/vars`)).toBe("blocked");
    expect(await fetchFrom(page, `${api}/jobs`)).toBe("blocked");
    await fetchFrom(page, `${api}/jobs`, write);
    expect(behind.seen(/^\/v1\/(vars|jobs)/)).toEqual([]);

    await openLive(page, `${outrider[address]}/ui/clients`);
    expect(await fetchFrom(page, `${api}/vars`)).toBe(200);
    expect(await fetchFrom(page, `${api}/jobs`, write)).toBe(200);
    expect(behind.seen(/^\/v1\/(vars|jobs)/)).toHaveLength(2);
    await agent.stopJob(job, { purge: true });
  });
}
