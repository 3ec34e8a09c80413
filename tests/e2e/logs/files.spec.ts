import { randomBytes } from "node:crypto";
import type { Page } from "@playwright/test";
import { button, content, link, names, notices, row } from "../locators.ts";
import { expectRecords } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, faults, test } from "./fixtures.ts";
import { asText, range } from "./puppet.ts";
import { condition, download, line, lines, output, search, STREAMS, top, total } from "./viewer.ts";

const ONE_PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);

const way = (page: Page) => page.getByRole("navigation", { name: "Path" });

const drawnWidth = (page: Page, name: string) =>
  page.getByRole("img", { name }).evaluate((image: HTMLImageElement) => image.naturalWidth);

test("directories are listed live, and files with odd names open by click and by reload", async ({ page, task }) => {
  await task.run("mkdir 'local/a dir'");
  await task.append("local/notes.txt", "n".repeat(1536));
  await page.goto(`/ui/allocations/${task.allocation.ID}`);
  await link(page, "Files").click();
  await expect(names(page, "Files")).toHaveText(["alloc/", "app/"]);
  await link(page, "app/").click();
  await link(page, "local/").click();
  await expectRecords(page, "Files", [
    { Name: "a dir/", Size: "" },
    { Name: "notes.txt", Size: "1.5 KiB", Modified: expect.stringMatching(/now|ago/) },
  ]);
  await task.append("local/notes.txt", "n".repeat(512));
  await expect(row(page, "Files", "notes.txt")).toContainText("2 KiB");
  expect(await seriousFaults(page)).toEqual([]);

  await link(page, "a dir/").click();
  await expect(content(page)).toContainText("This directory is empty");
  const odd = ["50%25 off%", "a#b?c=d&e+f", "<img src=x> é🚀"];
  for (const name of odd) await task.append(`local/a dir/${name}`, `in ${name}\n`);
  for (const name of odd) {
    await link(page, name).click();
    await expect(lines(page)).toHaveText([`in ${name}`]);
    await page.reload();
    await expect(lines(page)).toHaveText([`in ${name}`]);
    await expect(way(page).getByRole("link")).toHaveText(["Allocation", "app", "local", "a dir", name]);
    await way(page).getByRole("link", { name: "a dir" }).click();
  }
});

test("a missing file shows when it appears, from its head, and is followed as it grows", async ({ page, task }) => {
  await page.goto(task.url("/fs/local/app.log"));
  await expect(content(page)).toContainText("No such file or directory");
  await task.append("local/app.log", asText(range(1, 300).map((number) => `row ${number}`)));
  await expect(line(page, "row 1")).toBeInViewport();
  await expect(condition(page)).toHaveText("Live");
  expect(await seriousFaults(page)).toEqual([]);

  await button(page, "Follow").click();
  await task.append("local/app.log", "grown\n");
  await expect(line(page, "grown")).toBeInViewport();
  await task.run("echo anew > local/app.log");
  await expect(lines(page)).toHaveText(["anew"]);
  await expect(top(page)).toHaveText("The file was rewritten, and has been reloaded");
  expect(await download(page)).toEqual({ name: "app.log", bytes: Buffer.from("anew\n") });
});

test("a file that is rewritten in place shows its new text, and a secret is refused", async ({ page, task }) => {
  await task.append("local/app.conf", "port=1\n");
  await page.goto(task.url("/fs/local/app.conf"));
  await expect(lines(page)).toHaveText(["port=1"]);
  // With `1<>` the file is not emptied first, which Nomad might notice.
  await task.run("echo port=2 1<> local/app.conf");
  await expect(lines(page)).toHaveText(["port=2"]);
  await task.run("printf 'host=db\\nport=3\\n' 1<> local/app.conf");
  await expect(lines(page)).toHaveText(["host=db", "port=3"]);
  await expect(condition(page)).toHaveText("Live");

  await task.append("secrets/key", "hush\n");
  await page.goto(task.url("/fs/secrets/key"));
  await expect(notices(page)).toContainText(/Nomad refuses to read this file.*No token may read/);
  await expect(condition(page)).toHaveText("Refused");
});

test("a search goes through a file that is too long to hold, and says how far it is", async ({ page, launch, outrider, task }) => {
  const [proxy, gate] = [await launch.proxy(outrider), faults.gate()];
  await task.run("seq 1 700000 > local/long.txt");
  // Every request but the first, which is for all of the file.
  proxy.inject(({ path, query }) => STREAMS.test(path) && Number(query.get("offset")) < 2 ** 40, gate);
  await page.goto(proxy.origin + task.url("/fs/local/long.txt?logSearch=00000"));
  await expect(page.locator(".log-status")).toContainText(/\d\+ of [\d,]+ lines\s*Searched [\d.]+ [KM]iB of 4.5 MiB/);
  gate.open();
  await expect(total(page)).toHaveText("7 of 700,000 lines");
  await expect(lines(page).last()).toHaveText("700000");

  await search(page).fill("654321");
  await expect(total(page)).toHaveText("1 of 700,000 lines");
  await search(page).clear();
  await expect(line(page, "1")).toBeInViewport();
});

test("images are drawn, and the scripts in HTML and SVG never run", async ({ page, task }) => {
  const script = "<script>localStorage.setItem('ran', 'yes')</script>";
  const html = `<!DOCTYPE html><html><h1>Hello</h1>${script}<img src=x onerror="localStorage.setItem('ran', 'yes')">`;
  await task.append("local/dot.png", ONE_PIXEL);
  await task.append("local/page.html", `${html}\n`);
  await task.append("local/logo.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30">${script}</svg>\n`);

  await page.goto(task.url("/fs/local/dot.png"));
  await expect.poll(() => drawnWidth(page, "dot.png")).toBe(1);
  expect(await seriousFaults(page)).toEqual([]);
  expect(await download(page)).toEqual({ name: "dot.png", bytes: ONE_PIXEL });

  await page.goto(task.url("/fs/local/page.html"));
  await expect(lines(page)).toHaveText([html]);
  await expect(output(page).locator("h1, script, img")).toHaveCount(0);

  await page.goto(task.url("/fs/local/logo.svg"));
  await expect.poll(() => drawnWidth(page, "logo.svg")).toBe(40);
  await button(page, "Show as text").click();
  await expect(lines(page)).toContainText([script]);
  expect(await page.evaluate(() => localStorage.getItem("ran"))).toBeNull();
});

test("binary files and huge files are not read unasked", async ({ page, launch, outrider, task }) => {
  const proxy = await launch.proxy(outrider);
  const binary = Buffer.concat([Buffer.from([0, 1, 2]), randomBytes(300_000)]);
  await task.append("local/data.bin", binary);
  await task.append("local/huge.txt", asText(range(1, 100_000).map((number) => `row ${number}`)));
  // The holes take no room on the disk.
  for (const name of ["huge.bin", "huge.txt"]) await task.run(`dd if=/dev/null of=local/${name} bs=1048576 seek=5120 2>/dev/null`);

  await page.goto(proxy.origin + task.url("/fs/local/huge.bin"));
  await expect(content(page)).toContainText("This is not a text file");
  await expect(way(page)).toContainText("5 GiB");
  await page.goto(proxy.origin + task.url("/fs/local/data.bin"));
  await expect(content(page)).toContainText("This is not a text file");
  expect(proxy.seen(STREAMS)).toEqual([]);
  expect((await download(page)).bytes.equals(binary)).toBe(true);

  await test.step("a download goes on while its page is left", async () => {
    // A faked slow agent, which sends only heartbeats until it is told to finish.
    let finish: (() => void) | undefined;
    proxy.inject(STREAMS, ({ response }) => {
      response.writeHead(200, {});
      const beating = setInterval(() => response.write("{}"), 200);
      response.once("close", () => clearInterval(beating));
      finish = () => {
        clearInterval(beating);
        response.end(JSON.stringify({ Data: btoa("late"), File: "app/local/data.bin", Offset: 4 }));
      };
    }, { times: 1 });
    await button(page, "Download").click();
    await link(way(page), "/ local").click();
    await link(page, "data.bin").click();
    await expect(page.getByRole("button", { name: /^Cancel/ })).toBeVisible();
    await link(way(page), "/ local").click();
    await expect(link(page, "huge.bin")).toBeVisible();
    const saved = page.waitForEvent("download");
    finish?.();
    expect((await saved).suggestedFilename()).toBe("data.bin");
  });

  await page.goto(proxy.origin + task.url("/fs/local/huge.txt"));
  await expect(line(page, "row 1")).toBeInViewport();
  await expect(condition(page)).toHaveText("More below");
  await expect.poll(() => proxy.seen(STREAMS).filter(({ state }) => state === "open")).toEqual([]);
});

// Nomad's `stat` reads a file's first bytes to tell its type. On a pipe it hangs, and takes bytes from the real reader.
test("a pipe is named as one, and is not opened", async ({ page, task }) => {
  const logs = `/ui/allocations/${task.allocation.ID}/fs/alloc/logs`;
  await page.goto(logs);
  await expect(row(page, "Files", ".app.stdout.fifo")).toContainText("pipe or socket");
  await expect(link(page, ".app.stdout.fifo")).toHaveCount(0);
  await page.goto(`${logs}/.app.stdout.fifo`);
  await expect(content(page)).toContainText("This is a pipe, a socket or a device");
});
