// npm run cases: writes data/paper-24 and data/paper-56 from the values in data/paper-fit.json.
import { readFit } from '../../src/io/paper.js';
import { saveCases } from './build.js';

await saveCases(await readFit());
