import { existsSync, readFileSync } from "node:fs";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Agent } from "../../tests/harness/index.ts";
import { ANY_PROBE_JOB } from "../lab.ts";
import { atMost, exactly, happened, highest, scenario, type Measure } from "../scenario.ts";

const MOVES = 100;
const MOVE_EVERY_MS = 300;
const JOBS = 10;
const AGENT_LIMIT = 100;

/**
 * An agent allows 100 connections from one address, and keeps that of an aborted blocking query until its wait
 * ends. For half a minute the page moves to another of ten jobs' overviews every 300 ms, loaded or not. After each
 * move the agent's HTTP connections are counted in the kernel's table (on Linux only), and one request is sent on a
 * new connection, as the CLI would. The agent is restarted first, so that it holds nothing from the other UI.
 */
export const connections = scenario({
  summary: "half a minute of quick navigation",
  metrics: {
    mostHeld: { label: "most connections at the agent", target: atMost(AGENT_LIMIT - 1) },
    refused: { label: `other requests refused, of ${MOVES}`, target: exactly(0) },
  },
  async run(lab) {
    await lab.agent.restart();
    const jobs = await lab.newJobs(JOBS);
    const { tab, ms } = await lab.open("/ui/jobs", ANY_PROBE_JOB);
    // A page that never loaded would hold nothing, and seem to do well.
    if (ms === null) return { mostHeld: null, refused: null };
    const held = [];
    let refused = 0;
    for (const job of Array.from({ length: MOVES / JOBS }, () => jobs).flat()) {
      await Promise.all([tab.moveTo(job.path), sleep(MOVE_EVERY_MS)]);
      held.push(heldBy(lab.agent));
      if (await refuses(lab.agent)) refused++;
    }
    return { mostHeld: highest(happened(held)), refused };
  },
});

const SOCKET_TABLE = "/proc/net/tcp";
const ESTABLISHED = "01";
/** The browser has gone, and the agent has not closed its end. */
const CLOSE_WAIT = "08";

function heldBy(agent: Agent): Measure {
  if (!existsSync(SOCKET_TABLE)) return null;
  const port = `:${agent.port.toString(16).toUpperCase().padStart(4, "0")}`;
  const rows = readFileSync(SOCKET_TABLE, "utf8").split("\n");
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([, local, , state]) => local?.endsWith(port) && (state === ESTABLISHED || state === CLOSE_WAIT)).length;
}

/** An agent that has refused many requests stops answering 429, and just closes the connection. */
const refuses = (agent: Agent): Promise<boolean> =>
  new Promise((resolve) => {
    get(`${agent.url}/v1/status/leader`, { agent: false, signal: AbortSignal.timeout(5000) }, (response) =>
      resolve(response.resume().statusCode === 429),
    ).on("error", () => resolve(true));
  });
