import { setTimeout as sleep } from "node:timers/promises";

type Nothing = false | null | undefined | "" | 0;

/** Thrown by a check to say that waiting longer is pointless. */
export class Hopeless extends Error {}

/** Waits for the first truthy result of `check`. A check that throws is tried again. */
export async function until<T>(
  what: string,
  check: () => T | Nothing | Promise<T | Nothing>,
  { timeoutMs = 20_000, everyMs = 50 } = {},
): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    let failure = "";
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      if (error instanceof Hopeless) throw error;
      failure = ` (${String(error)})`;
    }
    if (performance.now() > deadline) throw new Error(`Waited ${timeoutMs / 1000} s for ${what}${failure}`);
    await sleep(everyMs);
  }
}
