// Loads the chunks of a split build. scripts/split/finish.ts joins this to wasm-bindgen's glue.

/** A file of WebAssembly, and the names of the further modules that it carries as custom sections. */
export interface ChunkFile {
  name: string;
  carries: string[];
}

type Callback = (data: number, isLoaded: boolean) => void;

const compilations = new Map<string, Promise<void>>();
const modules = new Map<string, WebAssembly.Module>();
/** A second instance of a module would reset its statics. */
const instantiated = new Set<string>();

/** Only a failure is tried again. */
function compile({ name }: ChunkFile): Promise<void> {
  const known = compilations.get(name);
  if (known) return known;
  const started = WebAssembly.compileStreaming(fetch(new URL(name, import.meta.url))).then((module) => void modules.set(name, module));
  compilations.set(name, started);
  started.catch(() => compilations.delete(name));
  return started;
}

/** An instance writes its functions into the main module's table, and its data into the main module's memory. */
function instantiate(name: string, module: () => WebAssembly.Module, main: WebAssembly.Exports): void {
  if (instantiated.has(name)) return;
  new WebAssembly.Instance(module(), { main, __wasm_split: main });
  instantiated.add(name);
}

/** Returns whether it could. */
function install(files: ChunkFile[], main: WebAssembly.Exports): boolean {
  try {
    for (const { name, carries } of files) {
      const module = modules.get(name);
      if (!module) return false;
      for (const part of carries) {
        for (const bytes of WebAssembly.Module.customSections(module, part)) instantiate(part, () => new WebAssembly.Module(bytes), main);
      }
      instantiate(name, () => module, main);
    }
    return true;
  } catch (error) {
    console.error(error);
    return false;
  }
}

/** Fetches and compiles a chunk before it is needed. It can do so before the main module has come. */
export const preloader = (chunks: Record<string, ChunkFile[]>) => (chunk: string) =>
  Promise.allSettled((chunks[chunk] ?? []).map(compile));

/**
 * The function that `wasm_split_helpers` imports for a chunk. If that is compiled, it calls back before it returns, so
 * the page is drawn with no frame of waiting.
 */
export function loader(exports: () => WebAssembly.Exports, files: ChunkFile[]) {
  return (callback: number, data: number): void => {
    const main = exports();
    const table = main.__indirect_function_table as WebAssembly.Table;
    const answer = () => (table.get(callback) as Callback)(data, install(files, main));
    if (files.every(({ name }) => modules.has(name))) return answer();
    void Promise.all(files.map(compile)).catch(console.error).then(answer);
  };
}
