/** Faults of the browser itself. */
import { readFileSync } from "node:fs";
import { inRepository } from "../../harness/paths.ts";
import { notices } from "../locators.ts";
import { expectLoaded, visit } from "../pages/tour.ts";
import { change, expect, faults, test } from "./desk.ts";

test("the browser goes offline", async ({ context, agent, openDesk }) => {
  const desk = await openDesk(agent);
  await context.setOffline(true);
  await desk.expectStale(`Cannot reach ${new URL(desk.network.origin).host}`);
  await change(agent);
  await desk.type();

  await context.setOffline(false);
  await desk.expectUnharmed();
});

test("the clock jumps a year forward, and then two back", async ({ context, agent, openDesk }) => {
  const YEAR = 365 * 24 * 3600e3;
  await context.clock.install();
  const desk = await openDesk(agent);
  for (const jump of [YEAR, -YEAR]) {
    await context.clock.setSystemTime(Date.now() + jump);
    await desk.type();
    // A retry waits for a timer, which a clock that went back could put off for two years.
    const outage = desk.network.inject(/^\/v1\//, faults.answer(500, "down"));
    desk.network.cutOpenRequests();
    await change(agent);
    await desk.expectStale("down");
    outage.remove();
    await desk.expectUnharmed();
  }
});

/** Each runs in the page, before the app. */
const UNUSABLE: Record<string, () => void> = {
  full: () => {
    for (let size = 1 << 22; size > 0; ) {
      try {
        localStorage.setItem(`filler-${localStorage.length}`, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  },
  // A fake of what a browser does when it is told to keep no site data.
  blocked: () => {
    const get = () => {
      throw new DOMException("Access is denied for this document.", "SecurityError");
    };
    Object.defineProperties(window, { localStorage: { get }, sessionStorage: { get } });
  },
};

for (const [state, spoil] of Object.entries(UNUSABLE)) {
  test(`storage is ${state}`, async ({ context, agent, openDesk }) => {
    await context.addInitScript(`if (location.host) (${String(spoil)})()`);
    const desk = await openDesk(agent);
    await desk.type();
    await expect(notices(desk.editor)).toContainText("The browser won't store this draft");
    await desk.expectUnharmed({ isStored: false });
  });
}

/** The first column of the manual's table, with its blanks filled in. */
function documentedKeys(): string[] {
  const [, section = ""] = readFileSync(inRepository("docs/using.md"), "utf8").split(/^\| local storage key .*$/m);
  const cells = section.split("\n\n")[0]?.match(/^\| [^|]+/gm) ?? [];
  const keys = cells.flatMap((cell) => cell.split("`").filter((_, at) => at % 2));
  return keys.map((key) => key.replace("<Section>", "Jobs").replace("<region> <origin>", "- new").replace("<tab>", "0"));
}

const RUBBISH = {
  "text that is neither JSON nor fit for a header": "{rubbish\n\u2603\0<img src=x>",
  "JSON of another shape": '{"format":1,"draft":[-1e99,null]}',
};

for (const [kind, rubbish] of Object.entries(RUBBISH)) {
  test(`every key in storage holds ${kind}`, async ({ context, agent, openDesk }) => {
    const keys = documentedKeys();
    expect(keys).toContain("nomadTokenSecret");
    await context.addInitScript(([keys, rubbish]) => {
      if (location.host && !localStorage.length) for (const key of keys) localStorage.setItem(key, rubbish);
    }, [keys, rubbish] as const);
    const desk = await openDesk(agent);
    const stored = await desk.editor.evaluate(() => Object.keys(localStorage));
    expect(keys, "the keys that were spoiled").toEqual(expect.arrayContaining(stored));

    // Another tab reads the other keys, and then spoils them all again under the open pages.
    const other = await context.newPage();
    await other.goto(`${desk.network.origin}/ui/settings/tokens?code=x&state=y`);
    await expectLoaded(other, "ACLs are off");
    await visit(other, ["/ui/settings/user-settings", "Wrap long lines"]);
    await other.evaluate(([keys, rubbish]) => keys.forEach((key) => localStorage.setItem(key, `${rubbish} `)), [keys, rubbish] as const);
    await desk.type();
    await desk.expectUnharmed();
  });
}

test("a browser that is too old is told so", async ({ page, agent, launch }) => {
  // No old browser can be installed here, so this one denies a feature that it has.
  await page.addInitScript(() => (CSS.supports = (...query: string[]) => !query.join().includes("light-dark")));
  await page.goto((await launch.outrider(agent)).origin);
  await expect(page.getByRole("alert")).toContainText(/too old.*Firefox 121/);
  await expect(page.getByRole("navigation")).toHaveCount(0);
});
