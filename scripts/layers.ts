/** Fails if a module of the core uses one that isn't of an earlier layer. The layers are the paragraphs of its `lib.rs`. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = process.argv[2] ?? "crates/core/src";

/** Rust's comments, raw strings, strings and characters, in which a path is no use of anything. */
const NOT_CODE = /\/\/.*|\/\*[^]*?\*\/|\b[bc]?r(#*)"[^]*?"\1|"(?:\\[^]|[^"\\])*"|'(?:\\.[^']*|[^'\\])'/gu;

const read = (file: string): string => readFileSync(join(ROOT, file), "utf8");
const tokensOf = (file: string): string[] => read(file).replace(NOT_CODE, " ").match(/\w+|::|\S/g) ?? [];

/** The module of a file: `["nomad", "job"]` for `nomad/job.rs`. */
const moduleOf = (file: string): string[] => file.replace(/(\/mod)?\.rs$/, "").split("/");

/** The names that a file takes from the crate's root, by `crate` or by enough `super`s. */
function usedFromRoot(file: string): Set<string> {
  const tokens = tokensOf(file);
  const used = new Set<string>();
  let at = 0;

  /** Reads a path, or a `use` tree, that starts `depth` modules below the root. `Infinity` is inside a named one. */
  function readPath(depth: number): void {
    const token = tokens[at++] ?? "";
    if (token === "{") {
      for (; at < tokens.length && tokens[at] !== "}"; at += tokens[at] === "," ? 1 : 0) readPath(depth);
      at++;
      return;
    }
    const below = token === "crate" ? 0 : token === "super" ? depth - 1 : token === "self" ? depth : Infinity;
    if (depth === 0 && below === Infinity) used.add(token);
    if (tokens[at] === "::") {
      at++;
      readPath(below);
    } else if (tokens[at] === "as") {
      // Another name for the root would hide what is used through it.
      if (below === 0) used.add("crate");
      at += 2;
    }
  }

  /** For each open brace, whether it is a module's. */
  const braces: boolean[] = [];
  while (at < tokens.length) {
    const token = tokens[at];
    if (token === "crate" || token === "super") {
      readPath(moduleOf(file).length + braces.filter(Boolean).length);
      continue;
    }
    if (token === "{") braces.push(tokens[at - 2] === "mod");
    if (token === "}") braces.pop();
    at++;
  }
  return used;
}

const files = readdirSync(ROOT, { recursive: true, encoding: "utf8" }).filter((it) => it.endsWith(".rs") && it !== "lib.rs");

const layers = new Map<string, number>();
for (const [layer, paragraph] of read("lib.rs").split("\n\n").entries()) {
  for (const [, name = ""] of paragraph.matchAll(/^(?:pub\S* )?mod (\w+);/gm)) layers.set(name, layer);
}

/** An exported macro stands at the root, but belongs to the module that defines it. */
const macros = new Map<string, string | undefined>();
for (const file of files) {
  for (const [, name = ""] of read(file).matchAll(/#\[macro_export\]\s*macro_rules! (\w+)/g)) macros.set(name, moduleOf(file)[0]);
}

for (const file of files) {
  const [own = ""] = moduleOf(file);
  for (const name of usedFromRoot(file)) {
    const other = macros.get(name) ?? name;
    if (other === own || (layers.get(other) ?? Infinity) < (layers.get(own) ?? 0)) continue;
    console.error(`${join(ROOT, file)}: \`${own}\` uses \`${other}\`, which is not of an earlier layer in lib.rs`);
    process.exitCode = 1;
  }
}
