/** A cluster that has something for every page to show, and the addresses of those pages. */
import { expect, type Page } from "@playwright/test";
import { simulatedNode } from "../../harness/fleet-records.ts";
import { jobPath, jobs, NODE_NAME, shortId, type Agent, type Token } from "../../harness/index.ts";
import { rpc } from "../../harness/rpc.ts";
import { content, jobUrl, liveness } from "../locators.ts";
import { Space } from "./space.ts";

/** An address under `/ui`, and words that its page has once it has loaded. */
export type Stop = [url: string, words: string | RegExp];

export const LONG = "a-name-that-is-much-too-long-for-any-phone-and-has_no_place_at_which_a_line_could_be_broken_in_two";
/** For what must be a DNS label. */
const LABEL = LONG.replace(/[-_]/g, "").slice(0, 63);
const SPACE = "tour";
const NO_ID = "00000000-0000-0000-0000-000000000000";

/** What a panel says in place of its content, or above it, when something is wrong. */
const TROUBLE = /Could not load|Nomad refused|Out of date since|was not found|may not read|need a token to|No leader/;

export const signIn = (page: Page, secret: string): Promise<unknown> =>
  page.addInitScript((it) => localStorage.setItem("nomadTokenSecret", it), secret);

/** Waits until the page has all that it asked for, and reports no trouble. */
export async function expectLoaded(page: Page, words: Stop[1]): Promise<void> {
  await expect(content(page)).toContainText(words);
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");
  await expect(content(page)).not.toContainText(TROUBLE);
}

/** Goes to a page as the browser's Forward does, which spares loading the app each time. A failure is soft. */
export async function visit(page: Page, [url, words]: Stop): Promise<void> {
  await page.evaluate((to) => {
    history.pushState(null, "", to);
    dispatchEvent(new PopStateEvent("popstate"));
  }, url);
  await expect.soft(expectLoaded(page, words), url).resolves.toBeUndefined();
}

/** Fills an agent that has a real client, with long names and with statuses of every colour. */
export async function furnish(agent: Agent, { hasHostVolumes = true } = {}): Promise<Stop[]> {
  const space = await Space.create(agent, SPACE);
  const parts = await Promise.all([
    workloads(space),
    service(space),
    variables(agent),
    csi(agent),
    hasHostVolumes ? hostVolume(agent) : noHostVolume(),
    agent.token ? access(agent) : noAccess(),
  ]);
  const server = `${NODE_NAME}.${agent.region}`;
  return [
    ...parts.flat(),
    ["/ui/jobs/run", "Plan"],
    ["/ui/jobs/run/templates/new", "Description"],
    ["/ui/node-pools", "default"],
    ["/ui/servers", /leader.*Raft peers.*leader/s],
    [`/ui/servers/${server}`, "RPC address"],
    [`/ui/servers/${server}/monitor?level=debug`, "Listening at level"],
    ["/ui/administration/namespaces", SPACE],
    ["/ui/administration/namespaces/new", "Description"],
    [`/ui/administration/namespaces/${SPACE}`, "Description"],
    ["/ui/settings/user-settings", "Wrap long lines"],
    ["/ui/optimize", "Enterprise"],
    ["/ui/nothing", "no page at this address"],
  ];
}

async function workloads(space: Space): Promise<Stop[]> {
  const spec = (revision: number) => jobs.canary(LONG, { revision, job: { Meta: { [LONG]: LONG + revision } } });
  const unplaced = await space.add(jobs.unplaceable("unplaced"));
  const periodic = await space.add(jobs.periodic("periodic"));
  const parameterized = await space.add(jobs.parameterized("parameterized"));
  const [{ job, allocation }, crashed, system, child] = await Promise.all([
    space.run(spec(0), 2),
    space.run(jobs.crashing("crashing"), 1, "failed"),
    space.run(jobs.system("system")),
    space.launch(periodic),
  ]);
  await space.run(spec(1), 3);
  const evaluations = await space.agent.api<{ ID: string; FailedTGAllocs: unknown }[]>(jobPath(unplaced, "/evaluations"));
  const failure = evaluations.find((it) => it.FailedTGAllocs)!;
  return [
    [space.list(), "Failed"],
    [jobUrl(job), "Latest deployment"],
    [jobUrl(job, `/${jobs.GROUP}`), "Last event"],
    [jobUrl(job, `/allocations?activeTask=${allocation.ID}-${jobs.TASK}`), "Received"],
    [jobUrl(job, "/deployments"), "Placed"],
    [jobUrl(job, "/versions"), "REVISION"],
    [jobUrl(job, "/definition"), "SubmitTime"],
    [jobUrl(unplaced, "/evaluations"), "plan9"],
    [jobUrl(periodic), child.ID],
    [jobUrl(parameterized, "/dispatch"), "input"],
    [jobUrl(system.job, "/clients"), NODE_NAME],
    [`/ui/allocations/${crashed.allocation.ID}/${jobs.TASK}`, "Exit Code"],
    [jobUrl(unplaced), "linux on 1 client"],
    [jobUrl(crashed.job), "The last lines of its stderr"],
    [jobUrl(job, "/-/timeline"), "Version 1 was submitted"],
    ["/ui/overview", /exited with code 1.*plan9.*Memory reserved.*leader/s],
    ["/ui/timeline", "joined the cluster"],
    ["/ui/allocations", shortId(allocation)],
    [space.list({ meta: JSON.stringify([LONG]) }), `${LONG}1`],
    ["/ui/clients", "sim-00000"],
    [`/ui/clients/${allocation.NodeID}`, "CPU reserved"],
    [`/ui/clients/${allocation.NodeID}/monitor?level=debug`, "Listening at level"],
    ["/ui/topology", /\d+ allocations/],
    [`/ui/topology?allocation=${allocation.ID}&size=compact`, shortId(allocation)],
    ["/ui/evaluations", child.ID],
    [`/ui/evaluations?currentEval=${failure.ID}`, "plan9"],
  ];
}

/** A task that writes a log, and answers its service's check. */
async function service(space: Space): Promise<Stop[]> {
  const program = `
    require("http").createServer((_, it) => it.end()).listen(process.env.NOMAD_PORT_http, "127.0.0.1");
    setTimeout(process.exit, 3600e3);`;
  const script = `echo "greetings ${LONG}"; exec "${process.execPath}" -e '${program}'`;
  const check = { Name: "alive", Type: "http", Path: "/", Interval: 1e9, Timeout: 1e9 };
  const group = {
    Networks: [{ DynamicPorts: [{ Label: "http" }] }],
    Services: [{ Name: LABEL, Provider: "nomad", PortLabel: "http", Tags: [LONG], Checks: [check] }],
  };
  const task = { Resources: { CPU: 10, MemoryMB: 128 } };
  const { job, allocation } = await space.run(jobs.service("api", { script, group, task }));
  const place = `/ui/allocations/${allocation.ID}`;
  return [
    [jobUrl(job, "/services"), LABEL],
    [jobUrl(job, `/services/${LABEL}?level=group`), shortId(allocation)],
    ["/ui/services", /127\.0\.0\.1:\d+/],
    [`/ui/services/${LABEL}@${SPACE}`, shortId(allocation)],
    [jobUrl(job, "/variables"), "nomad/jobs/api"],
    [jobUrl(job, "/-/logs"), "greetings"],
    [place, "Datacenter"],
    [`${place}?service=${jobs.GROUP}-${LABEL}`, "http ok"],
    [`${place}/${jobs.TASK}/logs`, "greetings"],
    [`${place}/${jobs.TASK}/fs`, "secrets"],
    [`${place}/fs/alloc/logs/${jobs.TASK}.stdout.0`, "greetings"],
    [`/ui/exec/${job.ID}?namespace=${SPACE}`, shortId(allocation)],
  ];
}

async function variables(agent: Agent): Promise<Stop[]> {
  const put = (path: string, Items: object) =>
    agent.api(`var/${path}?namespace=${SPACE}`, { method: "PUT", body: { Items } });
  await put(`folder/${LONG}`, { [LONG]: LONG });
  await put("nomad/jobs/api", { password: "hidden" });
  await put("nomad/job-templates/starter", { description: "A place to start", template: 'job "starter" {}' });
  return [
    ["/ui/variables", "folder/"],
    ["/ui/variables/path/folder", LONG],
    [`/ui/variables/var/folder/${LONG}@${SPACE}`, "Modified"],
    [`/ui/variables/var/nomad/jobs/api@${SPACE}?view=json`, "password"],
    [`/ui/variables/var/folder/${LONG}@${SPACE}/edit`, "Save"],
    ["/ui/variables/new?view=json", "Path"],
    ["/ui/jobs/run/templates", "starter"],
    [`/ui/jobs/run/templates/${encodeURIComponent("nomad/job-templates/starter")}@${SPACE}`, 'job "starter"'],
  ];
}

/** No CSI plugin can run under raw_exec, so a simulated node claims to have one. */
async function csi(agent: Agent): Promise<Stop[]> {
  const node = simulatedNode(0, agent.port);
  const plugin = { PluginID: LABEL, AllocID: NO_ID, Healthy: true, Provider: "example.csi", NodeInfo: { ID: node.ID } };
  const Node = { ...node, CSINodePlugins: { [LABEL]: plugin } };
  await rpc(agent.rpcPort, "Node.Register", { Region: agent.region, Node });
  const RequestedCapabilities = [{ AccessMode: "single-node-writer", AttachmentMode: "file-system" }];
  const Volumes = [{ ID: LONG, Name: LONG, Namespace: SPACE, PluginID: LABEL, ExternalID: LONG, RequestedCapabilities }];
  await agent.api(`volume/csi/${LONG}?namespace=${SPACE}`, { method: "PUT", body: { Volumes } });
  return [
    [`/ui/storage/volumes/csi/${LONG}@${SPACE}`, "External ID"],
    ["/ui/storage/plugins", "example.csi"],
    [`/ui/storage/plugins/${LABEL}`, shortId(node)],
  ];
}

async function hostVolume(agent: Agent): Promise<Stop[]> {
  const Volume = { Name: LABEL, Namespace: SPACE, PluginID: "mkdir", NodeID: (await agent.realNode())?.ID };
  const request = { method: "PUT", body: { Volume } } as const;
  const made = await agent.api<{ Volume: { ID: string } }>(`volume/host/create?namespace=${SPACE}`, request);
  return [
    ["/ui/storage", new RegExp(`${LONG}.*mkdir`, "s")],
    [`/ui/storage/volumes/dynamic/${made.Volume.ID}@${SPACE}`, "mkdir"],
  ];
}

const noHostVolume = (): Stop[] => [
  ["/ui/storage", new RegExp(`${LONG}.*Nomad 1\\.10`, "s")],
  [`/ui/storage/volumes/dynamic/${NO_ID}@${SPACE}`, "Nomad 1.10"],
];

async function access(agent: Agent): Promise<Stop[]> {
  await agent.api(`acl/policy/${LABEL}`, { body: { Name: LABEL, Description: LONG, Rules: 'node { policy = "read" }' } });
  const role = await agent.api<{ ID: string }>("acl/role", { body: { Name: LABEL, Policies: [{ Name: LABEL }] } });
  const body = { Name: LONG, Type: "client", Policies: [LABEL], Roles: [{ ID: role.ID }], ExpirationTTL: "8h" };
  const token = await agent.api<Token>("acl/token", { body });
  return [
    ["/ui/settings/tokens", "Accessor ID"],
    ["/ui/administration", /2 tokens.*1 role.*1 policy.*2 namespaces/s],
    ["/ui/administration/tokens", LONG],
    ["/ui/administration/tokens/new", LABEL],
    [`/ui/administration/tokens/${token.AccessorID}`, token.AccessorID],
    ["/ui/administration/roles", LABEL],
    ["/ui/administration/roles/new", LABEL],
    [`/ui/administration/roles/${role.ID}`, LONG],
    ["/ui/administration/policies", LABEL],
    ["/ui/administration/policies/new", "Description"],
    [`/ui/administration/policies/${LABEL}`, /policy = "read".*Tokens/s],
  ];
}

function noAccess(): Stop[] {
  const pages = ["tokens", "roles", "policies"].flatMap((kind) => [kind, `${kind}/new`, `${kind}/${NO_ID}`]);
  return [
    ["/ui/settings/tokens", "ACLs are off"],
    ["/ui/administration", /ACLs are off.*2 namespaces/s],
    ...pages.map((path): Stop => [`/ui/administration/${path}`, "ACLs are off"]),
  ];
}
