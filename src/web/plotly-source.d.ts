/** The text of Plotly's script. The build writes this module, with `scripts/embed-plotly.js`. */
declare const plotlySource: string;
export default plotlySource;
