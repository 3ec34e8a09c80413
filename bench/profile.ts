/** What a page costs its browser, by the DevTools protocol. */
import type { CDPSession } from "@playwright/test";

interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  /** In microseconds. */
  ts: number;
  dur?: number;
  args?: { name?: string };
}

export interface Load {
  longestTaskMs: number;
  busyPercent: number;
}

/** Traces the main thread during `work`. The page's own `longtask` entries would say nothing below 50 ms. */
export async function mainThreadLoad<T>(devtools: CDPSession, work: () => Promise<T>): Promise<Load & { result: T }> {
  const events: TraceEvent[] = [];
  const collect = ({ value }: { value: unknown[] }) => events.push(...(value as TraceEvent[]));
  devtools.on("Tracing.dataCollected", collect);
  const includedCategories = ["disabled-by-default-devtools.timeline"];
  await devtools.send("Tracing.start", { traceConfig: { includedCategories } });
  const began = performance.now();
  const result = await work();
  const spanMs = performance.now() - began;
  const complete = new Promise((resolve) => devtools.once("Tracing.tracingComplete", resolve));
  await devtools.send("Tracing.end");
  await complete;
  devtools.off("Tracing.dataCollected", collect);

  const thread = ({ pid, tid }: TraceEvent) => `${pid}/${tid}`;
  const mainThreads = new Set(events.filter(({ args }) => args?.name === "CrRendererMain").map(thread));
  const tasks = events.filter((event) => event.name === "RunTask" && mainThreads.has(thread(event)));
  if (tasks.length === 0) throw new Error("The trace has no task of a main thread");
  const times = tasks.map(({ dur = 0 }) => dur / 1000);
  return {
    longestTaskMs: times.reduce((a, b) => Math.max(a, b)),
    busyPercent: (100 * times.reduce((a, b) => a + b)) / spanMs,
    result,
  };
}
