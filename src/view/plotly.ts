import { host } from '../host.js';

export const plotlySource = (): string => host.plotlySource();

export const PLOTLY_CONFIG = { displaylogo: false, showSendToCloud: false, toImageButtonOptions: { scale: 3 } };
