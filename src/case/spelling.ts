/** A name without its case, spaces and punctuation, so that `P (MW)` matches `p_mw`. */
export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Edits from one word to the other, where swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      table[i][j] = Math.min(
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? table[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return table[a.length][b.length];
}

/** Ordinary words that are one edit from a name of ours, and are not slips for it. */
const OTHER_WORDS = new Set(['note', 'notes', 'model', 'tag']);

/** The known name for which `name` is most likely a slip or an abbreviation. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  const typed = plainName(name);
  if (OTHER_WORDS.has(typed) || typed.length > 64) return undefined;
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const meant = plainName(candidate);
    const allowed = meant.length >= 7 ? 2 : meant.length >= 5 || (meant.length >= 3 && meant[0] === typed[0]) ? 1 : 0;
    const edits = Math.abs(typed.length - meant.length) <= allowed ? editDistance(typed, meant) : Infinity;
    const cost = edits <= allowed ? edits : typed.length >= 4 && meant.startsWith(typed) ? 3 : Infinity;
    if (cost < least) [best, least] = [candidate, cost];
  }
  return best;
}

/** Users' text for a message: quoted, on one line and of bounded length. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (value instanceof Date) return 'a date';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** A figure for a message. */
export const rounded = (value: number): string => String(Number(value.toPrecision(4)));

/** The end of a message about an unknown name: the likely one, or else the choices if they are few. */
export function suggestion(name: string, known: readonly string[]): string {
  const likely = nearest(name, known);
  if (likely !== undefined) return `; did you mean ${quote(likely)}?`;
  return known.length > 0 && known.length <= 20 ? `; the choices are ${known.join(', ')}` : '';
}
