/** Faults of a proxy between the browser and the binary. */
import { change, expect, faults, isBlocking, lengthenList, STREAM, test } from "./desk.ts";

const page = (status: number, words: string) =>
  faults.answer(status, `<!doctype html><h1>${words}</h1>`, { "content-type": "text/html" });

const OWN_TOKEN = "/v1/acl/token/self";

/** For a while it answers everything by itself. */
const OUTAGES: [what: string, fault: faults.Fault, why: string][] = [
  ["502", page(502, "Bad Gateway"), "HTTP 502"],
  ["504", page(504, "Gateway Time-out"), "HTTP 504"],
  ["its sign-in page", page(200, "Sign in"), "a web page"],
  ["a redirect to its sign-in page", faults.answer(302, "", { location: "/sign-in" }), "A proxy may want you to sign in"],
  ["403 and its sign-in page", page(403, "Sign in"), "HTTP 403"],
];

test("a proxy answers with its own errors, and with its own sign-in page", async ({ launch, openDesk }) => {
  test.slow();
  // With ACLs, since the token must outlast a refusal that is not Nomad's.
  const agent = await launch.agent({ serverOnly: true, acl: true });
  const desk = await openDesk(agent);
  const { network } = desk;
  for (const [what, fault, why] of OUTAGES) {
    await test.step(what, async () => {
      const asked = network.seen(OWN_TOKEN).length;
      network.inject(() => true, fault);
      network.cutOpenRequests();
      await change(agent);
      await desk.expectStale(why);
      await desk.type();
      // The routine read of the token must meet the refusal too.
      if (why === "HTTP 403") await expect.poll(() => network.seen(OWN_TOKEN).length).toBeGreaterThan(asked);

      network.heal();
      await desk.expectUnharmed();
    });
  }
});

// These two are habits, and never heal.
test("a proxy cuts idle requests", async ({ agent, openDesk }) => {
  const desk = await openDesk(agent);
  const { network } = desk;
  const earlier = network.requests.length;
  network.inject(isBlocking, faults.cutIdle(1_000));
  await change(agent);
  const wasCut = () => network.requests.slice(earlier).some((it) => it.path.startsWith("/v1/jobs") && it.state === "aborted");
  await expect.poll(wasCut).toBe(true);
  await desk.type();
  await change(agent);
  await desk.expectUnharmed();
});

test("a proxy buffers the stream that a long list follows", async ({ launch, openDesk }) => {
  const agent = await launch.agent({ serverOnly: true });
  await lengthenList(agent);
  const desk = await openDesk(agent);
  await desk.untilStreaming();
  const buffered = desk.network.inject(STREAM, faults.buffer());
  desk.network.cutOpenRequests(STREAM);
  await expect.poll(() => buffered.hits).toBeGreaterThan(0);
  await desk.type();
  await change(agent);
  await desk.expectUnharmed({ timeout: 20_000 });
});
