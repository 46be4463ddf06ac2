import { InputError } from './errors.js';

/** What the core needs from the place where it runs. */
export interface Host {
  /** Resolves once timers and messages have had their turn. */
  nextTurn(): Promise<void>;
  /** The most that the JavaScript heap may hold. */
  heapBytes(): number;
  cores(): number;
  /** Starts a thread that passes each message to `serve`. The cause of a death completes "The thread …". */
  startWorker(onMessage: (message: unknown) => void, onDeath: (cause: string) => void): HostWorker;
  /** Throws an `InputError` if the folder cannot be written to, or saving there would overwrite a user's file. */
  openStore(folder: string, layout: StoreLayout): Promise<Store>;
  /** The text of Plotly's script, which a report holds whole so that it fetches nothing. */
  plotlySource(): string;
}

export interface HostWorker {
  post(message: unknown): void;
  end(): void;
}

export const STUDY_KINDS = [
  'sweep',
  'reinforcement',
  'reproduction',
  'sensitivity',
  'scenarios',
  'map',
  'outages',
  'invest',
] as const;

/** What a study keeps in its folder. */
export interface StoreLayout {
  readonly kind: (typeof STUDY_KINDS)[number];
  /** All that decides an answer, apart from the key of its entry. */
  readonly identity: string;
  /** The subfolders, which have a file for each answer. */
  readonly parts: readonly string[];
  /** The files that are written when the whole study is done. */
  readonly summaryFiles: readonly string[];
  /** Those of the study's further files that it is sure to write, so that one in the way is found before any solve. */
  readonly reserved?: readonly string[];
}

/** Where one answer is kept. */
export interface StoreEntry {
  readonly part: string;
  readonly key: string;
  /** Saved beside the answer, for whoever opens the file. */
  readonly settings: unknown;
}

export interface Store {
  /** Nothing if the answer is not saved, or is damaged. */
  load(entry: StoreEntry): Promise<unknown>;
  save(entry: StoreEntry, answer: unknown): Promise<void>;
  /** Takes a text for each of the layout's `summaryFiles`, and any further files by name. */
  saveSummary(texts: readonly string[], further?: ReadonlyMap<string, string>): Promise<void>;
}

function needsEntry(): never {
  throw new Error("Workers and reports need a host. Import evhost's entry, and not only one of its inner files.");
}

/** Each entry of the package fills this in as it loads. Until then it holds what works anywhere. */
export const host: Host = {
  nextTurn: () => new Promise((resolve) => setTimeout(resolve)),
  heapBytes: () => Infinity,
  cores: () => 1,
  startWorker: needsEntry,
  openStore: () => Promise.reject(new InputError('The option "out" needs Node: there are no folders to save in here.')),
  plotlySource: needsEntry,
};

export function setHost(supplied: Partial<Host>): void {
  Object.assign(host, supplied);
}
