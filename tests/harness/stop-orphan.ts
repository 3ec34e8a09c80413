/** Stops the agent in the given folder. `Agent` has this run if its process ends without doing so. */
import { Agent } from "./agent.ts";

const folder = process.argv[2];
if (!folder) throw new Error("Usage: stop-orphan.ts FOLDER");
await Agent.adopt(folder).stop();
