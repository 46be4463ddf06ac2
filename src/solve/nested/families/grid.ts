import { profileFactor } from '../../../grid/loads.js';
import type { System } from '../../../model/system.js';
import { gridLimits } from '../../../model/grid-limits.js';
import type { Facets } from '../facets.js';
import { table, type Model, type Row, type Term } from '../model.js';
import type { Stations } from './charging.js';

/** The columns of the branch-flow model at one bus in one period, and its two balances. A substation has no `l`. */
export interface BusVariables {
  readonly p: number;
  readonly q: number;
  readonly v: number;
  readonly l: number;
  readonly activeBalance: Row;
  readonly reactiveBalance: Row;
}

/** By period and bus. */
export type GridVariables = readonly (readonly BusVariables[])[];

/** One converter of an SOP, as sums over its columns. */
export interface Converter {
  readonly mw: readonly Term[];
  readonly mvar: readonly Term[];
  readonly mva: readonly Term[];
}

/**
 * The branch-flow equations (§4.2), for the line from i to j:
 *
 *     P = pⱼ + Σ P(children) + r·l        Q = qⱼ + Σ Q(children) + x·l        vⱼ = vᵢ − 2(r·P + x·Q) + (r² + x²)·l
 */
export function addBranchFlow(model: Model, system: System, stations: Stations): GridVariables {
  const { parent, r, x, g, b, parentTapSquared, ownTapSquared } = system.grid;
  const buses = table(system.periods, parent.length, (period, bus): BusVariables => {
    const at = `${bus} ${period}`;
    const [p, q] = ['P', 'Q'].map((name) => model.column(`${name} ${at}`, -Infinity));
    const [v, l] = [model.column(`v ${at}`), parent[bus] < 0 ? -1 : model.column(`l ${at}`)];
    const [pMw, qMvar] = [system.baseLoads[period].pMw[bus], system.baseLoads[period].qMvar[bus]];
    const activeBalance = model.row(`active balance ${at}`, pMw, pMw, [p, 1], [v, -g[bus]]);
    const reactiveBalance = model.row(`reactive balance ${at}`, qMvar, qMvar, [q, 1], [v, b[bus]]);
    return { p, q, v, l, activeBalance, reactiveBalance };
  });
  buses.forEach((byBus, period) => {
    system.stationBus.forEach((bus, station) => byBus[bus].activeBalance.add(stations.mw[station][period], -1));
    byBus.forEach(({ p, q, v, l, activeBalance, reactiveBalance }, bus) => {
      if (parent[bus] < 0) return;
      const above = byBus[parent[bus]];
      activeBalance.add(l, -r[bus]);
      reactiveBalance.add(l, -x[bus]);
      above.activeBalance.add(p, -1);
      above.reactiveBalance.add(q, -1);
      const drop: Term[] = [
        [p, 2 * r[bus]],
        [q, 2 * x[bus]],
        [l, -(r[bus] ** 2 + x[bus] ** 2)],
      ];
      model.row(
        `voltage drop ${bus} ${period}`,
        0,
        0,
        [v, 1 / ownTapSquared[bus]],
        [above.v, -1 / parentTapSquared[bus]],
        ...drop,
      );
    });
  });
  return buses;
}

/** Each substation holds its voltage, and every limit of the grid holds (§4.2). */
export function addGridLimits(model: Model, system: System, buses: GridVariables): void {
  const limits = gridLimits(system);
  buses.forEach((byBus, period) => {
    system.case.substations.forEach(({ voltagePu }, feeder) => {
      Object.assign(model.columns[byBus[system.grid.feeders[feeder][0]].v], {
        lower: voltagePu ** 2,
        upper: voltagePu ** 2,
      });
    });
    limits.forEach(({ named, quantity, sign, value, perUnit }, index) => {
      if (named.kind === 'voltage' && system.grid.parent[quantity[0].bus] < 0) return;
      const terms = quantity.map(({ variable, bus, factor }): Term => [byBus[bus][variable], sign * factor]);
      model.tag(
        model.row(`limit ${index} ${period}`, -Infinity, sign * value, ...terms),
        { ...named, period },
        perUnit,
      );
    });
  });
}

/**
 * The second-order cone (§5.1): ‖(2P, 2Q, l − v)‖ ≤ l + v, which is l ≥ P²/v + Q²/v.
 * HiGHS has no cones, so each term stands on its tangents: P²/v ≥ 2a·P − a²·v for any a.
 */
export function addCones(model: Model, { grid }: System, buses: GridVariables, facets: Facets): void {
  buses.forEach((byBus, period) =>
    byBus.forEach(({ p, q, l }, bus) => {
      if (l < 0) return;
      const sending = byBus[grid.parent[bus]].v;
      // A plane alone dips below 0 far from where it touches, and the iterate must be free to go there.
      const [least, most] = facets.pinned[period].has(bus) ? [-Infinity, 0] : [0, Infinity];
      const activePart = model.column(`lP ${bus} ${period}`, least);
      model.columns[l].lower = least;
      const halves: [number, Term[]][] = [
        [p, [[activePart, 1]]],
        [
          q,
          [
            [l, 1],
            [activePart, -1],
          ],
        ],
      ];
      halves.forEach(([power, part], half) => {
        for (const a of facets.tangents[period][bus][half]) {
          const name = `cone ${bus} ${period} ${half} ${a}`;
          model.row(name, 0, most, ...part, [power, -2 * a], [sending, (a * a) / grid.parentTapSquared[bus]]);
        }
      });
    }),
  );
}

/**
 * SOPs (§4.2): P₁ + P₂ + loss₁ + loss₂ = 0, and P² + Q² ≤ S² at each end, with loss = k·√(P² + Q²).
 * Each circle is a polygon inside it, with a column for the apparent power in the direction of each corner.
 * The converters come back by period and SOP, the `from` end first.
 */
export function addSops(
  model: Model,
  { case: study, grid, periods }: System,
  buses: GridVariables,
  facets: Facets,
): Converter[][][] {
  return table(periods, study.sops.length, (period, index) => {
    const { id, from, to, mva, loss } = study.sops[index];
    const balance = model.row(`SOP balance ${index} ${period}`, 0, 0);
    return [from, to].map((bus, end) => {
      const { activeBalance, reactiveBalance } = buses[period][grid.busIndex.get(bus)!];
      const rating = model.row(`SOP rating ${index} ${end} ${period}`, -Infinity, mva);
      if (mva > 0) model.tag(rating, { kind: 'sop', element: id, limit: 'mva', bound: mva, period }, 1);
      const converter = { mw: [] as Term[], mvar: [] as Term[], mva: [] as Term[] };
      for (const angle of mva > 0 ? facets.corners[period][index][end] : []) {
        const column = model.column(`SOP ${index} ${end} ${period} ${angle}`);
        rating.add(column, 1);
        balance.add(column, Math.cos(angle) + loss);
        activeBalance.add(column, Math.cos(angle));
        reactiveBalance.add(column, Math.sin(angle));
        converter.mw.push([column, Math.cos(angle)]);
        converter.mvar.push([column, Math.sin(angle)]);
        converter.mva.push([column, 1]);
      }
      return converter;
    });
  });
}

/** 0 ≤ P ≤ what is available. The columns come back by period and generator. */
export function addGenerators(model: Model, { case: study, grid, periods }: System, buses: GridVariables): number[][] {
  return table(periods, study.generators.length, (period, index) => {
    const { id, bus, pMw, profile } = study.generators[index];
    const factor = profileFactor(study, profile, period);
    const column = model.column(`generator ${index} ${period}`, 0, pMw * factor);
    model.tag(column, { kind: 'generator', element: id, limit: 'p_mw', bound: pMw, period }, factor);
    buses[period][grid.busIndex.get(bus)!].activeBalance.add(column, 1);
    return column;
  });
}

/** The increasingly tight linear cuts (§5.2): l ≤ (P² + Q²)/v of the iterate before. `caps` is by period and bus. */
export function addLinearCuts(
  model: Model,
  buses: GridVariables,
  caps: readonly Float64Array[],
  price: (bus: number) => number,
): void {
  buses.forEach((byBus, period) =>
    byBus.forEach(({ l }, bus) => {
      if (l < 0) return;
      // A cut may be passed at a price, since the last flows need not be possible after the other layer has moved.
      const excess = model.column(`past ITLC ${bus} ${period}`, 0, Infinity, price(bus));
      model.row(`ITLC ${bus} ${period}`, -Infinity, caps[period][bus], [l, 1], [excess, -1]);
    }),
  );
}
