/** The agent is real. A proxy fakes only the faults of the network: a slow request, a 504, a broken connection. */
import type { Fault } from "../../harness/faults.ts";
import { button, jobUrl, link, navigation, title } from "../locators.ts";
import { expect, faults, jobs, test, testWithAcls, unique } from "../pages/fixtures.ts";
import { children, confirm, control, inWords, reports, stored } from "./steps.ts";

const FORCE = /\/periodic\/force$/;

/** Nomad carries the request out, and `fault` takes the place of its answer. */
const afterwards =
  (fault: Fault): Fault =>
  async (exchange) => {
    await exchange.read();
    await fault(exchange);
  };
const hangUp: Fault = (exchange) => void exchange.response.destroy();

test("a failure is told in Nomad's words, after the page has been left", async ({ page, agent, launch, space }) => {
  const job = await space.add(jobs.periodic("nightly"));
  const [proxy, gate] = [await launch.proxy(agent), faults.gate()];
  const held = proxy.inject(FORCE, gate);
  await page.goto((await launch.outrider(proxy)).origin + jobUrl(job));
  await control(page, "Force launch").click();
  await expect(reports(page)).toHaveText(`Asking Nomad to launch ${inWords(job)}…`);
  await expect(control(page, "Force launch")).toBeDisabled();
  await link(navigation(page), "Clients").click();
  await expect(title(page)).toHaveText("Clients");

  await expect.poll(() => held.hits).toBe(1);
  await agent.stopJob(job, { purge: true });
  gate.open();
  await expect(reports(page)).toContainText(`Could not launch ${inWords(job)}`);
  await expect(reports(page)).toContainText("job not found");
  await button(reports(page), "Dismiss").click();
  await expect(reports(page)).toBeEmpty();
});

const LOST = { "a 504": faults.answer(504, "<h1>504 Gateway Time-out</h1>"), "a broken connection": hangUp };

for (const [what, fault] of Object.entries(LOST)) {
  test(`after ${what} the outcome is unknown, and nothing is sent again`, async ({ page, agent, launch, space }) => {
    const job = await space.add(jobs.periodic("nightly"));
    const proxy = await launch.proxy(agent);
    proxy.inject(FORCE, afterwards(fault));
    await page.goto((await launch.outrider(proxy)).origin + jobUrl(job));
    await control(page, "Force launch").click();
    await expect(reports(page)).toContainText(`The outcome of the request to launch ${inWords(job)} is unknown`);

    // A later operation on the job can begin only when this one has ended.
    await confirm(page, "Stop");
    await expect(reports(page)).toContainText("Stopped");
    expect(proxy.seen(FORCE)).toHaveLength(1);
    expect(await children(agent, job)).toHaveLength(1);
  });
}

test("a dispatch that the browser itself repeats launches one job", async ({ page, launch, outrider, space }) => {
  const job = await space.add(jobs.parameterized("report"));
  const proxy = await launch.proxy(outrider);
  proxy.inject(/^\/v1\/.*\/dispatch$/, afterwards(hangUp), { times: 1 });
  await page.goto(proxy.origin + jobUrl(job, "/dispatch"));
  await control(page, "Dispatch").click();
  // Chromium repeats it if the connection had been used before.
  await expect(reports(page)).toContainText(/Dispatched|is unknown/);
  expect(await children(space.agent, job)).toHaveLength(1);
});

testWithAcls("a token that has lost a right unnoticed gets Nomad's refusal", async ({ page, agent, space }) => {
  const [job, name] = [await space.add(jobs.simulated("web")), unique("writer")];
  const rules = (policy: string) => `namespace "${space.name}" { policy = "${policy}" }`;
  const writer = await agent.createToken(name, rules("write"));
  await page.addInitScript((secret) => localStorage.setItem("nomadTokenSecret", secret), writer.SecretID);
  await page.goto(jobUrl(job));
  await page.route(/\/v1\/job\/web\?/, async (route) => {
    const isStop = route.request().method() === "DELETE";
    if (isStop) await agent.api(`acl/policy/${name}`, { body: { Name: name, Rules: rules("read") } });
    await route.continue();
  });
  await confirm(page, "Stop");
  await expect(reports(page)).toContainText(`Could not stop ${inWords(job)}`);
  await expect(reports(page)).toContainText("Permission denied");
  await expect(link(reports(page), "Sign in")).toBeVisible();
  expect(await stored(agent, job)).toMatchObject({ Stop: false });
  // The policies are read every 10 s.
  await expect(control(page, "Stop")).toHaveAccessibleDescription(/Requires the submit-job/, { timeout: 30_000 });
  await expect(control(page, "Stop")).toBeDisabled();
});
