import type { Page } from "@playwright/test";
import { notices } from "../locators.ts";
import { expect, jobs, test } from "../pages/fixtures.ts";
import { editor, expectText, hcl, plan, runUrl, textOf, write } from "./editor.ts";

const BOM = "\uFEFF";
const DRAFT = "# my draft";
const CLEAN = hcl("web", { note: '"café €"' });

const crlf = (text: string) => text.replaceAll("\n", "\r\n");

const choose = (page: Page, name: string, buffer: Buffer) =>
  page.getByLabel("Open a file").setInputFiles({ name, buffer, mimeType: "application/octet-stream" });

async function drop(page: Page, name: string, buffer: Buffer): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, base64]) => {
      const dragged = new DataTransfer();
      dragged.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], fileName));
      return dragged;
    },
    [name, buffer.toString("base64")] as const,
  );
  await editor(page).dispatchEvent("drop", { dataTransfer });
}

for (const [way, open] of Object.entries({ chosen: choose, dropped: drop })) {
  test(`a ${way} file gives the same plan however it was saved`, async ({ page, space }) => {
    const planOf = async (name: string, bytes: Buffer) => {
      await write(page, DRAFT);
      await open(page, name, bytes);
      await expect.poll(() => textOf(page), name).not.toBe(DRAFT);
      return plan(page);
    };
    await page.goto(runUrl(space));
    const clean = await planOf("clean.hcl", Buffer.from(CLEAN));
    expect(clean).toMatchObject({ Meta: { note: "café €" } });
    for (const [name, bytes] of Object.entries({
      "bom-crlf.hcl": Buffer.from(BOM + crlf(CLEAN)),
      "utf-16le.hcl": Buffer.from(BOM + crlf(CLEAN), "utf16le"),
      "utf-16be.hcl": Buffer.from(BOM + CLEAN, "utf16le").swap16(),
    })) {
      expect(await planOf(name, bytes), name).toEqual(clean);
    }

    const Job = jobs.simulated("web", { namespace: space.name });
    const bare = await planOf("bare.json", Buffer.from(JSON.stringify(Job)));
    expect(bare).toMatchObject(Job);
    expect(await planOf("outer.json", Buffer.from(BOM + crlf(JSON.stringify({ Job }, null, 2))))).toEqual(bare);
  });

  test(`a ${way} file that is empty, not UTF-8 or oversized says so, and the draft stays`, async ({ page, space }) => {
    await page.goto(runUrl(space));
    await write(page, DRAFT);
    for (const [name, bytes, cause] of [
      ["nothing.hcl", Buffer.alloc(0), "is empty"],
      ["picture.png", Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"), "is not UTF-8 text"],
      ["windows-1252.hcl", Buffer.from(CLEAN.replace("€", "\x80"), "latin1"), "is not UTF-8 text. Save it as UTF-8"],
      ["huge.hcl", Buffer.alloc(2 * 1024 * 1024 + 1, "#"), "is too large"],
    ] as const) {
      await open(page, name, bytes);
      await expect(notices(page)).toContainText(`“${name}” ${cause}`);
      await expectText(page, DRAFT);
    }
  });
}
