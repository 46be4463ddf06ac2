import { expect, it } from 'vitest';
import { parseTntpNetwork, parseTntpTrips } from '../../src/case/tntp.js';
import { NETWORK, refusal, TRIPS } from './support.js';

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
  [NETWORK.replace('7 8 0 0', '7'), /row 8: each line must hold one link/],
  [NETWORK.replace(/2 10.*/, ''), /is 4, but there are 3/],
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
