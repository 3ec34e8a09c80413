import { spawn } from "node:child_process";
import type { Socket } from "node:net";
import { inRepository } from "./paths.ts";

/**
 * Has `command` run when this process ends, however it ends, unless the returned function is called first.
 *
 * A signal handler would miss SIGKILL, which is how Playwright ends a stuck worker. So a shell outside
 * our process group waits on a pipe, which the system closes when we are gone.
 */
export function lastResort(...command: string[]): () => void {
  const guard = spawn("sh", ["-c", 'read -r _; exec "$@"', "last-resort", ...command], {
    cwd: inRepository("."),
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  guard.unref();
  (guard.stdin as Socket).unref();
  return () => void guard.kill("SIGKILL");
}
