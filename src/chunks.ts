// Loads the chunks of a split build. scripts/split/finish.ts joins this to wasm-bindgen's glue.

/** A file of WebAssembly, and the names of the further modules that it carries as custom sections. */
export interface ChunkFile {
  name: string;
  carries: string[];
}

type Callback = (data: number, isLoaded: boolean) => void;

const compilations = new Map<string, Promise<WebAssembly.Module>>();
const instances = new Map<string, Promise<unknown>>();

/** Only a failure is tried again. A second instance of a module would reset its statics. */
function once<T>(attempts: Map<string, Promise<T>>, name: string, attempt: () => Promise<T>): Promise<T> {
  const known = attempts.get(name);
  if (known) return known;
  const started = attempt();
  attempts.set(name, started);
  started.catch(() => attempts.delete(name));
  return started;
}

const compile = ({ name }: ChunkFile): Promise<WebAssembly.Module> =>
  once(compilations, name, () => WebAssembly.compileStreaming(fetch(new URL(name, import.meta.url))));

/** An instance writes its functions into the main module's table, and its data into the main module's memory. */
async function install(file: ChunkFile, main: WebAssembly.Exports): Promise<void> {
  const imports = { main, __wasm_split: main };
  const module = await compile(file);
  const carried = file.carries.flatMap((part) =>
    WebAssembly.Module.customSections(module, part).map((bytes) =>
      once(instances, part, () => WebAssembly.instantiate(bytes, imports)),
    ),
  );
  await Promise.all(carried);
  await WebAssembly.instantiate(module, imports);
}

/** Fetches and compiles a chunk before it is needed. It can do so before the main module has come. */
export const preloader = (chunks: Record<string, ChunkFile[]>) => (chunk: string) =>
  chunks[chunk]?.forEach((file) => void compile(file));

/** The function that `wasm_split_helpers` imports for a chunk. Once that is loaded, it calls back before it returns. */
export function loader(exports: () => WebAssembly.Exports, files: ChunkFile[]) {
  let isLoaded = false;
  return (callback: number, data: number): void => {
    const main = exports();
    const table = main.__indirect_function_table as WebAssembly.Table;
    const answer = () => (table.get(callback) as Callback)(data, isLoaded);
    if (isLoaded) return answer();
    void Promise.all(files.map((file) => once(instances, file.name, () => install(file, main))))
      .then(() => (isLoaded = true), console.error)
      .then(answer);
  };
}
