// Reads that are made before a page asks. The engine shows such an answer, and calls it live only once it has read again.
import type { Read } from "./routes.ts";

/** After this a read is aborted, and its answer forgotten. */
const LIFETIME_MS = 10_000;
const TOKEN_KEY = "nomadTokenSecret";
const UUID = /^[0-9a-f-]{36}$/;

interface Entry {
  secret: string;
  /** Undefined unless it succeeded. */
  response: Promise<Response | undefined>;
  controller: AbortController;
}

const entries = new Map<string, Entry>();
/** What the page has asked for since the last prefetch began, which is too late to prefetch. */
const asked = new Set<string>();

let abandonedInARow = 0;

/** How many reads have been aborted unanswered since the last answer. The agent goes on working at those. */
export const abandoned = (): number => abandonedInARow;

/** Empty for none, and undefined if the app might not use it. */
function storedSecret(): string | undefined {
  try {
    const stored = localStorage.getItem(TOKEN_KEY) ?? "";
    return stored === "" || UUID.test(stored) ? stored : undefined;
  } catch {
    return undefined;
  }
}

async function send(api: string, { path, next, replaces = "" }: Read, secret: string, ended: AbortSignal): Promise<void> {
  entries.get(replaces)?.controller.abort();
  if (ended.aborted || asked.has(path)) return;
  const controller = new AbortController();
  let isAnswered = false;
  const read = async () => {
    const headers = { "X-Requested-With": "Outrider", ...(secret && { "X-Nomad-Token": secret }) };
    const response = await fetch(api + path, { headers, cache: "no-store", redirect: "manual", signal: controller.signal });
    [isAnswered, abandonedInARow] = [true, 0];
    // To its end, so that it frees its connection.
    const body = await response.arrayBuffer();
    if (response.status !== 200) return undefined;
    const following = next?.(JSON.parse(new TextDecoder().decode(body)));
    following?.forEach((it) => void send(api, it, secret, ended));
    return new Response(body, { headers: response.headers });
  };
  const entry = { secret, controller, response: read().catch(() => undefined) };
  entries.set(path, entry);
  ended.addEventListener("abort", () => {
    if (entries.get(path) !== entry) return;
    entries.delete(path);
    if (!isAnswered) abandonedInARow++;
    controller.abort();
  });
  await entry.response;
}

let current = new AbortController();

/** Aborts and forgets what no page has taken. */
export const cancelReads = (): void => current.abort();

/** Begins `reads`, in place of any earlier ones, and ends when they have. `api` is the address of `/v1/`. */
export async function prefetchReads(api: string, reads: Read[]): Promise<void> {
  cancelReads();
  const secret = storedSecret();
  if (secret === undefined || document.hidden) return;
  const own = (current = new AbortController());
  setTimeout(() => own.abort(), LIFETIME_MS);
  asked.clear();
  await Promise.all(reads.map((read) => send(api, read, secret, own.signal)));
}

/** Hands a read over, once, if it was made with this `secret`. From then on `signal` aborts it. */
export function takePrefetched(path: string, secret: string, signal: AbortSignal): Entry["response"] | undefined {
  if (!current.signal.aborted) asked.add(path);
  const entry = entries.get(path);
  if (entry?.secret !== secret) return undefined;
  entries.delete(path);
  signal.addEventListener("abort", () => entry.controller.abort());
  return entry.response;
}
