/** What the job list's event stream weighs while a 100 kB job is dispatched twice a second, and what a stream costs. */
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, Fleet, jobPath, Outrider } from "../../tests/harness/index.ts";
import { privateBytes } from "../processes.ts";
import { median } from "../scenario.ts";
import { bigJob } from "./big-job.ts";
import { after, open } from "./people.ts";

const DISPATCHES = 10;
const EVERY_MS = 500;
const STREAMS = 30;
const WHOLE = `/v1/event/stream?namespace=*&topic=Job&topic=Allocation&topic=Evaluation&index=${2 ** 52}`;
const TRIMMED = `${WHOLE}&outrider_trim=true`;

export async function events(): Promise<Record<string, number>> {
  const agent = await Agent.start({ serverOnly: true });
  const fleet = new Fleet(agent);
  try {
    await fleet.populate({ nodes: 3 });
    fleet.follow();
    const outrider = await Outrider.start(agent);
    return await measure(agent, outrider).finally(() => outrider.stop());
  } finally {
    await fleet.stop();
    await agent.stop();
  }
}

async function measure(agent: Agent, outrider: Outrider): Promise<Record<string, number>> {
  const job = await agent.register(bigJob());
  const subscribe = async (path: string) => {
    const began = performance.now();
    const answer = await open(outrider.url + path, 0, after(60_000));
    if (answer.statusCode !== 200) throw new Error(`${path} answered ${answer.statusCode}`);
    await once(answer, "data");
    return { socket: answer.resume().on("error", () => undefined).socket, ms: performance.now() - began };
  };
  const [whole, trimmed] = [await subscribe(WHOLE), await subscribe(TRIMMED)];
  const began = performance.now();
  for (let sent = 0; sent < DISPATCHES; sent++) await Promise.all([agent.api(jobPath(job, "/dispatch"), { body: {} }), sleep(EVERY_MS)]);
  const rate = ({ socket }: typeof whole) => socket.bytesRead / (performance.now() - began);
  const rates = { "events as Nomad sends them, kB/s": rate(whole), "trimmed and compressed, kB/s": rate(trimmed) };

  const before = privateBytes(outrider.pid);
  const opened = [];
  while (opened.length < STREAMS) opened.push((await subscribe(TRIMMED)).ms);
  return {
    ...rates,
    "memory for each such stream, kB": (privateBytes(outrider.pid) - before) / STREAMS / 1000,
    "its first line, ms": median(opened) ?? NaN,
  };
}
