/** Fails if a part of the bundle in the given folder has outgrown its budget in `budget.json`. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import budget from "./budget.json" with { type: "json" };

const [dist = ""] = process.argv.slice(2);
if (!dist) throw new Error("usage: budget.ts DIST");

/** By the name without its hash. The shared chunks count together. */
const sizes = new Map<string, number>();
for (const file of readdirSync(dist)) {
  const part = file.replace(/-[0-9a-f]{8,16}\./, ".");
  sizes.set(part, (sizes.get(part) ?? 0) + gzipSync(readFileSync(join(dist, file))).length / 1000);
}

const limits: Record<string, number | undefined> = budget;
for (const [part, size] of sizes) {
  const limit = limits[part];
  const isOver = limit === undefined || size > limit;
  console.log(`${size.toFixed(0).padStart(5)} kB of ${String(limit ?? "no budget").padStart(4)}  ${part}${isOver ? "  OVER" : ""}`);
  if (isOver) process.exitCode = 1;
}
if (process.exitCode) console.error("error: move code into a chunk, or change the budget in scripts/split/budget.json");
