/** `./run bench proxy`: the binary beside nginx, each in front of one real agent, with 1,000 blocking queries through it. */
import { once } from "node:events";
import { Agent as Connections, get, type IncomingMessage } from "node:http";
import { Agent, jobs, Nginx, Outrider, until } from "../tests/harness/index.ts";
import { cpuPercent, openFiles, privateBytes } from "./processes.ts";
import { median } from "./scenario.ts";

const BLOCKING = 1000;
const TIMED = 3000;
const AT_ONCE = 16;
const LOAD_MS = 5000;
const SMALL = "/v1/status/leader";

async function ask(url: string, agent: Connections): Promise<IncomingMessage> {
  const [response] = (await once(get(url, { agent }), "response")) as [IncomingMessage];
  await once(response.resume(), "end");
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
  return response;
}

/** The median of how much longer a request takes by `through`. The two are asked in turn. */
async function addedMicros(direct: string, through: string, connections: Connections): Promise<number> {
  const timed = async (url: string) => {
    const began = performance.now();
    await ask(url + SMALL, connections);
    return 1000 * (performance.now() - began);
  };
  const added = [];
  while (added.length < TIMED) added.push((await timed(through)) - (await timed(direct)));
  return median(added) ?? NaN;
}

async function underLoad(proxy: { url: string; pid: number }, connections: Connections) {
  const end = performance.now() + LOAD_MS;
  let answered = 0;
  const keepAsking = async () => {
    for (; performance.now() < end; answered++) await ask(proxy.url + SMALL, connections);
  };
  const percent = await cpuPercent(proxy.pid, () => Promise.all(Array.from({ length: AT_ONCE }, keepAsking)));
  return { "requests a second": (1000 * answered) / LOAD_MS, "its CPU for each, µs": (10 * percent * LOAD_MS) / answered };
}

async function measure(agent: Agent, proxy: { url: string; pid: number }): Promise<Record<string, number>> {
  const connections = new Connections({ keepAlive: true });
  const index = String((await ask(`${proxy.url}/v1/jobs`, connections)).headers["x-nomad-index"]);
  const idle = privateBytes(proxy.pid);
  const before = openFiles(agent.pid ?? 0);
  const blocking = Promise.all(Array.from({ length: BLOCKING }, () => ask(`${proxy.url}/v1/jobs?index=${index}&wait=60s`, connections)));
  await until("the agent to hold them all", () => openFiles(agent.pid ?? 0) >= before + BLOCKING - AT_ONCE);
  const figures = {
    "memory at rest, MB": idle / 1e6,
    [`memory with ${BLOCKING} blocking queries, MB`]: privateBytes(proxy.pid) / 1e6,
    "added latency, µs": await addedMicros(agent.url, proxy.url, connections),
    ...(await underLoad(proxy, connections)),
  };
  const began = performance.now();
  await Promise.all([agent.register(jobs.simulated(`wakes-${index}`, { count: 0 })), blocking]);
  connections.destroy();
  return { ...figures, "all answered after a change, ms": performance.now() - began };
}

const agent = await Agent.start({ serverOnly: true, config: "limits { http_max_conns_per_client = 0 }" });
try {
  await agent.register(jobs.simulated("first", { count: 0 }));
  const starts = [() => Outrider.start(agent, { args: ["--agent-connections", "5000"] }), () => Nginx.start(agent)];
  const columns = [];
  for (const start of starts) {
    const proxy = await start();
    columns.push(await measure(agent, proxy).finally(() => proxy.stop()));
  }
  const [ours = {}, nginx = {}] = columns;
  const rounded = (value: number) => Number(value.toPrecision(3));
  const row = ([name, value]: [string, number]) => {
    const other = nginx[name] ?? NaN;
    return [name, { Outrider: rounded(value), nginx: rounded(other), "Outrider / nginx": rounded(value / other) }];
  };
  console.table(Object.fromEntries(Object.entries(ours).map(row)));
} finally {
  await agent.stop();
}
