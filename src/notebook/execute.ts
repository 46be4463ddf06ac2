import { stripVTControlCharacters } from 'node:util';
import { PLOTLY_MIME } from '../view/figures/figure.js';
import { startKernel, type Message } from './client.js';
import { joined, keepPictures, type Cell, type Notebook, type Output } from './format.js';

/** tslab reports a failure outside the cell's own flow (a forgotten `await`) only like this. */
const STRAY_ERROR = /^(UnhandledPromiseRejection|UncaughtException):/m;

/** Adds a kernel message to a cell's outputs, as a front end would. */
function collect(outputs: Output[], displays: Map<unknown, Output>, { type, content }: Message): void {
  const { name, text, data, metadata } = content as Partial<Output>;
  const displayId = (content.transient as { display_id?: string } | undefined)?.display_id;
  if (type === 'stream') {
    const last = outputs.at(-1);
    const plain = stripVTControlCharacters(joined(text));
    if (last && last.name === name) last.text += plain;
    else outputs.push({ output_type: type, name, text: plain });
  } else if (type === 'display_data' && !metadata?.evhostProgress) {
    const output = { output_type: type, data, metadata };
    outputs.push(output);
    displays.set(displayId, output);
  } else if (type === 'update_display_data') Object.assign(displays.get(displayId) ?? {}, { data, metadata });
}

/**
 * Runs every code cell on a fresh kernel and returns the notebook with its new outputs. Throws at the first error
 * in a cell that is not tagged `raises-exception`.
 */
export async function executeNotebook(
  notebook: Notebook,
  options: { folder: string; cwd: string; cellSeconds: number },
): Promise<Notebook> {
  const cells: Cell[] = notebook.cells.map((cell) => ({ ...cell }));
  const displays = new Map<unknown, Output>();
  const kernel = await startKernel(options.folder, options.cwd, options.cellSeconds);
  const run = async (source: string, place: string, mayFail = false): Promise<Output[]> => {
    const outputs: Output[] = [];
    const failure = (reason: string): Error =>
      new Error(`${place} failed:\n${source.trimEnd().replace(/^/gm, '  | ')}\n${reason.trimEnd()}`);
    const ok = await kernel
      .execute(source, (message) => collect(outputs, displays, message))
      .catch((error: Error) => Promise.reject(failure(error.message)));
    const stderr = outputs.map((output) => (output.name === 'stderr' ? output.text : '')).join('');
    if (!mayFail && (!ok || STRAY_ERROR.test(stderr))) throw failure(stderr);
    return outputs;
  };
  try {
    let count = 0;
    for (const [index, cell] of cells.entries()) {
      if (cell.cell_type !== 'code') continue;
      const mayFail = [cell.metadata?.tags].flat().includes('raises-exception');
      cell.outputs = await run(joined(cell.source), `cell ${index + 1}`, mayFail);
      cell.execution_count = ++count;
    }
    await run('await (globalThis as any).evhostDrawing; await new Promise(setImmediate);', 'the last cell');
  } finally {
    kernel.close();
  }
  // A file is for reading, which the picture serves without a copy of Plotly.
  for (const { data } of displays.values()) if (data?.['image/png'] && data[PLOTLY_MIME]) delete data['text/html'];
  const fresh = { ...notebook, cells };
  keepPictures(notebook, fresh);
  return fresh;
}
