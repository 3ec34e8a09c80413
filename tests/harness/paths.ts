import { fileURLToPath } from "node:url";

/** The absolute form of a path given from the repository's root. */
export const inRepository = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));
