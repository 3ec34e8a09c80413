/** Prints the licences of what the bundle holds; and, given a target, of what the binary for that does too. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";

interface Part {
  name: string;
  version: string;
  licence: string;
  authors: string[];
  folder: string;
}

interface Crate {
  name: string;
  version: string;
  license: string | null;
  authors: string[];
  source: string | null;
  manifest_path: string;
}

const cargo = (...args: string[]): string => execFileSync("cargo", args, { encoding: "utf8", maxBuffer: 1 << 28 });

/** Those that are linked into `root`. Macros and build scripts leave none of their own code. */
function crates(all: Crate[], root: string, target: string): Part[] {
  const tree = cargo("tree", "--locked", "--package", root, "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ").slice(0, 2).join(" ")));
  return all
    .filter((it) => it.source !== null && linked.has(`${it.name} v${it.version}`))
    .map((it) => ({ ...it, licence: it.license ?? "", folder: dirname(it.manifest_path) }));
}

function scripts(): Part[] {
  const entryPoints = ["src/boot.ts", "src/editor.ts", "src/terminal.ts", "style/main.css"];
  const { metafile } = buildSync({ entryPoints, bundle: true, format: "esm", outdir: "unused", write: false, metafile: true });
  const folders = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  return [...new Set(folders)].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Record<string, string>;
    return { name: name ?? folder, version: version ?? "", licence: license ?? "", authors: [], folder };
  });
}

function texts({ folder }: Part): string[] {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice|unlicense)/i.test(name));
  const paths = files.sort().map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "utf8").trim());
}

const [target] = process.argv.slice(2);
const { packages } = JSON.parse(cargo("metadata", "--locked", "--format-version", "1")) as { packages: Crate[] };
const parts = [...crates(packages, "outrider-ui", "wasm32-unknown-unknown"), ...(target ? crates(packages, "outrider", target) : []), ...scripts()];

const [lines, users] = [new Set<string>(), new Map<string, Set<string>>()];
for (const part of parts) {
  const [title, own] = [`${part.name} ${part.version}`, texts(part)];
  if (!part.licence && own.length === 0) throw new Error(`${title} names no licence`);
  // Some packages leave the text out, which is then that of another under the same licence.
  const holders = own.length === 0 && part.authors.length > 0 ? `, by ${part.authors.join(", ")}` : "";
  lines.add(`${title}: ${part.licence || "see below"}${holders}`);
  for (const text of own) users.set(text, (users.get(text) ?? new Set<string>()).add(title));
}
const rule = "=".repeat(100);
console.log(`Outrider holds Rust's standard library (MIT OR Apache-2.0) and these packages.\n\n${[...lines].sort().join("\n")}`);
console.log(`\n${rule}\nLucide's icons\n\n${readFileSync("style/lucide.LICENSE", "utf8").trim()}`);
for (const [text, titles] of users) console.log(`\n${rule}\n${[...titles].join(", ")}\n\n${text}`);
