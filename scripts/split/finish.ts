/** Adds the chunks that ./wasm-bindgen left in one folder to the bundle that Trunk left in another. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { buildSync } from "esbuild";
import type { ChunkFile } from "../../src/chunks.ts";

/**
 * The splitter makes a part for each set of chunks that share code, so there are many, and most are tiny. One that is
 * smaller than this travels inside each chunk that needs it, which costs less than a request.
 */
const CARRY_BELOW = 40_000;

const [folder = "", dist = ""] = process.argv.slice(2);
if (!folder || !dist) throw new Error("usage: finish.ts SPLIT_DIR DIST");

function found(text: string, pattern: RegExp): string {
  const match = pattern.exec(text)?.[1];
  if (match === undefined) throw new Error(`nothing matches ${pattern}`);
  return match;
}

/** Writes a file into the bundle, and returns its name, which has a hash of its contents. */
function publish(name: string, contents: Buffer): string {
  const hash = createHash("sha256").update(contents).digest("hex").slice(0, 16);
  const hashed = `${parse(name).name}-${hash}${parse(name).ext}`;
  writeFileSync(join(dist, hashed), contents);
  return hashed;
}

/** A part, optimized as Trunk does the main module. */
function optimized(part: string): Buffer {
  const [page, path] = [readFileSync("index.html", "utf8"), join(folder, `${part}.wasm`)];
  const flags = [`-O${found(page, /data-wasm-opt="(.)"/)}`, ...found(page, /data-wasm-opt-params="(.*)"/).split(" ")];
  // It warns of each part's debug names, which it drops anyway. If it fails, the error has its output.
  execFileSync("wasm-opt", [path, ...flags, "--output", path], { stdio: "pipe" });
  return readFileSync(path);
}

function customSection(name: string, contents: Buffer): Buffer {
  const leb128 = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >> 7)]);
  const sized = (bytes: Buffer) => Buffer.concat([Buffer.from(leb128(bytes.length)), bytes]);
  return Buffer.concat([Buffer.of(0), sized(Buffer.concat([sized(Buffer.from(name)), contents]))]);
}

/** Publishes the chunks, and replaces the splitter's loader, which is the only record of what each of them needs. */
function publishChunks(): void {
  const path = join(folder, "__wasm_split.js");
  const original = readFileSync(path, "utf8");
  const shared = new Map<string, Buffer>();
  for (const [, part = ""] of original.matchAll(/^const __(chunk_\d+) =/gm)) shared.set(part, optimized(part));

  const lines = [
    `import { initSync } from "./main.js";`,
    `import { loader } from ${JSON.stringify(resolve("src/chunks.ts"))};`,
  ];
  for (const definition of original.split("export const __wasm_split_load_").slice(1)) {
    const chunk = found(definition, /^(\w+) =/);
    const needs = found(definition, /, \[(.*)\]\)\);/).split(", ");
    const parts = [...shared].filter(([part]) => needs.includes(`__${part}`));
    if (parts.length !== needs.filter(Boolean).length) throw new Error(`${chunk} needs an unknown part`);

    const small = parts.filter(([, bytes]) => bytes.length < CARRY_BELOW);
    const large = parts.filter(([, bytes]) => bytes.length >= CARRY_BELOW);
    const own = Buffer.concat([optimized(`split_${chunk}`), ...small.map((part) => customSection(...part))]);
    const files: ChunkFile[] = [
      { name: publish(`chunk-${chunk}.wasm`, own), carries: small.map(([part]) => part) },
      ...large.map(([, bytes]) => ({ name: publish("chunk-shared.wasm", bytes), carries: [] })),
    ];
    lines.push(`export const __wasm_split_load_${chunk} = loader(initSync, ${JSON.stringify(files)});`);
  }
  writeFileSync(path, lines.join("\n"));
}

/** Trunk names the glue and the main module by Cargo's output, which stays the same if only the splitting changes. */
function republishMain(): void {
  const path = join(dist, "index.html");
  const page = readFileSync(path, "utf8");
  const linked = (id: string) => found(page, new RegExp(`<link id="${id}"[^>]* href="[^"]*?([^"/]+)"`));
  const [glue, wasm] = [linked("glue"), linked("wasm")];

  // The glue and the loader import each other, so only as one file can they be named by their contents.
  const [entry, outfile] = [join(folder, "main.js"), join(folder, "joined.js")];
  writeFileSync(entry, readFileSync(join(dist, glue)));
  // wasm-bindgen lists the loader once for each function that it imports from it.
  const logOverride = { "duplicate-object-key": "silent" } as const;
  buildSync({ entryPoints: [entry], outfile, bundle: true, minify: true, format: "esm", logOverride });

  const newGlue = publish("outrider-ui.js", readFileSync(outfile));
  const newWasm = publish("outrider-ui.wasm", readFileSync(join(dist, wasm)));
  writeFileSync(path, page.replace(glue, newGlue).replace(wasm, newWasm));
  for (const old of [glue, wasm]) rmSync(join(dist, old));
}

publishChunks();
republishMain();
