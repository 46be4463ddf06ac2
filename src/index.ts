/**
 * Everything that `import { … } from 'evhost'` gives. It keeps working in later releases.
 * @module evhost
 */

import './io/host.js';

export * from './core.js';

// Files, pictures and notebooks, which need Node
export { checkCase, loadCase, type LoadOptions } from './io/case/load.js';
export { readMatpower, readPandapower, readTntpNetwork, readTntpTrips } from './io/networks.js';
export { readDays } from './io/dated.js';
export { readCandidates } from './io/candidates.js';
export { writeCase } from './io/case/write.js';
export { initCase, type InitialCase, type InitOptions } from './io/init/init-case.js';
export { type PaperFigure, type ReproduceOptions, type Reproduction } from './studies/reproduce/reproduce.js';
export { reproduce } from './io/paper.js';
export { loadResult } from './io/results/load.js';
export { saveResult } from './io/results/save.js';
export { verifyResult } from './io/results/verify.js';
export { saveFigure } from './io/pictures/image.js';
export { showProgress } from './notebook/display/progress.js';
export { show, type ShowOptions } from './notebook/display/show.js';
