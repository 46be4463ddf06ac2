import { classesOf } from '../case/classes.js';
import { cycleNoun, perCycle } from '../case/cycle.js';
import { hasRoads } from '../case/no-roads.js';
import { baseLoads } from '../grid/loads.js';
import { groupBy, highest, total } from '../lists.js';
import { describeBinding } from '../result/describe.js';
import type { Result } from '../result/types.js';
import type { Assumption, Case } from '../case/types.js';
import { additionSentences } from './additions.js';
import { assumptionLines, assumptionLists } from './assumption-lists.js';
import { gapCaveat, loadSentence, resultCaveats } from './caveats.js';
import { axisLabel, KIND_NAMES } from './figures/sweep.js';

import type { Sweep, SweepPoint } from './sweep-types.js';
import { boundGapPercent } from './tables/result-rows.js';
import { escapeHtml, formatNumber, span, withSettings } from './text.js';
import { describeThresholds } from './thresholds.js';

/** A case, a result or a sweep in plain words, for a notebook cell, a terminal or the top of a report. */
export interface Overview {
  readonly headline: string;
  readonly paragraphs: readonly string[];
  readonly list: readonly string[];
  readonly warnings: readonly string[];
  readonly assumptions?: readonly Assumption[];
  /** The case's own description, which says if it is a reconstruction. */
  readonly description: string;
}

export const count = (n: number, one: string, many = `${one}s`): string => `${formatNumber(n)} ${n === 1 ? one : many}`;
const sum = <K extends string>(rows: readonly Record<K, number>[], key: K): string =>
  formatNumber(total(rows.map((row) => row[key])));

function capped(items: readonly string[], most: number): string[] {
  return items.length > most + 1 ? [...items.slice(0, most), `… and ${items.length - most} more`] : [...items];
}

function roadLimits({ roads: { traffic, ttiMax, ttiAllowance, ttiOf = 'link' }, links }: Case): string {
  if (!traffic) return 'traffic is not counted';
  const [own, none] = ['number', 'string'].map(
    (type) => links.filter((link) => ttiOf === 'link' && typeof link.ttiMax === type).length,
  );
  return [
    `TTI limit ${ttiMax}${{ link: '', trip: ' on each trip', network: ' on the whole network' }[ttiOf]}`,
    own > 0 && `a limit of its own on ${count(own, 'link')}`,
    none > 0 && `none on ${count(none, 'link')}`,
    ttiAllowance !== undefined && `or ${formatNumber(100 * ttiAllowance)}% above the index with no EVs if that is more`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function caseOverview(c: Case): Overview {
  const { times } = c.profiles;
  const peakMw = highest(times.map((_, t) => total([...baseLoads(c, t).pMw])));
  const { sops, generators, storage } = c;
  const grid = [
    count(c.buses.length, 'bus', 'buses'),
    count(c.lines.length, 'line'),
    c.ties && count(c.ties.length, 'open tie'),
    count(c.substations.length, 'substation'),
    sops.length > 0 ? `${count(sops.length, 'SOP')} of ${sum(sops, 'mva')} MVA in all` : 'no SOPs',
    generators.length > 0 && count(generators.length, 'generator'),
    storage &&
      `${count(storage.length, 'battery', 'batteries')} of ${sum(storage, 'mw')} MW and ${sum(storage, 'mwh')} MWh in all`,
  ].filter(Boolean);
  const roads = `${count(c.nodes.length, 'node')}, ${count(c.links.length, 'one-way link')}; ${roadLimits(c)}`;
  const classes = classesOf(c);
  const chargerKw = classes.flatMap(({ fleet }) =>
    c.stations.map((s) => Math.min(fleet.chargerKw, s.chargerKw ?? Infinity)),
  );
  const list = [
    `Grid: ${grid.join(', ')}; peak load ${formatNumber(peakMw)} MW`,
    ...(hasRoads(c) ? [`Roads: ${roads}`] : []),
    ...(c.vehicles
      ? [`Vehicles: ${classes.map(({ id, share }) => `${formatNumber(100 * share)}% ${id}`).join(', ')}`]
      : []),
    `Charging: ${count(c.stations.length, 'station')} with chargers of ${span(chargerKw, 'kW')}; ${c.fleet.balance} balance; ${c.fleet.stationChoice === 'free' ? 'drivers can be sent to any station' : c.pricing ? 'prices can move drivers' : 'no pricing'}`,
    `${cycleNoun(c) === 'day' ? 'Day' : 'Cycle'}: ${count(times.length, 'period')} of ${c.periodMinutes} minutes`,
  ];
  return {
    headline: `Case ${c.name}`,
    paragraphs: [],
    list,
    warnings: [],
    description: c.description,
    assumptions: c.assumptions,
  };
}

export function resultOverview(result: Result, mostLimits: number): Overview {
  const { case: c, capacity, evs, upperBound, binding } = result;
  const cost = `The ${cycleNoun(c)} costs ${formatNumber(result.costs.total)} ${c.currency}.`;
  const gap = boundGapPercent(result);
  const replay = result.verified
    ? 'Verified: the plan keeps every limit in an exact replay.'
    : 'NOT verified: the plan breaks a limit in the exact replay.';
  const bound =
    upperBound === null
      ? ''
      : ` No plan hosts more than ${formatNumber(Math.ceil(upperBound))}${gap === null ? '' : ` (${gap.toFixed(2)}% more)`}.${result.certified ? ' That gap is certified.' : ''}`;
  return {
    headline: `${withSettings(c.name, result.settings)} ${evs === undefined ? 'hosts' : 'has room for a fleet of'} ${count(evs ?? capacity, 'EV')} ${perCycle(c)}`,
    paragraphs: [
      evs === undefined
        ? `${replay}${bound} ${cost}`
        : `${replay} ${cost} The capacity is ${count(capacity, 'EV')}.${bound}`,
      ...loadSentence(result),
      ...additionSentences(result),
      ...(binding.length > 0
        ? [
            `What limits ${result.objective ? 'the objective' : evs === undefined ? 'it' : 'the capacity'}, the most influential first:`,
          ]
        : []),
    ],
    list: capped(binding.map(describeBinding), mostLimits),
    warnings: [...resultCaveats(result), ...result.warnings],
    assumptions: c.assumptions,
    description: c.description,
  };
}

/** Runs of points with the same kinds of limit along a single axis; over two axes, how often each set binds. */
function stretches({ axes, points }: Sweep): string[] {
  const words = (point: SweepPoint): string => {
    if (point.capacity === null) return 'no capacity';
    const kinds = [...new Set(point.binding.map(({ kind }) => KIND_NAMES[kind]))];
    return kinds.length === 0
      ? 'no limit is named'
      : `limited by ${kinds.join(', ').toLowerCase().replace('sop', 'SOP')}`;
  };
  if (axes.length !== 1)
    return [...groupBy(points, words)].map(([text, own]) => `At ${count(own.length, 'point')}: ${text}`);
  const { name } = axes[0];
  const sorted = points.toSorted((a, b) => a.settings[name] - b.settings[name]);
  const starts = [...sorted.keys()].filter((i) => i === 0 || words(sorted[i]) !== words(sorted[i - 1]));
  return starts.map((start, k) => {
    const ends = new Set(
      [start, (starts[k + 1] ?? sorted.length) - 1].map((i) => +sorted[i].settings[name].toPrecision(10)),
    );
    return `${axisLabel(name)} ${[...ends].join(' to ')}: ${words(sorted[start])}`;
  });
}

export function sweepOverview(sweep: Sweep): Overview {
  const solved = sweep.points.filter(({ capacity }) => capacity !== null);
  const capacities = solved.map(({ capacity }) => capacity!);
  const planned = sweep.axes.reduce((product, { values }) => product * values.length, 1);
  const unverified = solved.filter(({ verified }) => !verified).length;
  const name = withSettings(sweep.caseName, sweep.settings);
  return {
    headline:
      solved.length > 0
        ? `${name} hosts ${span(capacities)} EVs ${perCycle(sweep)}`
        : `${name} has no capacity at any point`,
    paragraphs: [
      `${count(sweep.points.length, 'point')} over ${sweep.axes.map(({ name }) => axisLabel(name)).join(' and ')}.`,
      ...capped(describeThresholds(sweep), 12),
    ],
    list: capped(stretches(sweep), 12),
    warnings: [
      ...(sweep.points.length < planned ? [`Only ${sweep.points.length} of the ${planned} points are here.`] : []),
      ...(unverified > 0 ? [`NOT verified: ${count(unverified, 'point')}.`] : []),
      ...gapCaveat(solved),
      ...(sweep.warnings ?? []),
    ],
    description: sweep.description,
    assumptions: sweep.assumptions,
  };
}

export function overviewHtml(
  { headline, paragraphs, list, warnings, description, assumptions }: Overview,
  heading: 'h1' | 'strong',
): string {
  const tagged = (tag: string, text: string): string => `<${tag}>${escapeHtml(text)}</${tag}>`;
  return [
    heading === 'h1' ? tagged('h1', headline) : `<p>${tagged(heading, headline)}</p>`,
    ...(description ? [`<p>${tagged('em', description)}</p>`] : []),
    ...paragraphs.map((text) => tagged('p', text)),
    ...(list.length > 0 ? ['<ul>', ...list.map((text) => tagged('li', text)), '</ul>'] : []),
    ...warnings.map((text) => `<p class="warning"><b>Warning:</b> ${escapeHtml(text)}</p>`),
    ...assumptionLists(assumptions).flatMap(({ heading, texts }) => [
      `<p>${tagged('b', heading)}</p>`,
      '<ul>',
      ...texts.map((text) => tagged('li', text)),
      '</ul>',
    ]),
  ].join('\n');
}

export const overviewText = ({ headline, paragraphs, list, warnings, description, assumptions }: Overview): string =>
  [
    headline,
    description,
    ...paragraphs,
    ...list.map((text) => `- ${text}`),
    ...warnings.map((text) => `Warning: ${text}`),
    ...assumptionLines(assumptions),
  ]
    .filter(Boolean)
    .join('\n');
