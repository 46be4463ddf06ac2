import { cycleOf, periodNames, type Cycle } from '../../case/cycle.js';
import { indicesOf, replay } from '../../verify/replay.js';
import type { Operation, Replay, Result, Series, Violation } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import { linkTti } from '../../verify/routes.js';
import { checkResult } from './check.js';

/** What `verifyResult` finds. */
export interface Verification extends Cycle {
  readonly verified: boolean;
  /** The capacity that the result states. */
  readonly capacity: number;
  /** The fleet that it was given to operate, if any. Only the plan for that fleet is replayed. */
  readonly evs?: number;
  /** The limits that the plan breaks, worst first; then, of kind `record`, the figures that its replay does not give. */
  readonly violations: readonly Violation[];
}

/** For sums over the day, and for voltages and travel times. */
const FINE = 1e-4;
/** For single flows and powers, which an equilibrium to a gap of 1e-8 fixes only to about the gap's square root. */
const COARSE = 1e-3;

/**
 * Replays a result without the optimiser. It is verified if its plan keeps every limit and its capacity, costs, indices
 * and physics are those of the replay.
 * @throws InputError if it cannot be read as a result.
 */
export async function verifyResult(given: Result): Promise<Verification> {
  const result = checkResult(given, 'result');
  const replayed = replay(result.case, result.plan, result.constraints);
  // The first release took a line's load rate from the current in its impedance, and stated no other.
  const lines = replayed.operation.lines.map((line, k) =>
    result.operation.lines[k].endAmps ? line : { ...line, endAmps: undefined },
  );
  const operation = { ...replayed.operation, lines, ttis: result.operation.ttis && replayed.operation.ttis };
  const violations = [
    ...replayed.violations,
    ...misstatedFigures(result, { ...replayed, indices: indicesOf(result.case, operation) }),
    ...misstatedPhysics(result.case, result.operation, operation),
  ];
  const { capacity, evs } = result;
  return {
    verified: violations.length === 0,
    capacity,
    ...(evs !== undefined && { evs }),
    ...cycleOf(result.case),
    violations,
  };
}

const shown = (value: number | null): number | null => value && Number(value.toPrecision(7));

function misstated(element: string, excess: number, cause: string, period?: number): Violation {
  const place = { kind: 'record', element, ...(period === undefined ? {} : { period }) } as const;
  return { ...place, excess: Number.isFinite(excess) ? excess : 1, message: `record ${element}: ${cause}` };
}

function misstatedFigures(result: Result, replayed: Replay): Violation[] {
  const { capacity, evs, upperBound, plan } = result;
  const found: Violation[] = [];
  const [name, count] = evs === undefined || evs > capacity ? ['capacity', capacity] : ['evs', evs];
  if (count !== plan.vehicles) {
    const excess = Math.abs(count / plan.vehicles - 1);
    found.push(misstated(name, excess, `it is ${count}, but the plan is for ${plan.vehicles} EVs`));
  }
  if (upperBound !== null && upperBound < plan.vehicles * (1 - FINE)) {
    const excess = 1 - upperBound / plan.vehicles;
    found.push(misstated('upperBound', excess, `it is ${upperBound}, but the plan is for ${plan.vehicles} EVs`));
  }
  const compare = (name: string, stated: number | null = null, exact: number | null = null): void => {
    const excess = Math.abs((stated ?? NaN) - (exact ?? NaN)) / Math.max(Math.abs(exact ?? 0), 0.01);
    if (stated === exact || excess <= FINE) return;
    found.push(misstated(name, excess, `it is ${shown(stated)}, but the replay gives ${shown(exact)}`));
  };
  for (const group of ['costs', 'indices'] as const) {
    const stated = result[group] as unknown as Record<string, number | null>;
    for (const [name, exact] of Object.entries(replayed[group])) compare(`${group}.${name}`, stated[name], exact);
  }
  compare('objective', result.objective?.value, replayed.objective);
  return found;
}

type Row = Record<string, Series>;

const nameOf = (row: Record<string, unknown>): string =>
  String(
    row.id ?? row.element ?? `${row.origin} to ${row.destination} (${[row.kind, row.class ?? []].flat().join(' ')})`,
  );

/** Only OD pairs and their indices have no table of the case to give them an order. */
const inOrder = (table: string, rows: Row[]): Row[] =>
  table === 'pairs' || table === 'ttis'
    ? rows.toSorted((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b)))
    : rows;

/** At most one violation for each quantity of each table: its worst value. */
function misstatedPhysics(study: Case, stated: Operation, exact: Operation): Violation[] {
  const found: Violation[] = [];
  for (const table of ['pairs', 'links', 'ttis', 'stations', 'buses', 'lines', 'substations', 'sops'] as const) {
    const [statedRows, rows] = [stated[table], exact[table]].map((list = []) => inOrder(table, list as never));
    if (statedRows.length !== rows.length || rows.some((row, k) => nameOf(row) !== nameOf(statedRows[k]))) {
      found.push(misstated(`operation.${table}`, 1, 'its rows are not those of the replay'));
      continue;
    }
    const quantities = rows.flatMap((row) => Object.keys(row).filter((key) => Array.isArray(row[key])));
    for (const quantity of new Set(quantities)) {
      const isFine = ['voltagePu', 'tti', 'limit'].includes(quantity);
      const largest = rows.reduce((most, row) => Math.max(most, ...(row[quantity] ?? []).map(Math.abs)), 1e-3);
      let worst = { excess: isFine ? FINE : COARSE, row: -1, period: 0 };
      rows.forEach((values, row) =>
        values[quantity]?.forEach((value, period) => {
          // An earlier release stated no queues.
          const claim = statedRows[row][quantity]?.[period] ?? value;
          const excess = Math.abs(claim - value) / Math.max(Math.abs(value), largest / 10);
          if (excess > worst.excess && !isFree(study, values, quantity, row, period, claim))
            worst = { excess, row, period };
        }),
      );
      const { excess, row, period } = worst;
      if (row < 0) continue;
      const [claim, value] = [statedRows, rows].map((source) => shown(source[row][quantity][period]));
      const cause = `it is ${claim} for ${nameOf(rows[row])} at ${periodNames(study)[period]}, but the replay gives ${value}`;
      found.push(misstated(`operation.${table}.${quantity}`, excess, cause, period));
    }
  }
  return found;
}

/** Equilibrium fixes times. Where tied routes are nearly empty it leaves flows open, and it never fixes who takes which. */
function isFree(study: Case, exact: Row, quantity: string, row: number, period: number, claim: number): boolean {
  if (quantity === 'km') return String(exact.kind) !== 'ev' || exact.arrivals[period] < 1e-3;
  if (quantity !== 'flowPerHour' || claim < 0) return false;
  const [link, flow] = [study.links[row], exact.flowPerHour[period]];
  return Math.abs(linkTti(link, claim) - linkTti(link, flow)) <= FINE;
}
