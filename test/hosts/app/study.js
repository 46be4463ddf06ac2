/** The same work for Node and for a browser. */
export async function studyWith(evhost, { tutorial, town, matpower, pandapower, tntp }) {
  const { defineCase, figures, formatTable, reinforce, reportHtml, solve, sweep, tables, verifyResult } = evhost;
  const study = defineCase(tutorial);
  const fast = await solve(study);
  const nested = await solve(study, { method: 'nested', upperBound: false });
  const certified = await solve(study, { certify: 0.01 });
  const curve = await sweep(study, { vary: { tti: [1.1, 1.2, 1.4] }, thresholds: false, workers: 2 });
  // Only branch and bound closes this town's gap, so the sweep's worker must start one of its own.
  const branched = await sweep(defineCase(town), { vary: { tti: [1.3] }, certify: 0.07, thresholds: false });
  const { limits } = await reinforce(fast, { maxLimits: 1, sopSplit: false, workers: 1 });
  const brief = ({ capacity, verified, upperBound, certified }) => ({ capacity, verified, upperBound, certified });
  const quiet = { onWarning() {} };
  return {
    names: Object.keys(evhost),
    solved: { fast: brief(fast), certified: brief(certified), points: curve.points.map(brief) },
    searched: { nested: brief(nested), town: brief(branched.points[0]) },
    gains: limits.map(({ gain }) => gain),
    verified: (await verifyResult(JSON.parse(JSON.stringify(fast)))).verified,
    parsed: [
      evhost.parseMatpower(matpower, 'case.m', quiet),
      evhost.parsePandapower(pandapower, 'net.json', quiet),
      evhost.parseTntpNetwork(tntp, 'net.tntp', quiet),
    ],
    table: formatTable(tables.stations(fast), 'csv'),
    report: reportHtml(fast),
    figures: { map: figures.map(fast), curve: figures.sensitivity(curve) },
  };
}
