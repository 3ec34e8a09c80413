/** Every page on each Nomad, with ACLs on and off. The current one with ACLs on is every-page.spec.ts's. */
import { button, content, jobUrl, navigation } from "../locators.ts";
import { expect, oldNomad, test } from "./fixtures.ts";
import { expectLoaded, furnish, signIn, visit } from "./tour.ts";

// These tests have agents of their own, so the shared one need not start.
test.use({ baseURL: undefined });
test.describe.configure({ timeout: 600_000 });

for (const acl of [true, false]) {
  test(`every page opens on Nomad 1.6.3, with ACLs ${acl ? "on" : "off"}`, async ({ page, launch }) => {
    const agent = await launch.agent({ acl, binary: oldNomad() });
    const [{ origin }, tour] = await Promise.all([launch.outrider(agent), furnish(agent, { hasHostVolumes: false })]);
    if (acl) await signIn(page, agent.token);
    await page.goto(origin);
    await expect(navigation(page)).toContainText("Nomad 1.6.3");
    for (const stop of tour) await visit(page, stop);
    if (!acl) return;

    await test.step("controls follow a token's policies", async () => {
      const reader = await agent.createToken("reader", 'namespace "*" { policy = "read" }');
      const other = await page.context().newPage();
      await page.close();
      await signIn(other, reader.SecretID);
      await other.goto(`${origin}/ui/settings/tokens`);
      await expectLoaded(other, /What it may do.*reader/s);
      await other.goto(origin + jobUrl({ ID: "api", Namespace: "tour" }));
      await expect(button(content(other), "Stop")).toBeDisabled();
    });
  });
}

test("every page opens on the current Nomad, with ACLs off", async ({ page, launch }) => {
  const agent = await launch.agent();
  const [{ origin }, tour] = await Promise.all([launch.outrider(agent), furnish(agent)]);
  await page.goto(origin);
  await expect(navigation(page)).toContainText("ACLs are off");
  for (const stop of tour) await visit(page, stop);
});

test("on Nomad 1.6.3 the anonymous policy decides who sees a draft of the first release", async ({ page, launch }) => {
  const agent = await launch.agent({ acl: true, serverOnly: true, binary: oldNomad() });
  const { origin } = await launch.outrider(agent);
  const draft = JSON.stringify({ format: 1, draft: { source: { text: 'job "typed" {}', variables: "" }, base: null } });
  await page.addInitScript((it) => localStorage.setItem("outrider.draft - new", it), draft);
  await page.goto(`${origin}/ui/jobs/run`);
  await expect(button(content(page), "Discard it")).toBeVisible();
  await expect(content(page)).not.toContainText('job "typed"');

  await agent.api("acl/policy/anonymous", { body: { Name: "anonymous", Rules: 'namespace "*" { policy = "write" }' } });
  await page.reload();
  await expect(content(page)).toContainText('job "typed"');
});
