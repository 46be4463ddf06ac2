/** What the core needs from the place where it runs. */
export interface Host {
  /** Resolves once timers and messages have had their turn. */
  nextTurn(): Promise<void>;
  /** The most that the JavaScript heap may hold. */
  heapBytes(): number;
}

/** Each entry of the package fills this in as it loads. Until then it holds what works anywhere. */
export const host: Host = {
  nextTurn: () => new Promise((resolve) => setTimeout(resolve)),
  heapBytes: () => Infinity,
};

export function setHost(supplied: Partial<Host>): void {
  Object.assign(host, supplied);
}
