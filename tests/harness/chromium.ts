import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { LaunchOptions } from "@playwright/test";
import { inRepository } from "./paths.ts";

export const VIEWPORT = { width: 1440, height: 900 };

/** How to start the system's Chromium. `./run` looks harder for it, and sets CHROMIUM_BIN. */
export function launchOptions(): LaunchOptions {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM_BIN ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Chromium is not on PATH. Use ./run, or set CHROMIUM_BIN.");
  const lines = readFileSync(inRepository("scripts/chromium-flags.txt"), "utf8").split("\n");
  return {
    executablePath,
    args: lines.filter((line) => line.startsWith("--")),
    // Chromium refuses to start its sandbox as root.
    chromiumSandbox: process.getuid?.() !== 0,
  };
}

/** The same without the parts of Chromium's own interface that are costly to open, since each test opens a window. */
export function leanLaunchOptions(): LaunchOptions {
  const { executablePath, ...options } = launchOptions();
  const env = { ...process.env, CHROMIUM_BIN: executablePath };
  return { ...options, executablePath: inRepository("tests/harness/lean-chromium.sh"), env };
}
