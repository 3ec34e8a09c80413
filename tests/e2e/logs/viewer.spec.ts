import { button, fact, jobUrl, link } from "../locators.ts";
import { param } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, test } from "./fixtures.ts";
import { asText, numbered, numberedLine, range } from "./puppet.ts";
import { condition, download, following, line, lines, output, readFromHead, scrollThrough } from "./viewer.ts";
import { search, top, total } from "./viewer.ts";

const short = (from: number, to: number) => asText(range(from, to).map((number) => `row ${number}`));

test("text is shown exactly, whatever it looks like and however it is split", { tag: "@main" }, async ({
  page,
  task,
}) => {
  await page.goto(task.url("/logs"));
  await expect(top(page)).toHaveText("Nothing has been written");

  const plain = ["GET /?a=1&region=x&amp;", "<b>bold</b>", "<img src=x onerror=alert(1)>", "", "  two  spaces\tand a tab "];
  const rocket = Buffer.from("🚀");
  await task.print(Buffer.concat([Buffer.from(asText(plain)), Buffer.from("bad \xff byte\nhalf ", "latin1"), rocket.subarray(0, 2)]));
  await expect.poll(() => lines(page).allTextContents()).toEqual([...plain, "bad \ufffd byte", "half "]);

  await task.print(Buffer.concat([rocket.subarray(2), Buffer.from(" whole\r\n")]));
  await expect.poll(() => lines(page).allTextContents()).toEqual([...plain, "bad \ufffd byte", "half 🚀 whole"]);
  await expect(total(page)).toHaveText("7 lines");
  await expect(output(page).locator("b, img")).toHaveCount(0);
});

test("colours are drawn, JSON unfolds, and long lines wrap until told not to", async ({ page, task }) => {
  const json = '{"level":"warn","msg":"<b>slow</b>","took":{"ms":12}}';
  await task.print(asText(["\x1b[1;31mred\x1b[0m \x1b[38;2;0;0;200mblue\x1b[0m usual", json, numberedLine(1)]));
  await page.goto(task.url("/logs"));
  await expect(lines(page)).toHaveText(["red blue usual", json, numberedLine(1)]);
  await expect(line(page, "blue")).toHaveCSS("color", /^oklch\(0\.37\d* 0\.26\d* 264/);
  // On a dark ground the same hue is lightened.
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(line(page, "blue")).toHaveCSS("color", /^oklch\(0\.7 0\.26\d* 264/);
  await page.emulateMedia({ colorScheme: "light" });
  await expect(line(page, "red")).toHaveCSS("font-weight", "700");
  const colour = await line(page, "red").evaluate((span) => getComputedStyle(span).color);
  const [red = 0, ...others] = colour.match(/[\d.]+/g)?.map(Number) ?? [];
  expect(red).toBeGreaterThan(2 * Math.max(...others));

  await button(page, "Show its fields").click();
  await expect(output(page).getByRole("term")).toHaveText(["level", "msg", "took"]);
  await expect(fact(output(page), "msg")).toHaveText("<b>slow</b>");
  expect(await seriousFaults(page)).toEqual([]);
  await button(page, "Show its fields").click();
  await expect(output(page).getByRole("term")).toHaveCount(0);

  const overflows = () => output(page).evaluate((frame) => frame.scrollWidth > frame.clientWidth);
  expect(await overflows()).toBe(false);
  await button(page, "Wrap lines").click();
  await expect.poll(overflows).toBe(true);
  await page.reload();
  await expect(lines(page)).toHaveCount(3);
  await expect.poll(overflows).toBe(true);
});

test("stdout, stderr or both are shown, on the page and in the side panel", async ({ page, task }) => {
  await task.print("out\n");
  await task.print("err\n", "stderr");
  await page.goto(task.url());
  await link(page.getByRole("navigation", { name: "Task" }), "Logs").click();
  await expect(total(page)).toHaveText("2 lines");
  await expect(output(page).locator(".stderr")).toHaveText(["err"]);
  await button(page, "stdout").click();
  await expect(lines(page)).toHaveText(["out"]);
  await button(page, "stderr").click();
  await expect(lines(page)).toHaveText(["err"]);
  await expect(page).toHaveURL(task.url("/logs?logStream=stderr"));

  await page.goto(jobUrl({ ID: task.allocation.JobID }, `?activeTask=${task.allocation.ID}-${task.task}`));
  const panel = page.getByRole("complementary", { name: "Task" });
  await expect(total(page)).toHaveText("2 lines");
  await button(panel, "stdout").click();
  await task.print("more\n");
  await expect(lines(page)).toHaveText(["out", "more"]);
  await expect(line(page, "more")).toBeInViewport();
  expect(await seriousFaults(page)).toEqual([]);
  await button(panel, "Close").click();
  await expect(output(page)).toHaveCount(0);
});

test("following pauses on scrolling up and on a selection, which survives and copies exactly", async ({ page, task }) => {
  await task.print(short(1, 300));
  await page.goto(task.url("/logs?logStream=stdout"));
  await expect(line(page, "row 300")).toBeInViewport();
  await task.print(short(301, 320));
  await expect(line(page, "row 320")).toBeInViewport();

  await output(page).hover();
  await page.mouse.wheel(0, -900);
  await expect(following(page)).toHaveCount(0);
  await expect(line(page, "row 260")).toBeInViewport();
  await task.print(short(321, 600));
  await expect(total(page)).toHaveText("600 lines");
  await expect(line(page, "row 260")).toBeInViewport();

  await button(page, "Follow").click();
  await expect(line(page, "row 600")).toBeInViewport();
  const chosen = ["first <b>&amp;", "", "  indented\tand " + "long ".repeat(60) + "é🚀", "last"];
  await task.print(asText([...chosen, "after"]));
  await expect(line(page, "after")).toBeInViewport();
  await expect(following(page)).toBeVisible();

  const [first, last] = [line(page, "first <b>&amp;"), line(page, "last")];
  await first.hover({ position: { x: 1, y: 5 } });
  await page.mouse.down();
  await last.hover({ position: { x: ((await last.boundingBox())?.width ?? 0) - 1, y: 5 } });
  await page.mouse.up();
  await expect(following(page)).toHaveCount(0);
  await task.print(short(601, 900));
  await expect(total(page)).toHaveText("905 lines");
  await expect(first).toBeInViewport();

  await page.keyboard.press("ControlOrMeta+C");
  await page.evaluate(() => document.body.appendChild(document.createElement("textarea")).focus());
  await page.keyboard.press("ControlOrMeta+V");
  await expect(page.locator("textarea")).toHaveValue(chosen.join("\n"));
});

test("a rotated log is read backwards by scrolling, forwards from its head, and downloaded whole", async ({ page, task }) => {
  test.slow();
  const text = numbered(1, 2200);
  await task.log(text);
  expect(await task.logFiles()).toHaveLength(3);
  await page.goto(task.url("/logs?logStream=stdout"));
  await button(page, "Wrap lines").click();
  await expect(line(page, numberedLine(2200))).toBeInViewport();
  await expect(condition(page)).toHaveText("Live");
  await expect(top(page)).toHaveText("There is earlier output");
  expect(await scrollThrough(page, "up", numberedLine(1))).toEqual(["1 to 2200"]);
  await expect(top(page)).toHaveText("The beginning");

  await page.reload();
  await expect(line(page, numberedLine(2200))).toBeInViewport();
  await button(page, "Head").click();
  await expect(line(page, numberedLine(1))).toBeInViewport();
  await expect(following(page)).toHaveCount(0);
  expect(await readFromHead(page, 2200)).toEqual(["1 to 2200"]);

  const raw = Buffer.from("\x1b[31mred\x1b[0m\r\n\xff\x00 unfinished", "latin1");
  await task.log(raw);
  await page.reload();
  const { name, bytes } = await download(page);
  expect(name).toBe(`app.${task.shortId}.stdout.log`);
  expect(bytes.length).toBe(text.length + raw.length);
  expect(bytes.equals(Buffer.concat([Buffer.from(text), raw]))).toBe(true);
});

test("a search filters, counts and highlights, and is kept in the URL", async ({ page, task }) => {
  await task.print(asText(["ERROR disk a.c", "info abc", "error net 42", "info ok"]));
  await page.goto(task.url("/logs"));
  const highlights = output(page).locator("mark");
  await search(page).fill("error");
  await expect(lines(page)).toHaveText(["ERROR disk a.c", "error net 42"]);
  await expect(highlights).toHaveText(["ERROR", "error"]);
  await task.print("info late\nlate error\n");
  await expect(total(page)).toHaveText("3 of 6 lines");
  await expect(lines(page).last()).toHaveText("late error");

  await button(page, "All").click();
  await expect(lines(page)).toHaveCount(6);
  await button(page, "Next match").click();
  await expect(output(page).locator(".current")).toHaveText("ERROR disk a.c");
  await button(page, "Next match").click();
  await expect(output(page).locator(".current")).toHaveText("error net 42");
  expect(await seriousFaults(page)).toEqual([]);

  await button(page, "Matching").click();
  await search(page).fill("a.c");
  await expect(highlights).toHaveText(["a.c"]);
  await button(page, "Regular expression").click();
  await expect(highlights).toHaveText(["a.c", "abc"]);
  await search(page).fill("^info|\\d+$");
  await button(page, "Others").click();
  await expect(lines(page)).toHaveText(["ERROR disk a.c", "late error"]);
  await expect.poll(() => ["logSearch", "logRegex", "logShow"].map((name) => param(page, name))).toEqual(["^info|\\d+$", "true", "others"]);
  await page.reload();
  await expect(search(page)).toHaveValue("^info|\\d+$");
  await expect(total(page)).toHaveText("2 of 6 lines");
  await expect(lines(page)).toHaveText(["ERROR disk a.c", "late error"]);
});

test("a last line that is unfinished is counted and stepped to", async ({ page, task }) => {
  await task.log("error one\ninfo\nerror two");
  await page.goto(task.url("/logs?logStream=stdout&logSearch=error"));
  await expect(total(page)).toHaveText("2 of 3 lines");
  for (const [step, text] of [["Next", "error one"], ["Next", "error two"], ["Next", "error one"], ["Previous", "error two"]]) {
    await button(page, `${step} match`).click();
    await expect(output(page).locator(".current")).toHaveText(text ?? "");
  }
});

test("a bad expression is explained, and one that would backtrack for ever is answered", async ({ page, task }) => {
  await task.print(asText([`${"a".repeat(5000)}!`, "baa"]));
  await page.goto(task.url(`/logs?logRegex=true&logSearch=${encodeURIComponent("(a+)+$")}`));
  await expect(total(page)).toHaveText("1 of 2 lines");
  await expect(lines(page)).toHaveText(["baa"]);

  await search(page).fill("(a");
  await expect(page.getByRole("alert").filter({ hasText: "The search is not applied" })).toContainText("unclosed group");
  await expect(search(page)).toHaveAttribute("aria-invalid", "true");
  await expect(lines(page)).toHaveCount(2);
});

test("a line of 10 MB is shown cut, and says so", async ({ page, task }) => {
  await task.print("before\n");
  await page.goto(task.url("/logs?logStream=stdout"));
  await expect(lines(page)).toHaveText(["before"]);
  await task.print(asText(["y".repeat(10 << 20), "after"]));
  const expectCut = async () => {
    await expect(line(page, "after")).toBeInViewport();
    await expect(output(page).locator(".cut")).toHaveText("Cut: 9.9 MiB more of this line are in the download");
    expect(await lines(page).filter({ hasText: "yyy" }).evaluate((text) => text.textContent.length)).toBe(64 << 10);
  };
  await expectCut();
  await expect(total(page)).toHaveText("3 lines");

  // Now the end of the log, where reading starts, is inside that line.
  await page.reload();
  await expectCut();
});

test("a mark divides the streams' earlier output from what comes now, and a carriage return is seen", async ({
  page,
  task,
}) => {
  await task.log("old error\n", "stderr");
  await task.log("10%\r100%\n");
  await page.goto(task.url("/logs"));
  const all = output(page).locator(".line");
  await expect(all.nth(2)).toContainText("Above is earlier output");
  await task.print("new\n");
  await expect(all.nth(3)).toHaveText("new");
  await expect(lines(page).filter({ hasText: "100%" })).toHaveText("10%␍100%");
});
