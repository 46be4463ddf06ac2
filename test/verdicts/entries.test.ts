import { describe, expect, it } from 'vitest';
import { loadCase, replay, solve, verifyResult, type Plan, type Result } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';

const study = await loadCase(fixture('release/hamlet.xlsx'));
const own = await solve(study, { upperBound: false });
const pooled = await solve(study, { balance: 'pooled', upperBound: false });

type List = 'schedules' | 'pools' | 'prices' | 'sops' | 'generators';

function violationsWith({ case: solved, plan }: Result, list: List, entry: object) {
  const { violations } = replay(solved, { ...plan, [list]: [...plan[list], entry] } as Plan);
  return violations.map(({ kind, message }) => `${kind}: ${message.split(': ').at(-1)}`);
}

it('a saved result with a second schedule at 99 kW does not verify', async () => {
  const { verified, violations } = await verifyResult(fixture('faults/duplicate-schedule.json'));
  expect(verified).toBe(false);
  expect(violations).toContainEqual(
    expect.objectContaining({ kind: 'schedule', message: expect.stringContaining('twice') }),
  );
});

describe.each<[List, string, Result, object[]]>([
  ['schedules', 'schedule', own, [{ station: 'Z' }, { origin: 'Z' }, { arrivalPeriod: 4 }]],
  ['pools', 'schedule', pooled, [{ station: 'Z' }]],
  ['prices', 'price', own, [{ station: 'Z' }]],
  ['sops', 'sop', own, [{ id: 'Z' }]],
  ['generators', 'generator', own, [{ id: 'Z' }]],
])('an entry of %s', (list, kind, result, strays) => {
  const [entry] = result.plan[list];

  it('may not be stated twice', () => {
    expect(violationsWith(result, list, entry)).toContain(`${kind}: the plan states it twice`);
  });

  it.each(strays)('may not name what the case lacks: %j', (stray) => {
    expect(violationsWith(result, list, { ...entry, ...stray })).toContain(
      `${kind}: the case has no use for this entry`,
    );
  });
});

it("an entry of the other balance's kind is a violation", () => {
  const unused = ['schedule: the case has no use for this entry'];
  expect(violationsWith(own, 'pools', pooled.plan.pools[0])).toEqual(unused);
  expect(violationsWith(pooled, 'schedules', own.plan.schedules[0])).toEqual(unused);
});
