/** Global, because the kernel and a notebook may each have their own copy of evhost. */
export const kernelGlobals = globalThis as { evhostCell?: { getStore(): AbortSignal | undefined } };

/** In a notebook, the signal that aborts when the cell that started this work is interrupted. */
export const cellSignal = (): AbortSignal | undefined => kernelGlobals.evhostCell?.getStore();
