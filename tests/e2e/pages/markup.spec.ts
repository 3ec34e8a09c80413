/** Every text that Nomad stores as it is given holds markup and a script's address. Each page must show it as text. */
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import type { Page } from "@playwright/test";
import { listen } from "../../harness/ports.ts";
import { selection, tick } from "../batches/steps.ts";
import { palette } from "../keyboard/keys.ts";
import { button, content, jobUrl, navigation } from "../locators.ts";
import { dialog, reports } from "../operations/steps.ts";
import { expect, Fleet, jobPath, jobs, test, until, type Agent, type Token } from "./fixtures.ts";
import { Space } from "./space.ts";
import { signIn } from "./tour.ts";

/** Some names may hold neither a space nor a slash, and HTML takes a tab for a space. */
const tag = (field: string): string => `<img\tsrc=x\tonerror=${field}()>`;

/** A value that tells its field. */
const bad = (field: string): string => `javascript:'">${tag(field)}`;

/** Fields of Nomad's format, each named `kind` and its own name. */
const badIn = (kind: string, ...fields: string[]) => Object.fromEntries(fields.map((name) => [name, bad(kind + name)]));

const badMap = (kind: string) => ({ [bad(`${kind}Key`)]: bad(`${kind}Value`) });

/** An address under `/ui/`, and the fields that its page shows, with spaces between them. */
type Stop = [url: string, fields: string];

const SPACE = "marked";
const IN_SPACE = `?namespace=${SPACE}`;
const SECOND = 1e9;
const part = encodeURIComponent;
const hcl = JSON.stringify;

const CONFIG = `
name = ${hcl(bad("agentName"))}
ui {
  enabled = true
  label { text = ${hcl(bad("label"))} }
  consul { ui_url = "javascript:consul()" }
  vault { ui_url = "javascript:vault()" }
}`;

/** Unlike the tour's `visit`, it lets a panel fail: a simulated node has no usage to show. */
async function go(page: Page, url: string): Promise<void> {
  await page.evaluate((to) => {
    history.pushState(null, "", to);
    dispatchEvent(new PopStateEvent("popstate"));
  }, url);
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
}

/** The page shows each of these fields whole, in its text or in a form, and has made nothing of any field. */
async function expectText(page: Page, fields: string, scope = content(page), where = page.url()): Promise<void> {
  const missing = async () => {
    const shown = await scope.evaluate((it) =>
      [it.textContent, ...[...it.querySelectorAll<HTMLInputElement>("input, textarea, code-editor")].map((box) => box.value)].join(),
    );
    // JSON escapes the tabs, and a log draws them as spaces.
    const plain = shown.replace(/\\t|\s+/g, "\t");
    return fields.split(" ").filter((field) => !plain.includes(tag(field)));
  };
  await expect.configure({ soft: true }).poll(missing, { message: `fields missing from ${where}`, intervals: [50] }).toEqual([]);
  const made = page.locator('img, [onerror], [href^="javascript" i], [src^="javascript" i], [action^="javascript" i]');
  expect.soft(await made.evaluateAll((all) => all.map((it) => it.outerHTML)), `markup in ${where}`).toEqual([]);
}

/** A job on the real client, in two versions, that has a failing check, and one that crashes. */
async function realJobs(space: Space, checkedPort: number): Promise<Stop[]> {
  const [group, task] = [bad("group"), bad("task")];
  const Checks = [{ Name: bad("check"), Type: "http", Path: "/", Interval: SECOND, Timeout: 10 * SECOND }];
  const service = { Provider: "nomad", PortLabel: "http", Tags: [bad("tag")] };
  const Links = [{ Label: bad("linkLabel"), URL: "javascript:link()" }];
  const spec = jobs.service(bad("jobID"), {
    name: bad("jobName"),
    script: 'echo "$OUT"; echo "$OUT" > "local/$FILE"; exec sleep 3600',
    job: {
      Namespace: SPACE,
      Meta: badMap("jobMeta"),
      Datacenters: [jobs.REAL_DATACENTER, bad("datacenter")],
      Constraints: [{ LTarget: "${node.datacenter}", Operand: "!=", RTarget: bad("nodeDatacenter") }],
      UI: { Description: `${bad("description")} [a](javascript:a()) <javascript:b()> ![c](javascript:c())`, Links },
    },
    group: {
      Name: group,
      Meta: badMap("groupMeta"),
      Networks: [{ ReservedPorts: [{ Label: "http", Value: checkedPort }] }],
      Services: [{ ...service, Name: "checked", Checks }, { ...service, Name: "addressed", Address: bad("address") }],
    },
    task: { Name: task, Meta: badMap("taskMeta"), Env: { OUT: bad("stdout"), FILE: bad("file") } },
  });
  const crashing = jobs.crashing("crashing", { script: 'echo "$ERR" >&2; exit 1', task: { Env: { ERR: bad("stderr") } } });
  const job = await space.add({ ...spec, Meta: { note: bad("diff") }, Stop: true });
  const Submission = { Source: `job ${hcl(bad("source"))} {}`, Format: "hcl2", Variables: `# ${bad("variables")}`, VariableFlags: badMap("flag") };
  await space.agent.api("jobs", { body: { Job: spec, Submission } });
  const [[allocation], crashed, missing] = await Promise.all([
    space.agent.untilAllocations(job),
    space.run(crashing, 1, "failed"),
    space.run(jobs.crashing("missing", { task: { Config: { command: `/missing/${bad("command")}` } } }), 1, "failed"),
  ]);
  await space.agent.api(jobPath(job, `/versions/${part(bad("tagName"))}/tag`), { body: { Version: 0, Description: bad("tagDescription") } });
  await space.agent.api(jobPath(job, "/scale"), { body: { Target: { Group: group }, Message: bad("scaling"), Meta: badMap("scaling") } });
  const place = `/ui/allocations/${allocation.ID}`;
  return [
    [space.list({ meta: JSON.stringify([bad("jobMetaKey")]) }), "jobName jobMetaKey jobMetaValue"],
    [jobUrl(job), "jobID jobName group jobMetaKey jobMetaValue description linkLabel datacenter"],
    [jobUrl(job, `/${part(group)}`), "group task groupMetaKey groupMetaValue scaling"],
    [jobUrl(job, `/allocations?activeTask=${allocation.ID}-${part(task)}`), "group task agentName"],
    [jobUrl(job, "/definition"), "source variables flagValue"],
    [jobUrl(job, "/definition?view=full-definition"), "jobMetaValue"],
    [jobUrl(job, "/definition?isEditing=true"), "source"],
    [jobUrl(job, "/versions"), "diff tagName tagDescription"],
    [jobUrl(job, "/deployments"), "group"],
    [jobUrl(job, "/evaluations"), "jobName"],
    [jobUrl(job, "/variables"), "jobName"],
    [jobUrl(job, "/services"), "tag group"],
    [jobUrl(job, "/services/addressed"), "address"],
    [jobUrl(job, "/-/timeline"), "agentName"],
    [jobUrl(job, "/-/logs"), "stdout"],
    [`/ui/exec/${part(job.ID)}${IN_SPACE}`, "group task"],
    [`${place}?service=${part(group)}-checked`, "jobID task tag check checkOutput"],
    [`${place}/${part(task)}`, "task taskMetaKey taskMetaValue"],
    [`${place}/${part(task)}/logs`, "stdout"],
    [`${place}/${part(task)}/fs/local`, "file"],
    [`${place}/${part(task)}/fs/local/${part(bad("file"))}`, "file stdout"],
    [jobUrl(crashed.job), "stderr"],
    [jobUrl(missing.job), "command"],
    [`/ui/allocations/${missing.allocation.ID}/${jobs.TASK}`, "command"],
    ["/ui/allocations", "jobID agentName"],
    ["/ui/services", "tag address"],
    [`/ui/services/addressed@${SPACE}`, "address jobID"],
    [`/ui/evaluations${IN_SPACE}`, "jobID"],
    [`/ui/clients/${allocation.NodeID}/monitor`, "agentName"],
  ];
}

async function otherJobs(space: Space): Promise<Stop[]> {
  const Constraints = [{ LTarget: "${attr.kernel.name}", Operand: "=", RTarget: bad("constraint") }];
  const unplaced = await space.add(jobs.service("unplaced", { name: bad("unplaced"), job: { Constraints } }));
  const ParameterizedJob = { MetaOptional: [bad("parameter")] };
  const parent = await space.add(jobs.parameterized(bad("parent"), { job: { ParameterizedJob, Datacenters: ["nowhere"] } }));
  const body = { Meta: { [bad("parameter")]: bad("argument") }, Payload: btoa(bad("payload")) };
  const child = await space.agent.api<{ DispatchedJobID: string }>(jobPath(parent, "/dispatch"), { body });
  const evaluations = () => space.agent.api<{ ID: string; FailedTGAllocs: unknown }[]>(jobPath(unplaced, "/evaluations"));
  const failure = await until("a failed placement", async () => (await evaluations()).find((it) => it.FailedTGAllocs));
  return [
    [jobUrl(unplaced), "constraint"],
    [`/ui/evaluations?currentEval=${failure.ID}`, "constraint"],
    [jobUrl(parent), "parent"],
    [jobUrl(parent, "/dispatch"), "parameter"],
    [jobUrl({ ID: child.DispatchedJobID, Namespace: SPACE }), "parameter argument payload"],
    ["/ui/overview", "constraint command"],
  ];
}

/** A simulated node, which can report what no real client here would: a driver's trouble, events, a CSI plugin. */
async function nodeAndStorage(space: Space): Promise<Stop[]> {
  const { agent } = space;
  const fleet = new Fleet(agent);
  await agent.api("node/pools", { body: { Name: "pool", ...badIn("pool", "Description"), Meta: badMap("poolMeta") } });
  const PluginID = bad("plugin");
  const plugin = { PluginID, AllocID: randomUUID(), Healthy: true, ...badIn("plugin", "Provider", "ProviderVersion", "HealthDescription"), NodeInfo: { ID: bad("csiNode") } };
  const node = await fleet.addNode({
    ...badIn("node", "Name", "Datacenter", "NodeClass", "StatusDescription"),
    Meta: badMap("nodeMeta"),
    Attributes: { ...badMap("attribute"), "kernel.name": "linux", "nomad.version": `1.11.3${bad("version")}` },
    Drivers: {
      docker: { Detected: true, Healthy: true },
      [bad("driver")]: { Detected: true, ...badIn("driver", "HealthDescription"), Attributes: badMap("driver") },
    },
    HostVolumes: { [bad("staticName")]: badIn("static", "Name", "Path") },
    CSINodePlugins: { [PluginID]: plugin },
  });
  const event = { ...badIn("event", "Message", "Subsystem"), Details: badMap("event") };
  await fleet.call(node, "Node.EmitEvents", { NodeEvents: { [node.ID]: [event] } });

  const onNode = { job: { Type: "system", Datacenters: [bad("nodeDatacenter")] }, group: { Update: null } };
  const { job, allocation } = await space.run(jobs.simulated("system", onNode), 1, "pending");
  const told = { ...badIn("task", "Type", "DisplayMessage", "Message"), Time: BigInt(Date.now()) * 1_000_000n, Details: badMap("task") };
  const TaskStates = { [jobs.TASK]: { State: "running", Events: [told] } };
  const update = { ID: allocation.ID, NodeID: node.ID, ClientStatus: "running", ClientDescription: bad("allocation"), TaskStates };
  await fleet.call(node, "Node.UpdateAlloc", { Alloc: [update] });

  const RequestedCapabilities = [{ AccessMode: "single-node-writer", AttachmentMode: "file-system" }];
  const csi = { ...badIn("csi", "ID", "Name", "ExternalID"), Namespace: SPACE, PluginID, RequestedCapabilities, Context: badMap("csi") };
  await agent.api(`volume/csi/${part(bad("csiID"))}${IN_SPACE}`, { method: "PUT", body: { Volumes: [csi] } });
  const Volume = { Name: bad("hostName"), Namespace: SPACE, NodeID: (await agent.realNode())?.ID, HostPath: "/tmp" };
  const host = await agent.api<{ Volume: { ID: string } }>(`volume/host/register${IN_SPACE}`, { method: "PUT", body: { Volume } });
  return [
    [`/ui/clients?meta=${part(JSON.stringify([bad("nodeMetaKey")]))}`, "nodeName nodeDatacenter version nodeMetaKey nodeMetaValue"],
    [
      `/ui/clients/${node.ID}`,
      "nodeName nodeNodeClass nodeMetaKey nodeMetaValue attributeKey attributeValue " +
        "driver driverHealthDescription staticName staticPath eventMessage eventSubsystem",
    ],
    ["/ui/node-pools", "poolDescription"],
    [`/ui/topology?client=${node.ID}`, "nodeName nodeDatacenter"],
    ["/ui/timeline", "nodeName jobID"],
    [jobUrl(job, "/clients"), "nodeName nodeDatacenter"],
    [`/ui/allocations/${allocation.ID}/${jobs.TASK}`, "taskType taskDisplayMessage"],
    ["/ui/storage", "csiID plugin hostName"],
    [`/ui/storage/volumes/csi/${part(bad("csiID"))}@${SPACE}`, "csiName csiExternalID pluginProvider"],
    [`/ui/storage/volumes/dynamic/${host.Volume.ID}@${SPACE}`, "hostName"],
    ["/ui/storage/plugins", "plugin pluginProvider"],
    [`/ui/storage/plugins/${part(PluginID)}`, "pluginProvider pluginProviderVersion pluginHealthDescription"],
    ["/ui/servers", "agentName"],
    [`/ui/servers/${part(bad("agentName"))}.${agent.region}/monitor`, "agentName"],
    [`/ui/servers/${part(bad("agentName"))}.${agent.region}`, "agentName"],
  ];
}

/** Nomad allows only plain names for namespaces, policies, roles and the paths of variables. */
async function administration(agent: Agent): Promise<Stop[]> {
  const described = (kind: string) => ({ Name: SPACE, Description: bad(kind) });
  await agent.api(`namespace/${SPACE}`, { body: { ...described("namespace"), Meta: badMap("namespace") } });
  await agent.api(`acl/policy/${SPACE}`, { body: { ...described("policy"), Rules: `# ${bad("rules")}\nnode { policy = "read" }` } });
  const role = await agent.api<{ ID: string }>("acl/role", { body: { ...described("role"), Policies: [{ Name: SPACE }] } });
  const body = { Name: bad("token"), Type: "client", Policies: [SPACE], Roles: [role] };
  const token = await agent.api<Token>("acl/token", { body });
  const own = await agent.api<Token>("acl/token/self");
  await agent.api(`acl/token/${own.AccessorID}`, { body: { ...own, Name: bad("ownToken") } });
  const put = (path: string, Items: object) => agent.api(`var/${path}${IN_SPACE}`, { method: "PUT", body: { Items } });
  await put("secret", badMap("item"));
  await put("nomad/job-templates/starter", { description: bad("templateDescription"), template: `# ${bad("template")}` });
  return [
    ["/ui/administration/namespaces", "namespace"],
    [`/ui/administration/namespaces/${SPACE}`, "namespace namespaceKey namespaceValue"],
    ["/ui/administration/policies", "policy"],
    [`/ui/administration/policies/${SPACE}`, "policy rules token"],
    ["/ui/administration/roles", "role"],
    [`/ui/administration/roles/${role.ID}`, "role policy token"],
    ["/ui/administration/roles/new", "policy"],
    ["/ui/administration/tokens", "token"],
    [`/ui/administration/tokens/${token.AccessorID}`, "token role policy"],
    ["/ui/administration/tokens/new", "role policy"],
    ["/ui/settings/tokens", "ownToken"],
    [`/ui/jobs/run/templates/${part("nomad/job-templates/starter")}@${SPACE}`, "templateDescription template"],
    [`/ui/variables/var/secret@${SPACE}/edit`, "itemKey"],
    [`/ui/variables/var/secret@${SPACE}`, "itemKey"],
  ];
}

test.describe(() => {
  // The test has an agent of its own, so the shared one need not start.
  test.use({ baseURL: undefined });

  test("markup and script addresses in every kind of record are shown as text on every page", async ({ page, launch }) => {
    test.setTimeout(300_000);
    const agent = await launch.agent({ acl: true, config: CONFIG });
    const space = await Space.create(agent, SPACE);
    const checked = await listen(createServer((_, response) => response.writeHead(503).end(bad("checkOutput"))).unref());
    const [{ origin }, ...parts] = await Promise.all([
      launch.outrider(agent),
      realJobs(space, checked.port),
      otherJobs(space),
      nodeAndStorage(space),
      administration(agent),
    ]);
    await signIn(page, agent.token);
    await page.goto(origin);
    await expectText(page, "label ownToken", page.locator("body"));
    for (const [url, fields] of parts.flat()) {
      await go(page, url);
      await expectText(page, fields);
    }

    await test.step("a variable's value", async () => {
      await button(page, "Show values").click();
      await expectText(page, "itemValue");
    });

    await test.step("the palette", async () => {
      await button(navigation(page), "Find").click();
      await palette(page).getByRole("combobox").fill("onerror");
      await expectText(page, "jobName nodeName", palette(page));
      await page.keyboard.press("Escape");
    });

    const batches = [["/ui/clients", "Mark ineligible", "nodeName"], ["/ui/allocations", "Stop", "jobID"], [space.list(), "Stop", "jobID"]] as const;
    for (const [url, action, fields] of batches) {
      await go(page, url);
      await tick(page, "all").check();
      await button(selection(page), action).click();
      await dialog(page).getByText("CLI command").click();
      await expectText(page, fields, dialog(page), `the dialog of ${url}`);
      await button(dialog(page), action).click();
      await expect(reports(page)).toContainText("Ended");
      await expectText(page, fields, reports(page), `the report of ${url}`);
      await button(reports(page), "Dismiss").click();
    }
    await checked.close();
  });
});

test("markup in the address is shown as text", async ({ page }) => {
  await page.goto(`/ui/jobs/${part(bad("missing"))}@default`);
  await expect(content(page)).toContainText("in the namespace default was not found");
  await expectText(page, "missing");
});
