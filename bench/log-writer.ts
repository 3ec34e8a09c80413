/**
 * The task of the `logs` scenario. It says "ready", and on SIGUSR2 writes what its arguments ask for:
 * `flood LINES_A_SECOND SECONDS`, or `line BYTES`. Then it says "finished".
 */
import { writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** It ends by itself, should it escape the clean-up. */
const LIFETIME_MS = 600_000;

const [kind, amount, seconds] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];

function write(text: string): void {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length; ) done += writeSync(1, bytes, done);
}

/** About 80 bytes. One in a thousand is an error. */
function line(number: number): string {
  const [level, status] = number % 1000 === 0 ? ["error", 503] : ["info", 200];
  return `at=${Date.now()} level=${level} GET /orders/${number} status=${status} took=${number % 97}ms from=web\n`;
}

async function flood(): Promise<void> {
  const [began, all] = [Date.now(), amount * seconds];
  for (let written = 0; written < all; await sleep(10)) {
    const due = Math.min(all, Math.floor(((Date.now() - began) * amount) / 1000));
    write(Array.from({ length: due - written }, (_, at) => line(written + at)).join(""));
    written = due;
  }
}

async function work(): Promise<void> {
  if (kind === "flood") await flood();
  else write(`${"0123456789".repeat(amount / 10)}\n`);
  write("writer finished\n");
}

process.once("SIGUSR2", () => void work());
write("writer ready\n");
await sleep(LIFETIME_MS);
