// What `import { … } from 'evhost'` gives in a browser: all that needs no files.
import { setHost } from '../host.js';
import './host.js';
import plotlySource from './plotly-source.js';

// This is not in `host.ts`, because workers write no reports and would only carry the text.
setHost({ plotlySource: () => plotlySource });

export * from '../core.js';
