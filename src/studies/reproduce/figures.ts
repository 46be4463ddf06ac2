import { total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { deviationOf, type FittedScalar, type Measured, type PaperCase } from './targets.js';

/** One figure of the paper, beside ours. */
export interface PaperFigure {
  /** The case and the figure, such as `paper-24: hosting capacity`. */
  readonly name: string;
  /** Of `paper` and `ours`. Costs are in 10,000 CNY, as in the paper's tables. */
  readonly unit: string;
  /** Null where the paper gives no number. */
  readonly paper: number | null;
  readonly ours: number;
  /** Ours less the paper's: in percentage points where `unit` is `%`, and otherwise in percent of the paper's. */
  readonly deviation: number | null;
  /** The case was calibrated to this figure, so agreement confirms nothing. */
  readonly fitted: boolean;
  /** The scalar that was fitted, and its value. */
  readonly fittedBy?: string;
  /** The likely reason for a large deviation, or how to read the figure. */
  readonly note?: string;
}

type Row = Omit<PaperFigure, 'deviation' | 'fitted'>;

/** Tables 1 and 3. */
const TABLES = {
  'paper-24': { purchase: 58.089, loss: 0.306, total: 58.395, voltage: 0.049, line: 31.87, substation: 78.49 },
  'paper-56': { purchase: 11.503, loss: 0.243, total: 11.746, voltage: 0.039, line: 20.64, substation: 43.07 },
} as const;
const CNY_PER_UNIT = 10_000;
/** §6.3 gives this count for the 24-node case only. */
const CAPACITY_WITHOUT_TRAFFIC = 7280;
/** §7: both gaps end below this. */
const GAP_BOUND_PERCENT = 0.4;
/** An unfitted figure that is further than this fraction from the paper's gets a reason. */
const LARGE_DEVIATION = 0.1;

export function figure(study: PaperCase, { name, unit, paper, ours, fittedBy, note }: Row): PaperFigure {
  return {
    name: `${study}: ${name}`,
    unit,
    paper,
    ours,
    deviation: paper === null ? null : deviationOf({ unit, paper, ours }),
    fitted: fittedBy !== undefined,
    ...(fittedBy && { fittedBy }),
    ...(note && { note }),
  };
}

function fittedBy(target: Measured, fit: readonly FittedScalar[]): string {
  const { name, value, unit } = fit.find((scalar) => scalar.case === target.case && scalar.figure === target.figure)!;
  return `${name}, ${value}${unit === '%' ? '' : ' '}${unit}`;
}

/** The calibrated figures, and the one count of the paper that follows from two of them. */
export function fittedFigures(measured: readonly Measured[], fit: readonly FittedScalar[]): PaperFigure[] {
  return measured.flatMap((target) => {
    const row = { ...target, fittedBy: fittedBy(target, fit) };
    const count = { name: 'capacity without traffic', unit: 'EVs a day', paper: CAPACITY_WITHOUT_TRAFFIC };
    const hasCount = target.case === 'paper-24' && target.figure === 'traffic';
    const rows = hasCount ? [{ ...row, ...count, ours: target.varied }, row] : [row];
    return rows.map((each) => figure(target.case, each));
  });
}

/** Table 1 or 3. No scalar is fitted to them, but the equipment was chosen with them in view. */
export function tableFigures(study: PaperCase, result: Result): PaperFigure[] {
  const { costs, indices, case: solved } = result;
  const paper = TABLES[study];
  const row = (name: string, unit: string, stated: number, ours: number, reason: string): PaperFigure => {
    const note = Math.abs(ours / stated - 1) > LARGE_DEVIATION ? reason : undefined;
    return figure(study, { name, unit, paper: stated, ours, note });
  };
  const cost = (name: string, key: 'purchase' | 'loss' | 'total', reason: string): PaperFigure =>
    row(name, '10,000 CNY', paper[key], costs[key] / CNY_PER_UNIT, reason);
  const lossShare = ({ loss, purchase }: Record<'loss' | 'purchase', number>): string =>
    `${((100 * loss) / purchase).toFixed(1)}%`;
  return [
    cost('purchase cost', 'purchase', purchaseReason(paper.purchase * CNY_PER_UNIT, result)),
    cost(
      'loss cost',
      'loss',
      `Losses are ${lossShare(paper)} of the purchase in the paper and ${lossShare(costs)} here. ` +
        'Their cost follows the purchase cost, and their share depends on conductors, line lengths and converter ' +
        'losses, which the paper does not give.',
    ),
    cost('total cost', 'total', 'The total deviates with the purchase cost, which is nearly all of it.'),
    row(
      'voltage deviation',
      'p.u.',
      paper.voltage,
      indices.voltageDeviationPu,
      `This is the substations' set-point (${solved.substations[0].voltagePu} p.u. here) less the mean drop ` +
        'along the feeders, and the paper gives neither.',
    ),
    row(
      'line load rate',
      '%',
      paper.line,
      100 * (indices.lineLoadRate ?? NaN),
      'The paper gives no ampacities. Its conductors are probably not the sizes chosen here.',
    ),
    row(
      'substation load rate',
      '%',
      paper.substation,
      100 * (indices.substationLoadRate ?? NaN),
      'The paper gives no substation limits.',
    ),
  ];
}

/** Holds the paper's purchase cost against its own base load: what is left over must have gone into the EVs. */
function purchaseReason(paperCny: number, { case: study, costs, capacity, operation }: Result): string {
  const hours = study.periodMinutes / 60;
  const boughtMwh = hours * total(operation.substations.flatMap(({ pMw }) => pMw));
  const paperMwh = (boughtMwh * paperCny) / costs.purchase;
  const baseMwh = 24 * total(study.buses.map(({ pMw }) => pMw));
  const chargedKwh = hours * total(operation.stations.flatMap(({ netKw }) => netKw));
  const whole = Math.round;
  return (
    `At the mean price paid here the paper's cost buys ${whole(paperMwh)} MWh. Its base load takes at most ` +
    `${whole(baseMwh)} MWh a day, which leaves ${whole((1000 * (paperMwh - baseMwh)) / capacity)} kWh or more for ` +
    `each EV and its losses, against ${whole(chargedKwh / capacity)} kWh charged here. The paper probably assumes ` +
    'a higher tariff or larger charges; it states neither.'
  );
}

/** The paper's algorithm with both layers, on a case that was calibrated to `target`. */
export function nestedFigures(result: Result, target: Measured, fit: readonly FittedScalar[]): PaperFigure[] {
  const capacity = { ...target, name: 'nested, capacity', ours: result.capacity, fittedBy: fittedBy(target, fit) };
  const gaps = gapRows('nested', result).map((row) => ({
    ...row,
    paper: GAP_BOUND_PERCENT,
    note: `The paper's figure is an upper limit, and ours is ${row.ours < GAP_BOUND_PERCENT ? '' : 'not '}below it.`,
  }));
  const note =
    result.status === 'converged' ? undefined : 'The algorithm did not converge; this is its best verified plan.';
  return [{ ...capacity, note }, ...gaps].map((row) => figure(target.case, row));
}

/** The algorithm with a layer left out. The paper says only that this does worse. */
export function layerFigures(study: PaperCase, layers: string, result: Result): PaperFigure[] {
  const count = { unit: 'EVs a day', paper: null };
  return [
    { ...count, name: `${layers}, relaxed capacity`, ours: result.history?.at(-1)?.vehicles ?? NaN },
    { ...count, name: `${layers}, verified capacity`, ours: result.capacity },
    ...gapRows(layers, result),
  ].map((row) => figure(study, row));
}

function gapRows(layers: string, { gaps }: Result): Row[] {
  return (['envelope', 'cone'] as const).map((gap) => ({
    name: `${layers}, ${gap} gap`,
    unit: '%',
    paper: null,
    ours: 100 * (gaps?.[gap] ?? NaN),
  }));
}
