/** For each set of policies, a control must be enabled exactly if the real server takes its request. */
import type { Page } from "@playwright/test";
import { button, content, link, navigation } from "../locators.ts";
import { dialog, recordWrites, reports } from "../operations/steps.ts";
import { Space } from "../pages/space.ts";
import { basicJobControls, clientControls, jobControls, newPolicyControl, variableControls } from "./controls.ts";
import type { Control } from "./controls.ts";
import { createPolicy, createToken, expect, follow, mayRead, mayWrite, openWith, test, unique } from "./fixtures.ts";
import type { Agent, Grant } from "./fixtures.ts";

const rule = (namespace: string, policy: string, ...capabilities: string[]) =>
  `namespace "${namespace}" {\n policy = "${policy}"\n capabilities = ${JSON.stringify(capabilities)}\n}`;

/** Until the rights are known every control is enabled, and the way to the administration is shown. */
async function untilRightsAreKnown(page: Page): Promise<void> {
  await expect(link(navigation(page), "Jobs")).toBeVisible();
  await expect(link(navigation(page), "Administration")).toBeHidden();
}

/** Compares the page with Nomad, and returns the names of the controls that both allow. */
async function compare(page: Page, secret: string, controls: Control[]): Promise<string[]> {
  const allowed: string[] = [];
  for (const { name, url, find, opener, lacks, isAllowed } of controls) {
    if (new URL(page.url()).pathname !== url) {
      // The next page may have a control of the same name.
      const last = await content(page).locator("h1").elementHandle();
      await follow(page, "/ui/nothing");
      await last?.waitForElementState("hidden");
      await follow(page, url);
    }
    await opener?.(page).click();
    const [control, may] = [find(page), await isAllowed(secret, page)];
    await expect(control, name).toBeVisible();
    await expect(control, `${name}, which Nomad ${may ? "allows" : "refuses"}`).toBeEnabled({ enabled: may });
    if (may) allowed.push(name);
    else if (name === "Scale") await expect(content(page)).toContainText(lacks);
    else await expect(control, name).toHaveAttribute("data-lacks", lacks);
  }
  return allowed;
}

async function allowedBy(page: Page, agent: Agent, grant: Grant, controls: Control[]): Promise<string[]> {
  const { SecretID } = await createToken(agent, grant);
  await openWith(page, SecretID, controls[0]?.url ?? "");
  await untilRightsAreKnown(page);
  return compare(page, SecretID, controls);
}

test.describe("capabilities", () => {
  let space: Space;
  let controls: Control[];
  test.beforeAll(async ({ agent }) => {
    space = await Space.create(agent, unique("space"));
    controls = await jobControls(space);
  });
  test.afterAll(() => space.empty());

  const SUBMIT = ["Edit", "Stop", "Start", "Purge", "Force launch", "Revert", "Tag", "Scale", "Promote", "Fail"];
  // Capabilities share a row where no control takes two of them.
  const TABLE: [policy: string, capabilities: string[], allowed: string[]][] = [
    ["read", [], []],
    ["write", [], [...SUBMIT, "Dispatch", "Restart", "Stop allocation"]],
    ["read", ["submit-job", "alloc-node-exec"], SUBMIT],
    ["read", ["dispatch-job", "scale-job", "alloc-exec"], ["Dispatch", "Force launch", "Scale"]],
    ["read", ["register-job", "plan-job", "promote-deployment"], ["Edit", "Start", "Promote"]],
    ["read", ["deregister-job", "revert-job", "fail-deployment"], ["Stop", "Revert", "Fail"]],
    ["read", ["purge-job", "tag-job-version", "force-periodic-job"], ["Stop", "Purge", "Tag", "Force launch"]],
    ["read", ["alloc-lifecycle", "alloc-exec", "alloc-node-exec"], ["Exec", "Restart", "Stop allocation"]],
  ];
  for (const [policy, capabilities, allowed] of TABLE) {
    test([policy, ...capabilities].join(", "), async ({ page, agent }) => {
      const policies = [rule(space.name, policy, ...capabilities)];
      expect((await allowedBy(page, agent, { policies }, controls)).toSorted()).toEqual(allowed.toSorted());
    });
  }
});

test.describe("namespaces", () => {
  const NAMES = ["team-a", "team-ab", "team-b", "prod"];
  const stops = new Map<string, Control>();
  test.beforeAll(async ({ agent }) => {
    for (const name of NAMES) {
      const [, stop] = await basicJobControls(await Space.create(agent, name));
      stops.set(name, { ...stop, name, lacks: new RegExp(`submit-job.* in the namespace ${name}\\.`) });
    }
  });

  const READ = rule("*", "read");
  const TABLE: Record<string, [Grant, allowed: string[]]> = {
    "a glob": [{ policies: [READ, rule("team-*", "write")] }, ["team-a", "team-ab", "team-b"]],
    "a glob through a role": [{ policies: [READ], role: [rule("*-b", "write")] }, ["team-b"]],
    "a role alone": [{ role: [READ, rule("prod", "write")] }, ["prod"]],
    "the very name before any glob": [
      { policies: [rule("*", "write"), rule("team-a*", "write"), rule("team-a", "read")] },
      ["team-ab", "team-b", "prod"],
    ],
    "the closest glob alone": [
      { policies: [rule("*", "write"), rule("team-*", "read"), rule("team-a*", "write")] },
      ["team-a", "team-ab", "prod"],
    ],
    "of globs that are equally close, the last in byte order": [
      { policies: [rule("team-*", "read"), rule("*eam-a", "write"), rule("pro*", "write"), rule("*rod", "read")] },
      ["prod"],
    ],
    "a glob with two stars": [{ policies: [READ, rule("team-*", "read"), rule("team*a*b", "write")] }, ["team-ab"]],
    "policies for one namespace, merged": [
      { policies: [READ, rule("prod", "read")], role: ['namespace "prod" { capabilities = ["submit-job"] }'] },
      ["prod"],
    ],
  };
  for (const [what, [grant, allowed]] of Object.entries(TABLE)) {
    test(what, async ({ page, agent }) => {
      expect(await allowedBy(page, agent, grant, [...stops.values()])).toEqual(allowed);
    });
  }

  test("a deny outweighs the other policies, but not a closer rule", async ({ page, agent }) => {
    const policies = [rule("team-*", "write"), rule("team-*", "deny")];
    const [denied, closer] = [stops.get("team-a"), stops.get("team-b")] as [Control, Control];
    // The job's page is refused too, so the list's control stands in.
    const run = { ...denied, url: "/ui/jobs", find: () => link(page, "Run a job"), lacks: /submit-job/ };
    expect(await allowedBy(page, agent, { policies }, [run])).toEqual([]);

    const { SecretID } = await createToken(agent, { policies: [...policies, rule("team-b", "write")] });
    await page.evaluate((secret) => localStorage.setItem("nomadTokenSecret", secret), SecretID);
    await page.reload();
    await untilRightsAreKnown(page);
    expect(await compare(page, SecretID, [closer])).toEqual(["team-b"]);
  });

  test("without a token, the anonymous policy decides", async ({ page, agent }) => {
    await createPolicy(agent, `${READ}\n${rule("team-b", "write")}`, "anonymous");
    try {
      await page.goto(stops.get("prod")?.url ?? "");
      await expect(button(content(page), "Stop")).toHaveAttribute("data-lacks", /Sign in first/);
      expect(await compare(page, "", [...stops.values()])).toEqual(["team-b"]);
    } finally {
      await agent.api("acl/policy/anonymous", { method: "DELETE" });
    }
  });
});

test.describe("variables", () => {
  const paths = (namespace: string, all: Record<string, string[]>) => {
    const each = Object.entries(all).map(([path, may]) => `path "${path}" { capabilities = ${JSON.stringify(may)} }`);
    return `namespace "${namespace}" {\n variables {\n${each.join("\n")}\n}\n}`;
  };
  const ALL = ["read", "write", "destroy"];
  const TABLE: Record<string, [(namespace: string) => string[], allowed: string[]]> = {
    "the closest path alone": [
      (it) => [paths(it, { "*": ALL, "app/*": ["read", "write"], "app/db": ["read"] })],
      ["Edit app/web", "Edit top", "Delete top"],
    ],
    "policies for one path, merged": [
      (it) => [paths(it, { "*": ["read"], "app/*": ["read", "write"] }), paths(it, { "app/*": ["destroy"] })],
      ["Edit app/db", "Delete app/db", "Edit app/web", "Delete app/web"],
    ],
    "globs in both the namespace and the path": [
      (it) => [paths("*", { "*": ["read"], "app/web": ALL }), paths(it, { "app/*": ["read", "destroy"] })],
      ["Delete app/db", "Delete app/web"],
    ],
    "a namespace's write policy": [
      (it) => [rule(it, "write"), paths(it, { "*": ["read"] })],
      [],
    ],
  };
  for (const [what, [policies, allowed]] of Object.entries(TABLE)) {
    test(what, async ({ page, agent, space }) => {
      const controls = await Promise.all(["app/db", "app/web", "top"].map((path) => variableControls(space, path)));
      expect(await allowedBy(page, agent, { policies: policies(space.name) }, controls.flat())).toEqual(allowed);
    });
  }

  test("their section is listed only for a token with a rule on them", async ({ page, agent }) => {
    const token = await createToken(agent, { policies: ['node { policy = "read" }'] });
    await openWith(page, token.SecretID, "/ui/clients");
    await untilRightsAreKnown(page);
    await expect(link(navigation(page), "Variables")).toBeHidden();

    await createPolicy(agent, paths("default", { "app/*": ["list"] }), token.Policies[0]);
    await page.reload();
    await untilRightsAreKnown(page);
    await expect(link(navigation(page), "Variables")).toBeVisible();
  });
});

test.describe("clients and the administration", () => {
  const node = (policy: string) => `node { policy = "${policy}" }`;
  const everything = [rule("*", "write"), ...["agent", "operator"].map((it) => `${it} { policy = "write" }`)];
  const WRITES = ["Mark ineligible", "Drain", "Add meta"];
  const all = async (agent: Agent) => [...(await clientControls(agent)), newPolicyControl(agent)];

  test("node:read, with all other rights", async ({ page, agent }) => {
    expect(await allowedBy(page, agent, { policies: [node("read"), ...everything] }, await all(agent))).toEqual([]);
  });

  test("node:read, and node:write through a role", async ({ page, agent }) => {
    const grant = { policies: [node("read")], role: [node("write")] };
    expect(await allowedBy(page, agent, grant, await all(agent))).toEqual(WRITES);
  });

  test("a management token", async ({ page, agent }) => {
    await openWith(page, agent.token, "/ui/clients");
    await expect(link(navigation(page), "Bootstrap Token")).toBeVisible();
    expect(await compare(page, agent.token, await all(agent))).toEqual([...WRITES, "New policy"]);
  });
});

test("a disabled control says why when it is pressed, and follows its policy", async ({ page, agent, space }) => {
  const [{ url }] = await basicJobControls(space);
  const token = await createToken(agent, { policies: [mayRead(space)] });
  const [stop, writes] = [button(content(page), "Stop"), recordWrites(page)];
  await openWith(page, token.SecretID, url);
  await untilRightsAreKnown(page);
  for (const control of [stop, link(content(page), "Edit")]) await control.press("Enter");
  await expect(reports(page)).toContainText(`submit-job or register-job capability in the namespace ${space.name}`);
  await expect(dialog(page)).toBeHidden();
  await expect(page).toHaveURL(url);
  expect(writes).toEqual([]);

  await createPolicy(agent, mayWrite(space), token.Policies[0]);
  await expect(stop).toBeEnabled({ timeout: 30_000 });
});
