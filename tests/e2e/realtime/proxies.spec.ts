/** Proxies that lose patience with a blocking query. The faults are fakes, with 1.5 s for the usual 30. */
import { jobUrl } from "../locators.ts";
import { expect, faults, isBlocking, test, WITHOUT_USAGE, type SeenRequest } from "./fixtures.ts";
import { expectLiveAllocations, openLive } from "./liveness.ts";
import { recordTrouble } from "./recorders.ts";

// Each watch of the page must have a blocking query.
test.use({ viewport: WITHOUT_USAGE });

const PATIENCE_MS = 1_500;

const PROXIES = [
  {
    habit: "answers 504 to",
    fault: faults.gatewayTimeout(PATIENCE_MS),
    wasCut: (request: SeenRequest) => request.status === 504,
  },
  {
    habit: "silently drops",
    fault: faults.silentDrop(PATIENCE_MS),
    wasCut: (request: SeenRequest) => request.state === "aborted",
  },
];

for (const { habit, fault, wasCut } of PROXIES) {
  test(`behind a proxy that ${habit} blocking queries, a page stays live and never shows an error`, async ({
    page,
    agent,
    network,
    job,
  }) => {
    const expectNoTrouble = await recordTrouble(page);
    const queries = () => network.seen(isBlocking);
    network.inject(isBlocking, fault);
    await openLive(page, jobUrl(job));
    await expect.poll(() => queries().some(wasCut), { timeout: 30_000 }).toBe(true);

    await test.step("it blocks again, for less long than the proxy allows", async () => {
      const since = () => queries().slice(queries().findLastIndex(wasCut) + 1);
      const isShort = ({ query }: SeenRequest) => parseInt(query.get("wait") ?? "") < PATIENCE_MS;
      const isAnswered = ({ path, status }: SeenRequest) => path.endsWith("/allocations") && status === 200;
      await expect.poll(() => since().every(isShort) && since().some(isAnswered), { timeout: 30_000 }).toBe(true);
    });

    await agent.scale(job, 3);
    await expectLiveAllocations(page, 3);
    await expectNoTrouble();
  });
}
