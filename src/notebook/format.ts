import { createHash } from 'node:crypto';
import { sortedKeys } from '../case/fields.js';
import { PLOTLY_MIME } from '../view/figures/figure.js';

/** The parts of the Jupyter notebook format (version 4.5) that the runner reads and writes. */
export interface Notebook {
  cells: Cell[];
  metadata?: Record<string, unknown>;
}

export interface Cell {
  cell_type: string;
  source: string | string[];
  id?: string;
  metadata?: Record<string, unknown>;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Output {
  output_type: string;
  name?: string;
  text?: string | string[];
  data?: Record<string, unknown>;
  metadata?: Record<string, unknown>;
}

const METADATA = {
  kernelspec: { display_name: 'TypeScript', language: 'typescript', name: 'tslab' },
  language_info: {
    codemirror_mode: { mode: 'typescript', name: 'javascript', typescript: true },
    file_extension: '.ts',
    mimetype: 'text/typescript',
    name: 'typescript',
    version: '3.7.2',
  },
};

export const joined = (text: string | string[] = ''): string => [text].flat().join('');
const lines = (text?: string | string[]): string[] => joined(text).match(/[^\n]*\n|[^\n]+/g) ?? [];

/** JSON as Jupyter writes it, so that saving from a browser changes little. */
const sortedJson = (value: unknown): string => JSON.stringify(value, sortedKeys, 1);

function formatOutput(output: Output): Output {
  if (!output.data) return { ...output, text: lines(output.text) };
  const entries = Object.entries(output.data);
  const data = entries.map(([type, value]) => [type, type.startsWith('text/') ? lines(value as string) : value]);
  return { ...output, data: Object.fromEntries(data) };
}

/** The text of a notebook file. A cell keeps its id, or gets one from its source; recorded timings are dropped. */
export function formatNotebook(notebook: Notebook): string {
  const ids = new Set<string>();
  const cells = notebook.cells.map((cell) => {
    const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);
    let id = cell.id ?? hash(joined(cell.source));
    while (ids.has(id)) id = hash(id);
    ids.add(id);
    const metadata = { ...cell.metadata, execution: undefined, ExecuteTime: undefined };
    const run = { execution_count: cell.execution_count ?? null, outputs: (cell.outputs ?? []).map(formatOutput) };
    return { ...cell, id, metadata, source: lines(cell.source), ...(cell.cell_type === 'code' && run) };
  });
  return `${sortedJson({ cells, metadata: { ...notebook.metadata, ...METADATA }, nbformat: 4, nbformat_minor: 5 })}\n`;
}

/** Pixels differ between browsers and fonts, so a figure whose specification is unchanged keeps its old picture. */
export function keepPictures(old: Notebook, fresh: Notebook): void {
  const figures = ({ cells }: Notebook): Output[] =>
    cells.flatMap((cell) => cell.outputs ?? []).filter((output) => output.data?.[PLOTLY_MIME]);
  const spec = (output: Output): string => sortedJson(output.data?.[PLOTLY_MIME]);
  const pictures = new Map(
    figures(old).flatMap((output) => (output.data?.['image/png'] ? [[spec(output), output]] : [])),
  );
  for (const output of figures(fresh)) Object.assign(output, pictures.get(spec(output)));
}
