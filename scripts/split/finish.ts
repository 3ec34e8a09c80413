/** Adds the chunks that ./wasm-bindgen left in one folder to the bundle that Trunk left in another. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { buildSync } from "esbuild";
import type { ChunkFile } from "../../src/chunks.ts";
import { customSection, dataEnds } from "./sections.ts";

/**
 * The splitter makes a part for each set of chunks that share code, so there are many, and most are tiny. One that is
 * smaller than this is merged into each chunk that needs it, which costs less than a request, and than a module.
 */
const MERGE_BELOW = 40_000;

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

const page = readFileSync("index.html", "utf8");
const PARAMS = found(page, /data-wasm-opt-params="(.*)"/).split(" ");
const FEATURES = PARAMS.filter((it) => it.startsWith("--enable-"));
/** Each part has a memory and a table of its own, until its imports are resolved. */
const UNTIL_MERGED = ["--enable-multimemory", "--enable-reference-types"];
const fileOf = (part: string) => join(folder, `${part}.wasm`);

// Binaryen warns of each part's debug names, which it drops anyway. If it fails, the error has its output.
const binaryen = (tool: string, ...flags: string[]) => execFileSync(tool, [...flags, ...FEATURES], { stdio: ["ignore", "ignore", "pipe"], encoding: "utf8" });

/** A part, optimized as Trunk does the main module. */
function optimized(part: string): Buffer {
  binaryen("wasm-opt", fileOf(part), `-O${found(page, /data-wasm-opt="(.)"/)}`, ...PARAMS, "--output", fileOf(part));
  return readFileSync(fileOf(part));
}

/** A module that passes on what every `part` imports. Merged with it, many parts have one import of each. */
function importsFile(part: string): string {
  const text = execFileSync("wasm-dis", [fileOf(part)], { encoding: "utf8", maxBuffer: Infinity });
  const imports = [...text.matchAll(/^ \(import "__wasm_split" ("\w+") \((\w+ \S+)(.*)$/gm)];
  const lines = imports.map(([, name, item, rest]) => `(import "main" ${name} (${item}${rest} (export ${name} (${item}))`);
  const path = join(folder, "imports.wat");
  writeFileSync(path, `(module ${lines.join("\n")})`);
  return path;
}

/** One module of several parts. The longest should come last, since each step walks all that is merged. */
function merged(parts: string[]): Buffer {
  const output = fileOf("merged");
  const inputs = parts.flatMap((part) => [fileOf(part), part]);
  binaryen("wasm-merge", importsFile(parts[0] ?? ""), "__wasm_split", ...inputs, ...UNTIL_MERGED, "--output", output);
  const passes = ["--duplicate-function-elimination", "--remove-unused-module-elements"];
  binaryen("wasm-opt", output, ...passes, "--enable-reference-types", "--enable-mutable-globals", "--output", output);
  return readFileSync(output);
}

/** The linker puts the read-only data first. */
const [READ_ONLY_END = 0] = dataEnds(readFileSync(fileOf("whole")));

/** A copy of such a part would reset them, so it stays a module, which is instantiated once. */
const hasStatics = (part: Buffer): boolean => dataEnds(part).some((end) => end > READ_ONLY_END);

/** Publishes the chunks, and replaces the splitter's loader, which is the only record of what each of them needs. */
function publishChunks(): void {
  const path = join(folder, "__wasm_split.js");
  const original = readFileSync(path, "utf8");
  const shared = new Map<string, Buffer>();
  for (const [, part = ""] of original.matchAll(/^const __(chunk_\d+) =/gm)) shared.set(part, optimized(part));

  const lines = [
    `import { initSync } from "./main.js";`,
    `import { loader, preloader } from ${JSON.stringify(resolve("src/chunks.ts"))};`,
  ];
  const chunks: Record<string, ChunkFile[]> = {};
  for (const definition of original.split("export const __wasm_split_load_").slice(1)) {
    const chunk = found(definition, /^(\w+) =/);
    const needs = found(definition, /, \[(.*)\]\)\);/).split(", ");
    const parts = [...shared].filter(([part]) => needs.includes(`__${part}`));
    if (parts.length !== needs.filter(Boolean).length) throw new Error(`${chunk} needs an unknown part`);

    const small = parts.filter(([, bytes]) => bytes.length < MERGE_BELOW);
    const large = parts.filter(([, bytes]) => bytes.length >= MERGE_BELOW);
    const carried = small.filter(([, bytes]) => hasStatics(bytes));
    const copied = small.filter(([, bytes]) => !hasStatics(bytes)).sort(([, a], [, b]) => a.length - b.length);
    optimized(`split_${chunk}`);
    const code = merged([...copied.map(([part]) => part), `split_${chunk}`]);
    const own = Buffer.concat([code, ...carried.map((part) => customSection(...part))]);
    chunks[chunk] = [
      { name: publish(`chunk-${chunk}.wasm`, own), carries: carried.map(([part]) => part) },
      ...large.map(([, bytes]) => ({ name: publish("chunk-shared.wasm", bytes), carries: [] })),
    ];
  }
  lines.push(`const chunks = ${JSON.stringify(chunks)};`, "export const preloadChunk = preloader(chunks);");
  lines.push(...Object.keys(chunks).map((it) => `export const __wasm_split_load_${it} = loader(initSync, chunks.${it});`));
  writeFileSync(path, lines.join("\n"));
}

/** Trunk names the glue and the main module by Cargo's output, which stays the same if only the splitting changes. */
function republishMain(): void {
  const path = join(dist, "index.html");
  const built = readFileSync(path, "utf8");
  const linked = (id: string) => found(built, new RegExp(`<link id="${id}"[^>]* href="[^"]*?([^"/]+)"`));
  const [glue, wasm] = [linked("glue"), linked("wasm")];

  // The glue and the loader import each other, so only as one file can they be named by their contents.
  const [entry, outfile] = [join(folder, "main.js"), join(folder, "joined.js")];
  writeFileSync(entry, `${readFileSync(join(dist, glue), "utf8")}\nexport { preloadChunk } from "./__wasm_split.js";`);
  // wasm-bindgen lists the loader once for each function that it imports from it.
  const logOverride = { "duplicate-object-key": "silent" } as const;
  buildSync({ entryPoints: [entry], outfile, bundle: true, minify: true, format: "esm", logOverride });

  const newGlue = publish("outrider-ui.js", readFileSync(outfile));
  const newWasm = publish("outrider-ui.wasm", readFileSync(join(dist, wasm)));
  writeFileSync(path, built.replace(glue, newGlue).replace(wasm, newWasm));
  for (const old of [glue, wasm]) rmSync(join(dist, old));
}

publishChunks();
republishMain();
