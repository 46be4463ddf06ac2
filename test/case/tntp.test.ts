import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { warningsOf } from '../../src/case/warnings.js';
import { parseTntpNetwork, parseTntpTrips } from '../../src/formats/tntp/index.js';
import { assign } from '../../src/traffic/assign.js';
import { evhost } from '../studies/support.js';
import { INPUT, NETWORK, printedBy, refusal, scratch, TRIPS } from './support.js';

it('reads links in order, with zones, tolls and parallel links', () => {
  const { nodes, links } = parseTntpNetwork(NETWORK);
  expect(nodes).toStrictEqual([{ id: '1', endOnly: true }, { id: '2', endOnly: true }, { id: '3' }, { id: '10' }]);
  expect(links.slice(1, 3)).toStrictEqual([
    { id: '3-2', from: '3', to: '2', km: 6, minutes: 0, capacityPerHour: 800, b: 0.5, power: 1.5, toll: 2.5 },
    { id: '3-2#2', from: '3', to: '2', km: 7, minutes: 8, capacityPerHour: 600, b: 0, power: 0 },
  ]);
});

it('reads trips without the empty ones', () => {
  expect(parseTntpTrips(`\ufeffA title\r${TRIPS.replaceAll('\n', '\r')}`)).toEqual([
    { origin: '1', destination: '2', vehiclesPerHour: 100.5 },
    { origin: '2', destination: '10', vehiclesPerHour: 30 },
  ]);
});

it.each<[string, RegExp]>([
  [NETWORK.replace('1000', '-1'), /row 6, capacity: must not be negative/],
  [NETWORK.replace('1000', '0'), /row 6, capacity: must be positive/],
  [NETWORK.replace('0.15', '0,15'), /row 6, b: .*decimal point/],
  [NETWORK.replace('7 8 0 0 0 0 1', '7'), /row 8: each line must hold one link/],
  [NETWORK.replace(/2 10.*/, ''), /is 4, but there are 3/],
  [
    NETWORK.replace('1 3 1000 4 5 0.15 4 0 0 1 ;', '\t1\t3\t1000\t\t5\t0.15\t4\t0\t0\t1\t;'),
    /row 6, length: a number is missing/,
  ],
  [NETWORK.replace('length time b', 'time length k'), /row 5: this header has an unusual order/],
  [TRIPS, /this is a trips file/],
])('refuses network %#', (text, message) => {
  expect(refusal(() => parseTntpNetwork(text))).toMatch(message);
});

it.each<[string, RegExp]>([
  [TRIPS.replace('2 : 100.5', '2 100.5'), /row 4: expected "destination : flow;"/],
  [TRIPS.replace('10:30', '10:'), /row 6, flow: a number is missing/],
  [TRIPS.replace('10:30', ''), /add up to 100.5/],
  [NETWORK, /is this a TNTP trips file/],
])('refuses trips %#', (text, message) => {
  expect(refusal(() => parseTntpTrips(text))).toMatch(message);
});

const HEADER = 'init_node term_node capacity length free_flow_time b power speed toll link_type ;';
/** Two routes of 10 · (1 + x / 100) minutes each, so that 100 vehicles split evenly. */
const twoRoutes = (tags = '', direct = '1 10 1 1 0 0', leg = '1 5 1 1 0 0', header = HEADER) =>
  `${tags}\n<END OF METADATA>\n~ ${header}\n1 2 100 ${direct} 1 ;\n1 4 100 ${leg} 1 ;\n4 2 100 ${leg} 1 ;\n`;
const flows = (network: string, tags = '', options = {}) =>
  assign(parseTntpNetwork(network), parseTntpTrips(`${tags}\nOrigin 1\n2 : 100;`), options).links.map(({ flow }) =>
    Number(flow.toFixed(6)),
  );
const reordered = (header: string) => twoRoutes('', '10 1 1 1 0 0', '5 3 1 1 0 0', header);

it.each<[string, string, number[]]>([
  ['a toll factor', twoRoutes('<TOLL FACTOR> 1', '1 10 1 1 0 20'), [0, 100, 100]],
  // 10 + x / 10 + 2 = 10 + (100 − x) / 10 + 4.
  ['a distance factor', twoRoutes('<DISTANCE FACTOR> 2'), [60, 40, 40]],
  ['a negative toll that has no weight', twoRoutes('', '1 10 1 1 0 -1'), [50, 50, 50]],
  ['another order', reordered(HEADER.replace('length free_flow_time', 'free_flow_time length')), [50, 50, 50]],
  [
    'another order in words',
    reordered(
      'Init node  Term node  Capacity (veh/h)  Free Flow Time (min)  Length (km)  B  Power  Speed limit  Toll  Type',
    ),
    [50, 50, 50],
  ],
  [
    'an empty speed between tabs',
    twoRoutes('<TOLL FACTOR> 1', '1 10 1 1  20').replace(/^1 2 .*/m, (line) => line.replaceAll(' ', '\t')),
    [0, 100, 100],
  ],
])('follows %s', async (_, network, expected) => {
  expect(await printedBy(() => expect(flows(network)).toEqual(expected))).toEqual([]);
});

it('applies a demand multiplier, and lets an option replace the weight of the file', () => {
  expect(flows(twoRoutes(), '<TOTAL OD FLOW> 100\n<DEMAND MULTIPLIER> 0.5')).toEqual([25, 25, 25]);
  expect(flows(twoRoutes('<TOLL FACTOR> 1', '1 10 1 1 0 20'), '', { tollWeight: 0 })).toEqual([50, 50, 50]);
});

it.each<[RegExp, string, string, number[]]>([
  [/row 7: link 2-1 .* closed/, `${twoRoutes()}2 1 100 0 inf 0.15 4 0 0 1 ;`, '', [50, 50, 50]],
  [/row 1, <TOL FACTOR>: .*did you mean "TOLL FACTOR"/, twoRoutes('<TOL FACTOR> 1'), '', [50, 50, 50]],
  [/row 4: this link has 9 cells, but others have 10/, twoRoutes('', '1 10 1 1 0'), '', [50, 50, 50]],
  [/row 4: the trip from 1 to 2 .* several matrices/, twoRoutes(), 'Origin 1\n2 : 60;', [80, 80, 80]],
  [/<TOLL FACTOR> .* are ignored/, twoRoutes(), '<TOLL FACTOR> 1', [50, 50, 50]],
])('warns %s', async (message, network, tags, expected) => {
  const warnings = await printedBy(() => expect(flows(network, tags)).toEqual(expected));
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

it('lets roads with weights be spread into a case, which says that it ignores them', () => {
  const roads = parseTntpNetwork(twoRoutes('<TOLL FACTOR> 1'));
  const [stations, evTrips] = [[{ id: 'S', node: 2, bus: 2 }], [{ origin: 1, station: 'S', share: 1 }]];
  const study = defineCase({
    ...INPUT,
    ...roads,
    stations,
    evTrips,
    fuelTrips: [{ origin: 1, destination: 2, share: 1 }],
  });
  expect(warningsOf(study)).toEqual([expect.stringMatching(/^weights: these are ignored/)]);
});

it('gives the command the weights of the trips file, unless a flag replaces them', () => {
  const [network, trips] = [scratch('.tntp'), scratch('.tntp')];
  writeFileSync(network, twoRoutes('', '1 10 1 1 0 20'));
  writeFileSync(trips, '<TOLL FACTOR> 1\nOrigin 1\n2 : 100;');
  const direct = (...flags: string[]) =>
    JSON.parse(evhost('assign', network, trips, '--json', ...flags).stdout).links[0].flow;
  expect([direct(), direct('--toll-weight', '0')]).toEqual([0, expect.closeTo(50, 6)]);
});
