/** A reporter that ends a run with the tests and the files that took longest. */
import { relative } from "node:path";
import type { Reporter, TestCase, TestResult } from "@playwright/test/reporter";

const SHOWN = 15;

/** Milliseconds, by name. */
type Times = Map<string, number>;

function add(times: Times, name: string, ms: number): void {
  times.set(name, (times.get(name) ?? 0) + ms);
}

function print(heading: string, times: Times): void {
  if (times.size < 2) return;
  const slowest = [...times].sort(([, a], [, b]) => b - a).slice(0, SHOWN);
  const lines = slowest.map(([name, ms]) => `${(ms / 1000).toFixed(1).padStart(7)} s  ${name}`);
  console.log(`\n${heading}\n${lines.join("\n")}`);
}

export default class Slowest implements Reporter {
  readonly #tests: Times = new Map();
  readonly #files: Times = new Map();

  onTestEnd(test: TestCase, { duration }: TestResult): void {
    add(this.#tests, test.titlePath().filter(Boolean).join(" › "), duration);
    add(this.#files, relative(import.meta.dirname, test.location.file), duration);
  }

  onEnd(): void {
    print("Slowest tests", this.#tests);
    print("Slowest files", this.#files);
  }
}
