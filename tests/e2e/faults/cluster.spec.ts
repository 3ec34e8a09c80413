/** Faults of real servers. */
import { change, expect, faults, lengthenList, test, type Agent } from "./desk.ts";

const ELECTION_MS = 30_000;

test("the leader of three servers is killed, and then there is none", async ({ launch, openDesk }) => {
  test.setTimeout(240_000);
  const cluster = await launch.cluster(3);
  const first = await cluster.leader();
  const [ours, third] = cluster.servers.filter((server) => server !== first) as [Agent, Agent];
  const desk = await openDesk(ours);

  await first.kill();
  await change(await cluster.leader());
  await desk.expectUnharmed({ timeout: ELECTION_MS });

  await third.kill();
  const earlier = desk.network.requests.length;
  await desk.expectStale(/leader|No answer/i, ELECTION_MS);
  await desk.type();
  // The server holds each retry for five seconds, and then refuses it. Longer outages are tested under a fake clock.
  const refused = () => desk.network.requests.slice(earlier).filter((it) => it.path.startsWith("/v1/jobs") && it.status === 500);
  await expect.poll(() => refused().length, { timeout: 2 * ELECTION_MS }).toBeGreaterThanOrEqual(3);
  await desk.expectStale(/leader/i, ELECTION_MS);

  await third.restart();
  await change(await cluster.leader());
  await desk.expectUnharmed({ timeout: ELECTION_MS });
});

for (const [list, isLong] of [["a short list", false], ["a list that follows the event stream", true]] as const) {
  test(`a snapshot is restored under ${list}`, async ({ launch, openDesk }) => {
    const agent = await launch.agent({ serverOnly: true });
    if (isLong) await lengthenList(agent);
    const desk = await openDesk(agent);
    const purged = await change(agent);
    const restore = await agent.snapshot();
    const diverge = async () => {
      if (isLong) await desk.untilStreaming();
      await agent.stopJob(purged, { purge: true });
      await change(agent);
      await change(agent);
      await desk.expectCurrent();
      return agent.index("jobs");
    };

    await test.step("the index goes back", async () => {
      const before = await diverge();
      await restore();
      expect(await agent.index("jobs")).toBeLessThan(before);
      await desk.type();
      await desk.expectUnharmed();
    });

    await test.step("a write takes the index past the old one before the page has seen it fall", async () => {
      const before = await diverge();
      const held = faults.gate();
      desk.network.inject(/^\/v1\//, held);
      await restore();
      await change(agent);
      expect(await agent.index("jobs")).toBeGreaterThan(before);
      held.open();
      await desk.expectUnharmed();
    });
  });
}

test("the agent has too many connections from one address, and answers 429", async ({ launch, openDesk }) => {
  const LIMIT = 20;
  const agent = await launch.agent({ serverOnly: true, config: `limits { http_max_conns_per_client = ${LIMIT} }` });
  // The proxy connects anew for each request. A connection that the binary kept would stay within the limit.
  const upstream = await launch.proxy(agent);
  const desk = await openDesk(agent, upstream);

  const crowd = faults.crowd(agent, LIMIT);
  upstream.inject(/^\/v1\//, crowd);
  await change(agent);
  await desk.expectStale(/too many concurrent connections.*HTTP 429/);
  await desk.type();

  upstream.heal();
  crowd.leave();
  await expect(() => change(agent)).toPass({ timeout: 10_000 });
  await desk.expectUnharmed();
});
