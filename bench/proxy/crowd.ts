/** Fifty people click and watch. Half follow a log, half have an event stream, and sixteen download a big file. */
import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, jobs, Outrider, until } from "../../tests/harness/index.ts";
import { median } from "../scenario.ts";
import { after, observe, open, PEOPLE, repeat } from "./people.ts";

const SPAN_MS = 20_000;
const DOWNLOADERS = 16;
const DOWNLOAD_BYTES_A_MS = 200;
const WATCHED = ["jobs", "allocations", "nodes"];
/** How long a person stays on a page, whose watches are then abandoned. */
const PAGE_MS = 4_000;
/** The file doesn't compress, or the agent would spend all its time on gzip. */
const SCRIPT = "head -c 64000000 /dev/urandom > local/part; mv local/part local/big; for i in $(seq 3000); do date; sleep 0.2; done";

export async function crowd(): Promise<Record<string, number>> {
  const agent = await Agent.start();
  try {
    const [{ ID }] = await agent.untilAllocations(await agent.register(jobs.service("busy", { script: SCRIPT })));
    await until("the file", () => agent.api(`client/fs/stat/${ID}?path=${jobs.TASK}/local/big`));
    const outrider = await Outrider.start(agent);
    return await visit(agent, `${outrider.url}/v1`, ID).finally(() => outrider.stop());
  } finally {
    await agent.stop();
  }
}

async function visit(agent: Agent, api: string, allocation: string): Promise<Record<string, number>> {
  const end = after(SPAN_MS);
  const clicks: number[] = [];
  const counts = { failedClicks: 0, changes: 0, downloads: 0, brokenDownloads: 0 };

  const click = async (person: number) => {
    const began = performance.now();
    const answer = open(`${api}/job/busy`, person, after(SPAN_MS));
    const status = await answer.then((it) => finished(it.resume()).then(() => it.statusCode)).catch(() => 0);
    clicks.push(performance.now() - began);
    if (status !== 200) counts.failedClicks++;
  };
  const watch = async (person: number, list: string) => {
    const page = after(PAGE_MS);
    for (let index = 0; !end.aborted; ) {
      const answer = await open(`${api}/${list}?index=${index}&wait=30s`, person, page);
      await finished(answer.resume());
      if (answer.statusCode !== 200) return;
      if (index > 0) counts.changes++;
      index = Number(answer.headers["x-nomad-index"]);
    }
  };
  const follow = async (person: number) => {
    const log = `client/fs/logs/${allocation}?task=${jobs.TASK}&type=stdout&origin=end&offset=512&follow=true`;
    const answer = await open(`${api}/${person % 2 ? log : "event/stream?topic=Job&outrider_trim=true"}`, person, end);
    await finished(answer.resume());
    await sleep(1000 * Number(answer.headers["retry-after"] ?? 0), undefined, { signal: end });
  };
  const download = async (person: number) => {
    const path = `client/fs/stream/${allocation}?path=${jobs.TASK}/local/big&origin=start&offset=0&follow=false`;
    try {
      await sleep(SPAN_MS / 10);
      const answer = await open(`${api}/${path}`, person, end);
      if (answer.statusCode === 200) counts.downloads++;
      for await (const bytes of answer) await sleep((bytes as Buffer).length / DOWNLOAD_BYTES_A_MS);
    } catch {
      // The file is too big to end in time, so any end before that is a break.
    }
    if (!end.aborted) counts.brokenDownloads++;
  };
  const change = () => agent.register(jobs.simulated(`new-${Date.now()}`, { count: 0 }));

  const people = Array.from({ length: PEOPLE }, (_, person) => [
    repeat(end, 1000, () => click(person)),
    repeat(end, 1000, () => follow(person)),
    ...WATCHED.map((list) => repeat(end, 500, () => watch(person, list))),
    ...(person < DOWNLOADERS ? [download(person)] : []),
  ]);
  const [seen] = await Promise.all([observe(agent, end), repeat(end, 2000, change), ...people.flat()]);
  return {
    [`clicks of ${PEOPLE} people`]: clicks.length,
    "that failed": counts.failedClicks,
    "the median click, ms": median(clicks) ?? NaN,
    "the slowest click, ms": Math.max(...clicks),
    "the CLI's slowest request, straight to the agent, ms": seen.slowestMs,
    "changes that watches brought": counts.changes,
    [`downloads begun, of ${DOWNLOADERS}`]: counts.downloads,
    "refused or broken off": counts.brokenDownloads,
    "most connections at the agent": seen.most,
    "connections that the agent refused": seen.overLimit,
    "the CLI's requests refused": seen.refused,
  };
}
