import { createRequire } from 'node:module';

/** One output in several MIME types, of which the front end shows the best it knows. */
interface Bundle {
  readonly data: Record<string, unknown>;
  readonly metadata?: Record<string, unknown>;
}

/** A place in a cell's output. The first call fills it, later ones replace what it shows. */
export type Slot = (bundle: Bundle) => void;

interface TslabJupyter {
  lastWriteDisplayData: ((content: object, update: boolean) => void) | null;
}

interface Publisher {
  sendTimeout: number;
  send(...parts: unknown[]): Promise<void>;
}

/**
 * After some 500 sends in a row zeromq defers one, and tslab, which does not wait for it, loses what follows.
 * A socket with no send timeout never defers.
 */
export function keepAllOutput(tslabFile: string): void {
  const { prototype } = (createRequire(tslabFile)('zeromq') as { Publisher: { prototype: Publisher } }).Publisher;
  const send = prototype.send;
  Object.defineProperty(prototype, 'send', {
    configurable: true,
    value(this: Publisher, ...parts: unknown[]) {
      this.sendTimeout = 0;
      return send.apply(this, parts);
    },
  });
}

let tslab: TslabJupyter | undefined;

/** The module of the running kernel. tslab's public `display` sends only one MIME type at a time. */
function runningTslab(): TslabJupyter | undefined {
  if (tslab || !('__tslab__' in globalThis)) return tslab;
  for (const [file, module] of Object.entries(createRequire(import.meta.url).cache)) {
    const exports = module?.exports as TslabJupyter;
    if (!/tslab[\\/]dist[\\/]jupyter\.js$/.test(file) || !exports.lastWriteDisplayData) continue;
    keepAllOutput(file);
    tslab = exports;
  }
  return tslab;
}

/** A new place in the output of the running cell; undefined outside a kernel. */
export function openSlot(): Slot | undefined {
  const write = runningTslab()?.lastWriteDisplayData;
  if (!write) return undefined;
  const transient = { display_id: crypto.randomUUID() };
  let filled = false;
  return ({ data, metadata = {} }) => {
    write({ data, metadata, transient }, filled);
    filled = true;
  };
}
