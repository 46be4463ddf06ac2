import { perCycle } from '../../case/cycle.js';
import { groupBy, highest, lowest } from '../../lists.js';
import { chart } from '../figures/chart.js';
import { axis, BLUES, COLOURS, compose, emptyFigure, label, namedRows, titled, WIDTH } from '../figures/figure.js';
import type { Attributes, Figure, FigureOptions } from '../figures/figure.js';
import { formatNumber, percent } from '../text.js';
import { limitShares, weightOf } from './rows.js';
import type { ScenarioOutcome, ScenarioStudy } from './types.js';
import { nounOf, worstFirst } from './words.js';

const NOTHING = 'No scenario has a capacity.';
const MOST_BARS = 40;
const MOST_LIMITS = 12;
const MS_A_DAY = 86_400_000;
const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const solvedOf = (study: ScenarioStudy): ScenarioOutcome[] =>
  worstFirst(study).filter(({ capacity }) => capacity !== null);
const shareLabel = (study: ScenarioStudy): string => `Share of the ${nounOf(study)}s (%)`;
const capacityMarks = ({ capacity }: ScenarioStudy): { x: number; label: string }[] =>
  capacity === null ? [] : [{ x: capacity, label: `${formatNumber(capacity)} EVs` }];

/** In a shard, or with no room at all, there is no number to fall short of. */
const fallsShort = ({ capacity }: ScenarioStudy, { hosts }: ScenarioOutcome): boolean => capacity !== null && !hosts;

export function distribution(study: ScenarioStudy, options: FigureOptions = {}): Figure {
  const [solved, text] = [solvedOf(study), titled(study, `How many EVs each ${nounOf(study)} can host`, options)];
  if (solved.length === 0) return emptyFigure(NOTHING, text);
  const [least, most] = [solved[0].capacity!, solved.at(-1)!.capacity!];
  const width = Math.max(1, Math.ceil((most - least) / Math.min(MOST_BARS, 4 + 2 * Math.sqrt(solved.length))));
  // The capacity lies on the edge of a bar, so that no bar has scenarios on both sides of it.
  const edge = study.capacity ?? least;
  const binOf = (capacity: number): number => Math.floor((capacity - edge) / width);
  const bins = Array.from({ length: binOf(most) - binOf(least) + 1 }, (_, k) => binOf(least) + k);
  const shares = (isShort: boolean): (number | null)[] => {
    const byBin = groupBy(
      solved.filter((each) => fallsShort(study, each) === isShort),
      ({ capacity }) => binOf(capacity!),
    );
    return bins.map((bin) => 100 * weightOf(byBin.get(bin) ?? []) || null);
  };
  const figure = chart({
    ...text,
    xLabel: `EVs ${perCycle(study)}`,
    yLabel: shareLabel(study),
    x: bins.map((bin) => edge + (bin + 0.5) * width),
    series: [
      {
        name: study.capacity === null ? '' : `Hosts ${formatNumber(study.capacity)} or more`,
        kind: 'bar',
        colour: 'blue',
        y: shares(false),
      },
      ...(solved.some((each) => fallsShort(study, each))
        ? [{ name: 'Falls short', kind: 'bar', colour: 'red', y: shares(true) } as const]
        : []),
    ],
    marks: capacityMarks(study),
    stacked: true,
  });
  for (const trace of figure.data) if (trace.type === 'bar') trace.width = 0.9 * width;
  return figure;
}

export function confidence(study: ScenarioStudy, options: FigureOptions = {}): Figure {
  const [solved, text] = [solvedOf(study), titled(study, 'The more EVs, the less often they fit', options)];
  if (solved.length === 0) return emptyFigure(NOTHING, text);
  let left = weightOf(solved);
  const steps = [...groupBy(solved, ({ capacity }) => capacity!)].map(([evs, own]) => [evs, (left -= weightOf(own))]);
  const [low, high] = study.interval ?? [];
  return chart({
    ...text,
    xLabel: `EVs ${perCycle(study)}`,
    yLabel: `${nounOf(study) === 'day' ? 'Days' : 'Draws'} that can host as many (%)`,
    yRange: [0, 102],
    series: [
      ...(study.interval
        ? [
            {
              name: '95% interval',
              kind: 'region',
              colour: 'sky',
              x: [low!, high!, high!, low!],
              y: [0, 0, 102, 102],
            } as const,
          ]
        : []),
      {
        kind: 'step',
        colour: 'blue',
        x: [steps[0][0], ...steps.map(([evs]) => evs)],
        y: [100 * weightOf(solved), ...steps.map(([, share]) => Math.max(0, 100 * share))],
      },
    ],
    marks: [...capacityMarks(study), { y: 100 * study.confidence, label: `Confidence ${percent(study.confidence)}` }],
  });
}

/** The worst scenario of each date. Days with other names have no place in a calendar. */
export function datedScenarios(study: ScenarioStudy): ScenarioOutcome[] {
  const dated = worstFirst(study).filter(
    ({ day = '' }) => /^\d{4}-\d\d-\d\d$/.test(day) && Number.isFinite(Date.parse(day)),
  );
  return [...groupBy(dated, ({ day }) => day).values()].map(([worst]) => worst);
}

/** A column for each week of the year, and under each year a row for each weekday. */
function calendarPlace(day: string, years: readonly string[]): { week: number; row: number } {
  const weekday = (date: string): number => (new Date(date).getUTCDay() + 6) % 7;
  const newYear = `${day.slice(0, 4)}-01-01`;
  const week = Math.floor(((Date.parse(day) - Date.parse(newYear)) / MS_A_DAY + weekday(newYear)) / 7);
  return { week, row: 8 * years.indexOf(day.slice(0, 4)) + weekday(day) };
}

export function calendar(study: ScenarioStudy, options: FigureOptions = {}): Figure {
  const text = titled(
    study,
    `${study.draws ? 'The worst draw of each date' : 'The capacity of each day'}: darker is tighter`,
    options,
  );
  const dated = datedScenarios(study);
  if (dated.length === 0) return emptyFigure('No scenario has a date such as 2025-03-31.', text);
  const years = [...new Set(dated.map(({ day }) => day!.slice(0, 4)))].sort();
  const cells = dated.map((scenario) => ({ scenario, ...calendarPlace(scenario.day!, years) }));
  const weeks = cells.map(({ week }) => week);
  const [first, last] = [lowest(weeks), highest(weeks)];
  const grid = <T>(valueOf: (scenario: ScenarioOutcome) => T): (T | null)[][] => {
    const rows = Array.from({ length: 8 * years.length - 1 }, () => new Array<T | null>(last - first + 1).fill(null));
    for (const { scenario, week, row } of cells) rows[row][week - first] = valueOf(scenario);
    return rows;
  };
  const days = {
    type: 'heatmap',
    x0: first,
    dx: 1,
    z: grid(({ capacity }) => capacity),
    text: grid(({ day }) => label(day!)),
    hovertemplate: '%{text}: %{z:,} EVs<extra></extra>',
    hoverongaps: false,
    xgap: 2,
    ygap: 2,
    colorscale: BLUES.toReversed().map((colour, k) => [k / (BLUES.length - 1), colour]),
    colorbar: {
      title: { text: `EVs ${perCycle(study)}`, side: 'right' },
      thickness: 12,
      outlinewidth: 0,
      lenmode: 'pixels',
      len: 140,
      y: 1,
      yanchor: 'top',
      tickformat: ',d',
    },
  };
  const marks = (name: string, marker: Attributes, has: (scenario: ScenarioOutcome) => boolean): Attributes[] => {
    const own = cells.filter(({ scenario }) => has(scenario));
    const [x, y] = [own.map(({ week }) => week), own.map(({ row }) => row)];
    return own.length > 0
      ? [{ type: 'scatter', mode: 'markers', name, x, y, marker, hoverinfo: 'skip', showlegend: true }]
      : [];
  };
  const dot = { size: 7, color: COLOURS.orange, line: { color: 'white', width: 1 } };
  const isWide = last - first > 12;
  const columns = isWide
    ? MONTHS.map((name, month) => [name, 0.3 + ((month + 0.5) * 365) / 12 / 7 - 0.5])
    : [
        ...groupBy(
          cells.toSorted((a, b) => (a.scenario.day! < b.scenario.day! ? -1 : 1)),
          ({ week }) => week,
        ),
      ].map(([week, [{ scenario }]]) => [
        `${Number(scenario.day!.slice(8))} ${MONTHS[Number(scenario.day!.slice(5, 7)) - 1]}`,
        week,
      ]);
  const rows = years.flatMap((year, k) =>
    [0, 2, 4, 6].map((day) => [day === 0 ? `<b>${year}</b>  ${WEEKDAYS[day]}` : WEEKDAYS[day], 8 * k + day]),
  );
  const ticks = (named: (string | number)[][]): Attributes => ({
    ticktext: named.map(([name]) => name),
    tickvals: named.map(([, at]) => at),
    showgrid: false,
    showline: false,
    ticks: '',
  });
  const layout = {
    xaxis: axis('', { ...ticks(columns), range: [first - 0.5, Math.max(last, first + 7) + 0.5], side: 'top' }),
    yaxis: axis('', { ...ticks(rows), range: [8 * years.length - 1.5, -0.5] }),
    showlegend: true,
    legend: { orientation: 'h', x: 0, y: 0, yanchor: 'top' },
    margin: { l: 80, t: 30, b: 36 },
  };
  const data = [
    days,
    ...marks(
      `Falls short of ${formatNumber(study.capacity ?? 0)} EVs`,
      dot,
      (each) => each.capacity !== null && fallsShort(study, each),
    ),
    ...marks('Not solved', { size: 7, symbol: 'x', color: COLOURS.red }, ({ capacity }) => capacity === null),
  ];
  return compose(data, layout, { height: 66 + (8 * years.length - 1) * (years.length > 2 ? 12 : 19), ...text });
}

export function limitFrequency(study: ScenarioStudy, options: FigureOptions = {}): Figure {
  const all = limitShares(study.scenarios);
  const shown = all.slice(0, MOST_LIMITS);
  const text = titled(
    study,
    `How often each limit binds${all.length > shown.length ? `: the commonest ${shown.length} of ${all.length}` : ''}`,
    options,
  );
  if (shown.length === 0) return emptyFigure('No limit is named in any scenario.', text);
  const { yaxis, left, height } = namedRows(
    shown.map(({ limit }) => limit),
    options.width ?? WIDTH,
  );
  const bars = (name: string, colour: string, shares: number[]): Attributes => ({
    type: 'bar',
    orientation: 'h',
    name,
    x: shares.map((share) => Number((100 * share).toFixed(4))),
    y: [...shown.keys()],
    marker: { color: colour },
    hovertemplate: '%{x:.1f}%',
  });
  const short = shown.map(({ shortShare }) => (study.capacity === null ? 0 : shortShare));
  const data = [
    ...(short.some(Boolean) ? [bars('Falls short', COLOURS.red, short)] : []),
    bars(
      `Hosts ${formatNumber(study.capacity ?? 0)} or more`,
      COLOURS.blue,
      shown.map(({ share }, k) => share - short[k]),
    ),
  ];
  const layout = {
    xaxis: axis(shareLabel(study), { range: [0, 100] }),
    yaxis,
    barmode: 'stack',
    showlegend: short.some(Boolean),
    margin: { l: left },
  };
  // The legend needs the height of two rows.
  return compose(data, layout, { height: Math.max(140, height), ...text });
}
