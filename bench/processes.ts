/** What a process takes of the machine, from Linux's /proc. */
import { readdirSync, readFileSync } from "node:fs";
import type { Browser } from "@playwright/test";

/** Linux gives times in hundredths of a second, whatever its own clock. */
const TICK_MS = 10;

export const openFiles = (pid: number): number => readdirSync(`/proc/${pid}/fd`).length;

export const privateBytes = (pid: number): number =>
  1024 * Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);

export async function rendererBytes(browser: Browser): Promise<number> {
  const devtools = await browser.newBrowserCDPSession();
  const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
  await devtools.detach();
  return Math.max(...processInfo.filter(({ type }) => type === "renderer").map(({ id }) => privateBytes(id)));
}

/** The share of one core that a process uses during `work`. */
export async function cpuPercent(pid: number, work: () => Promise<unknown>): Promise<number> {
  const usedMs = () => {
    const afterName = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]?.split(" ") ?? [];
    return (Number(afterName[11]) + Number(afterName[12])) * TICK_MS;
  };
  const [used, began] = [usedMs(), performance.now()];
  await work();
  return (100 * (usedMs() - used)) / (performance.now() - began);
}
