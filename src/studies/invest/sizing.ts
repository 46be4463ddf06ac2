import type { Case } from '../../case/types.js';
import { mostLoad } from '../../fleet/queue.js';
import { groupBy, top, total } from '../../lists.js';
import { linear, nameOf, type Expression, type Operand } from '../../lp/algebra.js';
import { collectConstraints } from '../../model/constraints.js';
import type { NestedModel } from '../../model/own-model.js';
import { buildSystem } from '../../model/system.js';
import type { Constraint, Result } from '../../result/types.js';
import { isRating, reinforced, roundedDown, type Sizes } from './build.js';
import type { Site } from './candidates.js';

/* The sizes of the sites as variables of one solve. The dual value of the row that holds a size is its slope. */

/** Some sizes are held, and the solve chooses the others. Lines and roads are always held. */
export interface Sizing {
  readonly sizes: Sizes;
  /** The positions of the sites that the solve sizes, and what they may cost together beside their fixed costs. */
  readonly free: readonly number[];
  readonly money: number;
  /**
   * `shortfall` finds the least by which all held sizes must grow for any operation to be feasible, as a part of each `max`.
   * `whole` counts the steps and the fixed costs of the free sites exactly, and `relaxed` counts them in proportion.
   */
  readonly aim?: 'shortfall' | 'whole' | 'relaxed';
}

const [HELD, MONEY, SIZE] = ['candidate held', 'candidates budget', 'candidateSize'];

/** A variable may pass its `max`, so that a row holds it there and has the dual value. */
const spanOf = ({ max }: Site): number => max || 1;
const moneySpanOf = (sites: readonly Site[], { free, money }: Sizing): number =>
  Math.max(money, total(free.map((k) => sites[k].cost * sites[k].max))) || 1;
const mostOf = (site: Site): number => (site.kind === 'chargers' ? site.max + 1 : 1.05 * spanOf(site));

/** The case with every rating at its most, and the additions that hold them down. */
export function withSizesAsVariables(
  study: Case,
  sites: readonly Site[],
  sizing: Sizing,
  own?: readonly Constraint[],
): { study: Case; constraints: Constraint[] } {
  const largest = reinforced(
    study,
    sites,
    sites.map((site, k) => (isRating(site) ? mostOf(site) : sizing.sizes[k])),
  );
  const add = (model: NestedModel): void =>
    rateBySizes(model, study, sites, sizing.sizes, addSizes(model, sites, sizing));
  return { study: largest, constraints: collectConstraints(buildSystem(largest), own, add) };
}

function addSizes(model: NestedModel, sites: readonly Site[], sizing: Sizing): Map<Site, Operand> {
  const { sizes, free, money, aim } = sizing;
  // `binding` weighs a limit by its bound, and would leave out one near 0. With this on both sides, each is 1 or more.
  const one = model.variable('candidateOne', [], { min: 1, max: 1 });
  const shortfall = aim === 'shortfall' ? model.variable('candidateShortfall', [], { max: 2 }) : 0;
  const [variables, spent] = [new Map<Site, Operand>(), [] as Expression[]];
  for (const [k, site] of sites.entries()) {
    if (!isRating(site)) continue;
    const [at, isFree] = [[`${k}`], free.includes(k)];
    const size = model.variable(SIZE, at, { max: mostOf(site) });
    variables.set(site, size);
    model.require(
      HELD,
      at,
    )`${one} + ${size} / ${spanOf(site)} - ${shortfall} <= ${1 + (isFree ? site.max : sizes[k]) / spanOf(site)}`;
    if (isFree) spent.push(linear`${site.cost} * ${size}`);
    if (!isFree || !aim) continue;
    const integer = aim === 'whole';
    if (site.step) {
      const steps = model.variable('candidateSteps', at, { max: Math.round(site.max / site.step), integer });
      model.require('candidate steps', at)`${size} = ${site.step} * ${steps}`;
    }
    if (site.fixedCost > 0) {
      const built = model.variable('candidateBuilt', at, { max: 1, integer });
      model.require('candidate site', at)`${size} <= ${site.max} * ${built}`;
      spent.push(linear`${site.fixedCost} * ${built}`);
    }
  }
  const unit = moneySpanOf(sites, sizing);
  if (spent.length > 0) model.require(MONEY)`${one} + ${spent} / ${unit} <= ${1 + money / unit}`;
  if (aim === 'shortfall') model.minimise(shortfall);
  return variables;
}

/** `study` is the case with nothing built. Several sites may add to one element. */
function rateBySizes(
  model: NestedModel,
  study: Case,
  sites: readonly Site[],
  sizes: Sizes,
  variables: ReadonlyMap<Site, Operand>,
): void {
  const [newSops, newBatteries] = [
    model.case.sops.slice(study.sops.length),
    (model.case.storage ?? []).slice(study.storage?.length ?? 0),
  ];
  const idOf = ({ kind, elements }: Site): string =>
    elements[0] ?? (kind === 'sop' ? newSops : newBatteries).shift()!.id;
  const rated = sites.filter(isRating).map((site) => ({ site, id: idOf(site) }));
  for (const own of groupBy(rated, ({ site, id }) => `${site.kind} ${id}`).values()) {
    const [{ site, id }, added] = [own[0], own.map((each) => variables.get(each.site)!)];
    const within = (used: Operand, stated: number = 0, ...at: string[]): void =>
      model.require('candidate rating', [site.kind, id, ...at])`${used} <= ${stated} + ${added}`;
    if (site.kind === 'sop') within(model.rating('sop', id, 'mva'), study.sops.find((sop) => sop.id === id)?.mva);
    else if (site.kind === 'substation')
      within(model.rating('substation', id, 'p_max_mw'), study.substations.find(({ bus }) => bus === id)!.pMaxMw);
    else if (site.kind === 'battery') {
      within(model.rating('battery', id, 'mwh'));
      within(linear`${site.hours} * ${model.rating('battery', id, 'mw')}`, 0, 'power');
    } else {
      // A rating of chargers would be an integer variable, and branching loses the dual value.
      const { chargers, maxQueueShare } = study.stations.find((station) => station.id === id)!;
      // A limit on the queue keeps some chargers free. That number is exact at the held size, and only grows beyond it.
      const held = chargers! + total(own.map((each) => sizes[sites.indexOf(each.site)]));
      const keptFree = maxQueueShare === undefined ? 0 : held - mostLoad(held, maxQueueShare);
      for (const time of model.times) within(model.chargersInUse(id, time), chargers! - keptFree, time);
    }
  }
}

/** Without what is only the solver's tolerance, so that they are short and keep the budget. */
export function chosenSizes(sites: readonly Site[], { sizes, free, money }: Sizing, { plan }: Result): number[] {
  const valueOf = (k: number): number => plan.variables!.find(({ name }) => name === nameOf(SIZE, [`${k}`]))!.value;
  const tidied = (size: number, max: number): number =>
    size < 1e-6 * max ? 0 : size > 0.999 * max ? max : Number(size.toPrecision(5));
  const solved = sizes.map((size, k) => (free.includes(k) ? tidied(valueOf(k), sites[k].max) : size));
  const over = total(free.map((k) => sites[k].cost * solved[k])) - money;
  if (over <= 1e-12 * money) return solved;
  const givers = free.filter((k) => solved[k] < sites[k].max && sites[k].cost * solved[k] > over);
  const [dearest] = top(givers.length > 0 ? givers : free, 1, (k) => sites[k].cost * solved[k]);
  return solved.with(dearest, roundedDown(solved[dearest] - over / sites[dearest].cost));
}

/** What one more unit of a site that is a rating gains. */
export function ratingSlope(sites: readonly Site[], k: number, sizing: Sizing, { binding }: Result): number {
  const dualOf = (name: string): number =>
    binding.find(({ kind, element }) => kind === 'constraint' && element === name)?.shadowPrice ?? 0;
  const held = dualOf(nameOf(HELD, [`${k}`])) / spanOf(sites[k]);
  const shared = sizing.free.includes(k) ? (dualOf(MONEY) * sites[k].cost) / moneySpanOf(sites, sizing) : 0;
  return held + shared;
}
