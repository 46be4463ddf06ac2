import { expect, it } from 'vitest';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { varyCase } from '../../src/case/vary.js';
import { warningsOf } from '../../src/case/warnings.js';
import { powerFlow } from '../../src/grid/power-flow.js';
import { assignDay } from '../../src/traffic/assign-day.js';
import { assign } from '../../src/traffic/assign.js';
import { folderWith, INPUT, printedBy } from './support.js';

const village = defineCase(INPUT);
const odd = folderWith({ 'generators.csv': '', 'sops.csv': ['1.5', '1500'] });
const quiet = { onWarning: () => undefined };
const EMPTY = expect.stringMatching(/^generators.csv: it is empty/);
const KVA = expect.stringMatching(/^sops.csv, row 2, mva: .*kVA/);

it('keeps the warnings of a case through variations, each once and at its place in the files', async () => {
  const study = await loadCase(odd, quiet);
  expect(warningsOf(study)).toEqual([EMPTY, KVA]);
  expect(warningsOf(varyCase(varyCase(study, { tti: 2 }), { traffic: false }))).toEqual([EMPTY, KVA]);
  expect(warningsOf(defineCase({ ...study, buses: [...study.buses] }))).toEqual([EMPTY, KVA]);
  expect(warningsOf(village)).toEqual([]);
});

it('drops a warning that a variation mends, and adds one that it causes', async () => {
  const varied = varyCase(await loadCase(odd, quiet), { sopMva: 1, set: { 'fleet.chargerKw': 7000 } });
  expect(warningsOf(varied)).toEqual([EMPTY, expect.stringMatching(/^fleet.chargerKw: .*in W/)]);
});

it('prints the warnings of files unless they are asked for', async () => {
  expect(await printedBy(() => loadCase(odd, { settings: { sopMva: 1 } }))).toEqual([
    expect.stringMatching(/^warning: generators.csv/),
  ]);
  expect(await printedBy(() => loadCase(odd, quiet))).toEqual([]);
});

it('marks a warning as such beside an error', async () => {
  await expect(loadCase(folderWith({ 'generators.csv': '', 'sops.csv': ['1.5', '-1'] }))).rejects.toThrow(
    /^warning: generators.csv.*\nsops.csv, row 2/,
  );
});

const trip = { origin: 'a', destination: 'b' };
it.each<[RegExp, () => unknown]>([
  [/tti: loadCase ignores .*settings/, () => loadCase('tutorial', { tti: 1.2 } as object)],
  [/tti: defineCase ignores/, () => defineCase(INPUT, { tti: 1.2 } as object)],
  [/onwarning: varyCase .*did you mean "onWarning"/, () => varyCase(village, {}, { onwarning: 1 } as object)],
  [/hour: powerFlow ignores .*period/, () => powerFlow(village, { hour: 19 } as object)],
  [/qKvar: a load of powerFlow/, () => powerFlow(village, { loads: [{ bus: 2, pMw: 1, qKvar: 1 }] } as object)],
  [/fromMw: an SOP of powerFlow/, () => powerFlow(village, { sops: [{ id: '2-4', fromMw: 1 }] } as object)],
  [/tolerance: assign ignores/, () => assign(village, [{ ...trip, vehiclesPerHour: 1 }], { tolerance: 1 } as object)],
  [
    /tollWeight: assignDay ignores/,
    () => assignDay(village, [{ ...trip, vehicles: [1] }], { periodMinutes: 60, ...{ tollWeight: 1 } }),
  ],
])('warns of an ignored option: %s', async (message, action) => {
  expect(await printedBy(action)).toEqual([expect.stringMatching(message)]);
});

it('reads the pricing option as it reads any yes or no', () => {
  const plain = varyCase(village, { pricing: 'false' as never });
  expect(plain).not.toHaveProperty('pricing');
  expect(warningsOf(varyCase(plain, { pricing: true }))).toEqual([expect.stringMatching(/no pricing to turn on/)]);
  expect(warningsOf(varyCase(village, { pricing: 'maybe' as never }))).toEqual([expect.stringMatching(/ignored/)]);
});

it('takes numbers for ids', () => {
  expect(powerFlow(village, { loads: [{ bus: 4, pMw: 1 }] }).buses[3].netMw).toBeCloseTo(1.333, 12);
});
