/** `./run bench proxy`: the binary in front of real agents, under strain and then beside nginx. */
import { abandonedReads } from "./proxy/abandoned.ts";
import { crowd } from "./proxy/crowd.ts";
import { events } from "./proxy/events.ts";
import { besideNginx } from "./proxy/overhead.ts";

const rounded = (value: number) => Number(value.toPrecision(3));

for (const measure of [crowd, abandonedReads, events]) {
  console.table(Object.fromEntries(Object.entries(await measure()).map(([name, value]) => [name, { Outrider: rounded(value) }])));
}
const rows = Object.entries(await besideNginx()).map(([name, [ours = NaN, nginx = NaN]]) => [
  name,
  { Outrider: rounded(ours), nginx: rounded(nginx), "Outrider / nginx": rounded(ours / nginx) },
]);
console.table(Object.fromEntries(rows));
