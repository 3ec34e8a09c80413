import type { Lab } from "./lab.ts";

/** Null is something that did not happen in time. */
export type Measure = number | null;

export interface Target {
  text: string;
  /** `stock` is undefined when the stock UI was not measured. So is the verdict, if it depends on that. */
  isMet(outrider: number, stock: Measure | undefined): boolean | undefined;
}

export interface Metric {
  label: string;
  /** Marks a cost, for which the report gives the stock UI's value over Outrider's. */
  unit?: "ms" | "kB" | "kB/s" | "MB" | "%";
  target?: Target;
}

export interface Scenario<Name extends string = string> {
  summary: string;
  /** It runs on the big cluster, under churn, and only when it is named. */
  isBig?: boolean;
  /** The stock UI has no such page. */
  isOutridersOwn?: boolean;
  metrics: Record<Name, Metric>;
  run(lab: Lab): Promise<Record<Name, Measure>>;
}

/** Has the compiler check that `run` returns exactly the metrics that are declared. */
export const scenario = <Name extends string>(definition: Scenario<Name>): Scenario<Name> => definition;

export const exactly = (wanted: number): Target => ({ text: `${wanted}`, isMet: (value) => value === wanted });

export const atMost = (limit: number): Target => ({ text: `at most ${limit}`, isMet: (value) => value <= limit });

export const atLeast = (limit: number): Target => ({ text: `at least ${limit}`, isMet: (value) => value >= limit });

export const timesLess = (factor: number): Target => ({
  text: `${factor}x less`,
  isMet: (value, stock) => (stock === undefined ? undefined : value * factor <= (stock ?? Infinity)),
});

export const happened = (measures: Measure[]): number[] => measures.filter((measure) => measure !== null);

export const highest = (values: number[]): Measure => (values.length > 0 ? Math.max(...values) : null);

/** What never happened ranks above everything that did. */
export function median(measures: Measure[]): Measure {
  const sorted = happened(measures).sort((a, b) => a - b);
  const [low, high] = [sorted[(measures.length - 1) >> 1], sorted[measures.length >> 1]];
  return low === undefined || high === undefined ? null : (low + high) / 2;
}
