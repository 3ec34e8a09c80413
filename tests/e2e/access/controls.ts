/** Each control that takes a right, beside the request that it sends, so that the page and Nomad can be compared. */
import type { Locator, Page } from "@playwright/test";
import { ApiError, type ApiRequest } from "../../harness/api.ts";
import { button, content, jobUrl, link } from "../locators.ts";
import { latestDeployment, untilDeployed } from "../operations/steps.ts";
import type { Space } from "../pages/space.ts";
import { jobPath, jobs, unique, until, type Agent } from "./fixtures.ts";

export interface Control {
  name: string;
  /** The page that has it. */
  url: string;
  find: (page: Page) => Locator;
  /** What must be clicked for it to be shown. */
  opener?: (page: Page) => Locator;
  /** What it must name when it is disabled. */
  lacks: RegExp;
  /** Whether Nomad lets this secret do it. It changes nothing that a page shows. */
  isAllowed: (secret: string, page: Page) => Promise<boolean>;
}

const DENIED = /Permission denied/;

const named = (name: string) => (page: Page) => button(content(page), name).or(link(content(page), name)).first();

/** Nomad checks the right first, so the error `harmless` means that it was there. */
async function ask(agent: Agent, path: string, request: ApiRequest, harmless?: RegExp): Promise<boolean> {
  try {
    await agent.api(path, request);
    return true;
  } catch (error) {
    if (error instanceof ApiError && error.status === 403) return false;
    if (harmless?.test(String(error))) return true;
    throw error;
  }
}

/**
 * A WebSocket has no 403: the refusal is the reason for which it is closed. Nomad may drop that reason if it has a
 * message left to read, so only the handshake is sent. With a tty, a command ends though its input is open.
 */
async function mayExec(page: Page, allocation: string, token: string): Promise<boolean> {
  const params = new URLSearchParams({ task: jobs.TASK, command: '["/bin/true"]', tty: "true", ws_handshake: "true" });
  const run = ([path, auth_token]: readonly [string, string]) =>
    new Promise<string>((resolve) => {
      const socket = new WebSocket(`ws://${location.host}/v1/${path}`);
      socket.onopen = () => socket.send(JSON.stringify({ version: 1, auth_token }));
      socket.onmessage = ({ data }) => String(data).includes("exited") && resolve("exited");
      socket.onclose = ({ code, reason }) => resolve(`${code} ${reason}`);
    });
  const end = await page.evaluate(run, [`client/allocation/${allocation}/exec?${params.toString()}`, token] as const);
  if (end !== "exited" && !DENIED.test(end)) throw new Error(`The command ended with: ${end}`);
  return end === "exited";
}

const idle = (build: typeof jobs.service, revision = 0, id = unique("idle")) => build(id, { count: 0, revision });

/** Sends `request` for a new job with two versions, which no page shows. */
function onSpare(space: Space, build: typeof jobs.service, request: (job: jobs.Job) => [string, ApiRequest]) {
  return async (token: string): Promise<boolean> => {
    const { ID } = await space.add(idle(build));
    const [path, rest] = request(await space.add(idle(build, 1, ID)));
    return ask(space.agent, path, { method: "POST", ...rest, token });
  };
}

/** Edit and Stop, which share a page and need no task. */
export async function basicJobControls(space: Space): Promise<[edit: Control, stop: Control]> {
  const url = jobUrl(await space.add(idle(jobs.simulated)));
  const edit = onSpare(space, jobs.simulated, (job) => ["jobs", { body: { Job: { ...job, Meta: { new: "yes" } } } }]);
  const stop = onSpare(space, jobs.simulated, (job) => [jobPath(job), { method: "DELETE" }]);
  return [
    { name: "Edit", url, find: named("Edit"), lacks: /submit-job/, isAllowed: edit },
    { name: "Stop", url, find: named("Stop"), lacks: /submit-job/, isAllowed: stop },
  ];
}

/** A job whose canary requires promotion, with what it has finished with: a deployment, and an allocation. */
async function deploying(space: Space) {
  const { agent } = space;
  const [{ job, allocation }, finished] = await Promise.all([
    space.run(jobs.canary("web", { count: 1 })),
    space.run(jobs.batch("done"), 1, "complete"),
  ]);
  await untilDeployed(agent, job);
  const ended = await latestDeployment(agent, job);
  await space.add(jobs.canary("web", { count: 1, revision: 1 }));
  await until("a healthy canary", async () => {
    const deployment = await latestDeployment(agent, job);
    return deployment?.JobVersion === 1 && deployment.TaskGroups[jobs.GROUP]?.HealthyAllocs;
  });
  return { job, running: allocation.ID, complete: finished.allocation.ID, DeploymentID: ended?.ID };
}

/** All the controls of jobs, deployments and allocations. */
export async function jobControls(space: Space): Promise<Control[]> {
  const { agent } = space;
  const { job, running, complete, DeploymentID } = await deploying(space);
  const [stopped, periodic, parameterized, revised] = await Promise.all([
    space.add({ ...idle(jobs.simulated), Stop: true }),
    space.add(idle(jobs.periodic)),
    space.add(idle(jobs.parameterized)),
    space.add(idle(jobs.simulated)).then(({ ID }) => space.add(idle(jobs.simulated, 1, ID))),
  ]);
  const control = (name: string, url: string, lacks: RegExp, isAllowed: Control["isAllowed"], find = named(name)) => ({
    name,
    url,
    find,
    lacks,
    isAllowed,
  });
  const spare = (suffix: string, body: (job: jobs.Job) => unknown, build = jobs.simulated) =>
    onSpare(space, build, (it) => [jobPath(it, suffix), { body: body(it) }]);
  const send = (path: string, body: unknown, harmless?: RegExp) => (token: string) =>
    ask(agent, `${path}?namespace=${space.name}`, { body, token }, harmless);
  const steer = (verb: string) => send(`deployment/${verb}/${DeploymentID}`, { DeploymentID, All: true }, /terminal/);
  const start = spare("", (it) => ({ Job: it }));
  const purge = onSpare(space, jobs.simulated, (it) => [`${jobPath(it)}&purge=true`, { method: "DELETE" }]);
  const revert = spare("/revert", ({ ID }) => ({ JobID: ID, JobVersion: 0 }));
  const tag = spare("/versions/good/tag", () => ({ Version: 1 }));
  const scale = spare("/scale", () => ({ Count: 0, Target: { Group: jobs.GROUP } }));
  const restart = send(`client/allocation/${running}/restart`, { TaskName: "none" }, /task/i);
  const [versions, allocation] = [jobUrl(revised, "/versions"), `/ui/allocations/${running}`];
  const firstVersion = (page: Page) => content(page).locator("summary", { hasText: "Version 0" });
  const stepper = (page: Page) => page.getByRole("group", { name: "Scale" }).getByLabel("Count", { exact: true });
  return [
    ...(await basicJobControls(space)),
    control("Start", jobUrl(stopped), /submit-job/, start),
    control("Purge", jobUrl(stopped), /purge-job/, purge),
    control("Force launch", jobUrl(periodic), /submit-job/, spare("/periodic/force", () => ({}), jobs.periodic)),
    control("Dispatch", jobUrl(parameterized), /dispatch-job/, spare("/dispatch", () => ({}), jobs.parameterized)),
    { ...control("Revert", versions, /revert-job/, revert, named("Revert to this version")), opener: firstVersion },
    control("Tag", versions, /tag-job-version/, tag),
    control("Scale", jobUrl(revised, `/${jobs.GROUP}`), /scale-job/, scale, stepper),
    control("Promote", jobUrl(job), /promote-deployment/, steer("promote")),
    control("Fail", jobUrl(job), /fail-deployment/, steer("fail")),
    control("Exec", allocation, /alloc-(node-)?exec/, (token, page) => mayExec(page, running, token)),
    control("Restart", allocation, /alloc-lifecycle/, restart),
    control("Stop allocation", allocation, /alloc-lifecycle/, send(`allocation/${complete}/stop`, {}), named("Stop")),
  ];
}

/** Edit and Delete of a new variable. Their requests conflict, so it stays as it is. */
export async function variableControls(space: Space, path: string): Promise<Control[]> {
  const [address, body] = [`var/${path}?namespace=${space.name}`, { Items: { key: "value" } }];
  await space.agent.api(address, { body });
  const control = (name: string, capability: string, method: "PUT" | "DELETE"): Control => ({
    name: `${name} ${path}`,
    url: `/ui/variables/var/${path}@${space.name}`,
    find: named(name),
    lacks: new RegExp(`${capability} capability on the variable ${path} in the namespace ${space.name}`),
    isAllowed: (token) => ask(space.agent, `${address}&cas=1`, { method, body, token }, /: 409 /),
  });
  return [control("Edit", "write", "PUT"), control("Delete", "destroy", "DELETE")];
}

export async function clientControls(agent: Agent): Promise<Control[]> {
  const { ID } = await until("the client", () => agent.realNode());
  const control = (name: string, path: string, body: unknown): Control => ({
    name,
    url: `/ui/clients/${ID}`,
    find: named(name),
    lacks: /node:write/,
    isAllowed: (token) => ask(agent, path, { body, token }),
  });
  return [
    control("Mark ineligible", `node/${ID}/eligibility`, { Eligibility: "eligible" }),
    control("Drain", `node/${ID}/drain`, { DrainSpec: null, MarkEligible: true }),
    control("Add meta", `client/metadata?node_id=${ID}`, { Meta: { absent: null } }),
  ];
}

export const newPolicyControl = (agent: Agent): Control => ({
  name: "New policy",
  url: "/ui/administration/policies",
  find: named("New policy"),
  lacks: /a management token/,
  isAllowed: (token) =>
    ask(agent, "acl/policy/spare", { body: { Name: "spare", Rules: 'node { policy = "deny" }' }, token }),
});
