import { fileURLToPath } from "node:url";

/** The absolute form of a path given from the repository's root. */
export const inRepository = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export function oldNomad(): string {
  if (!process.env.OLD_NOMAD_BIN) throw new Error("Set OLD_NOMAD_BIN to a Nomad 1.6.3, as `./run test e2e` does");
  return process.env.OLD_NOMAD_BIN;
}
