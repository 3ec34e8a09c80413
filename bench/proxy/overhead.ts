/** What the binary and nginx cost, in front of one agent, with 1,000 blocking queries through each. */
import { once } from "node:events";
import { Agent as Connections, get, type IncomingMessage } from "node:http";
import { Agent, jobs, Nginx, Outrider, until } from "../../tests/harness/index.ts";
import { cpuPercent, openFiles, privateBytes } from "../processes.ts";
import { median } from "../scenario.ts";

const BLOCKING = 1000;
const TIMED = 3000;
const AT_ONCE = 16;
const LOAD_MS = 5000;
const SMALL = "/v1/status/leader";

type Proxy = Outrider | Nginx;

const connections = new Connections({ keepAlive: true });

async function ask(url: string): Promise<IncomingMessage> {
  const [response] = (await once(get(url, { agent: connections }), "response")) as [IncomingMessage];
  await once(response.resume(), "end");
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
  return response;
}

/** The median of how much longer a request takes through each. They take turns, so that noise falls on all alike. */
async function addedMicros(agent: Agent, proxies: Proxy[]): Promise<number[]> {
  const timed = async ({ url }: { url: string }) => {
    const began = performance.now();
    await ask(url + SMALL);
    return 1000 * (performance.now() - began);
  };
  const samples = proxies.map((proxy) => ({ proxy, added: [] as number[] }));
  for (let round = 0; round < TIMED; round++) {
    for (const { proxy, added } of samples) added.push((await timed(proxy)) - (await timed(agent)));
  }
  return samples.map(({ added }) => median(added) ?? NaN);
}

async function underLoad(proxy: Proxy) {
  const end = performance.now() + LOAD_MS;
  let answered = 0;
  const keepAsking = async () => {
    for (; performance.now() < end; answered++) await ask(proxy.url + SMALL);
  };
  const percent = await cpuPercent(proxy.pid, () => Promise.all(Array.from({ length: AT_ONCE }, keepAsking)));
  return { rate: (1000 * answered) / LOAD_MS, cpuMicros: (10 * percent * LOAD_MS) / answered };
}

/** Opens blocking queries on a new job's summary. Returns a function that changes it, and times their answers. */
async function block(agent: Agent, proxy: Proxy): Promise<() => Promise<number>> {
  const job = await agent.register(jobs.simulated(`watched-${proxy.pid}`, { count: 0 }));
  const path = `${proxy.url}/v1/job/${job.ID}/summary`;
  const index = String((await ask(path)).headers["x-nomad-index"]);
  const before = openFiles(agent.pid ?? 0);
  const blocking = Promise.all(Array.from({ length: BLOCKING }, () => ask(`${path}?index=${index}&wait=120s`)));
  await until("the agent to hold them all", () => openFiles(agent.pid ?? 0) >= before + BLOCKING - AT_ONCE);
  return async () => {
    const began = performance.now();
    await Promise.all([agent.register({ ...job, TaskGroups: job.TaskGroups.map((it) => ({ ...it, Name: "other" })) }), blocking]);
    return performance.now() - began;
  };
}

async function inTurn<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

/** Each figure is the binary's, and then nginx's. */
export async function besideNginx(): Promise<Record<string, number[]>> {
  const agent = await Agent.start({ serverOnly: true, config: "limits { http_max_conns_per_client = 0 }" });
  const proxies: Proxy[] = [];
  try {
    proxies.push(await Outrider.start(agent, { args: ["--agent-connections", "5000"] }));
    proxies.push(await Nginx.start(agent));
    const megabytes = () => proxies.map(({ pid }) => privateBytes(pid) / 1e6);
    await inTurn(proxies, ({ url }) => ask(url + SMALL));
    const atRest = megabytes();
    const wakers = await inTurn(proxies, (proxy) => block(agent, proxy));
    const blocked = megabytes();
    const added = await addedMicros(agent, proxies);
    const loads = await inTurn(proxies, underLoad);
    return {
      "memory at rest, MB": atRest,
      [`memory with ${BLOCKING} blocking queries, MB`]: blocked,
      "added latency, µs": added,
      "requests a second": loads.map(({ rate }) => rate),
      "its CPU for each, µs": loads.map(({ cpuMicros }) => cpuMicros),
      "all answered after a change, ms": await inTurn(wakers, (wake) => wake()),
    };
  } finally {
    connections.destroy();
    for (const proxy of proxies) await proxy.stop();
    await agent.stop();
  }
}
