import { expect, it } from 'vitest';
import { buildRoadNetwork, flowLimitPerHour, linkMinutes, travelTimeIndex } from '../../src/traffic/network.js';
import { roadsOf } from './roads.js';

const linkWith = (fields = {}) => roadsOf([['a', 'b', fields]]).links[0];

it('follows the BPR curve, and turns a TTI limit into a flow', () => {
  expect(linkMinutes(linkWith(), 200)).toBeCloseTo(34, 12);
  expect(travelTimeIndex(linkWith(), 200)).toBeCloseTo(3.4, 12);
  expect(flowLimitPerHour(linkWith(), 3.4)).toBeCloseTo(200, 10);
});

it.each([
  [{ minutes: 0 }, 0],
  [{ b: 0, capacityPerHour: 0 }, 10],
  [{ power: 0 }, 11.5],
])('gives a link with %o a constant time and no limit', (fields, minutes) => {
  expect(linkMinutes(linkWith(fields), 500)).toBeCloseTo(minutes, 12);
  expect(travelTimeIndex(linkWith(fields), 500)).toBe(1);
  expect(flowLimitPerHour(linkWith(fields), 1.2)).toBe(Infinity);
});

it('refuses what would make a cost negative or undefined', () => {
  const build =
    (fields = {}, weights = {}) =>
    () =>
      buildRoadNetwork(roadsOf([['a', 'b', fields]]), weights);
  expect(build({ minutes: -1 })).toThrow('road a-b: minutes');
  expect(build({ km: NaN })).toThrow('road a-b: km');
  expect(build({ capacityPerHour: 0 })).toThrow('capacity');
  expect(build({ toll: -5 }, { tollWeight: 1 })).toThrow('road a-b: toll');
  expect(build({}, { distanceWeight: -1 })).toThrow('distance weight');
  expect(() => buildRoadNetwork({ nodes: [{ id: 'a' }], links: [linkWith()] })).toThrow('node "b"');
});
