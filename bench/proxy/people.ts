/** People who use the binary, and what the agent sees of them. */
import { once, setMaxListeners } from "node:events";
import { readFile } from "node:fs/promises";
import { get, type IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Agent } from "../../tests/harness/index.ts";

export const PEOPLE = 50;

/** Without ACLs the agent ignores a token, and the binary still tells people apart by it. */
export async function open(url: string, person: number, signal: AbortSignal): Promise<IncomingMessage> {
  const headers = { "X-Nomad-Token": `00000000-0000-0000-0000-${String(person).padStart(12, "0")}`, "Accept-Encoding": "gzip" };
  const request = get(url, { headers, signal });
  // An abort ends the wait or the body with an error, and must not end the process too.
  request.on("error", () => undefined);
  const [response] = (await once(request, "response")) as [IncomingMessage];
  return response;
}

export function after(ms: number): AbortSignal {
  const signal = AbortSignal.timeout(ms);
  setMaxListeners(0, signal);
  return signal;
}

/** Does `work` again and again until `end`, with about `pauseMs` before each time. A failure is an outcome like any other. */
export async function repeat(end: AbortSignal, pauseMs: number, work: () => Promise<unknown>): Promise<void> {
  while (!end.aborted) await sleep(pauseMs * (0.5 + Math.random()), undefined, { signal: end }).then(work).catch(() => undefined);
}

/**
 * The sockets on its HTTP port that it has not closed: established, or closed by the other side alone. That takes in event
 * streams, which its limit leaves out. The table may repeat a row that moves while it is read.
 */
async function connectionsAt(agent: Agent): Promise<number> {
  const port = Number(new URL(agent.url).port).toString(16).toUpperCase().padStart(4, "0");
  const open = new RegExp(String.raw`(?<=: \w{8}:${port} )\w+:\w+(?= 0[18] )`, "g");
  return new Set((await readFile("/proc/net/tcp", "utf8")).match(open)).size;
}

interface Seen {
  most: number;
  /** The connections that the agent's log says it refused, whoever's they were. */
  overLimit: number;
  /** These two are of the CLI's requests. */
  refused: number;
  slowestMs: number;
}

/** Counts the agent's connections, and asks it on a new one as the CLI would, until `end`. */
export async function observe(agent: Agent, end: AbortSignal): Promise<Seen> {
  const seen = { most: 0, refused: 0, slowestMs: 0 };
  const count = async () => (seen.most = Math.max(await connectionsAt(agent), seen.most));
  const ask = async () => {
    const began = performance.now();
    const answer = once(get(`${agent.url}/v1/status/leader`, { agent: false }), "response") as Promise<[IncomingMessage]>;
    const status = await answer.then(([response]) => response.resume().statusCode).catch(() => 0);
    if (status !== 200) seen.refused++;
    seen.slowestMs = Math.max(seen.slowestMs, performance.now() - began);
  };
  await Promise.all([repeat(end, 100, count), repeat(end, 250, ask)]);
  if (seen.most === 0) throw new Error("/proc/net/tcp shows no connection to the agent");
  return { ...seen, overLimit: agent.log.split("Too many concurrent connections").length - 1 };
}
