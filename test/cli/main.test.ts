import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { evhost, scratch } from '../studies/support.js';
import { byHandPath } from '../support/by-hand.js';

const road = byHandPath('road');

function edited(file: string, text: string) {
  const folder = scratch();
  cpSync(road, folder, { recursive: true });
  writeFileSync(join(folder, file), text);
  return folder;
}

it('prints the capacity, its limit, the costs and the indices, with progress on standard error', () => {
  const { status, stdout, stderr } = evhost('solve', road);
  expect(status).toBe(0);
  for (const text of [
    '600 EVs a day',
    'Road 1-2 is at its travel time index limit of 1.15',
    '97,200',
    'Voltage deviation',
  ]) {
    expect(stdout).toContain(text);
  }
  expect(stderr).toContain('capacity: pass 1');
});

it.each([
  [['--tti', '3.4'], 1200],
  [['--set', 'roads.fuelPerEv=1', '--set', 'name=other'], 1200],
  [['--no-traffic', '--balance', 'pooled'], 3200],
])('applies %j', (flags, capacity) => {
  expect(JSON.parse(evhost('solve', road, '--json', ...flags).stdout)).toMatchObject({
    capacity,
    verified: true,
    method: 'fast',
  });
});

it('lets a flag mend a case that is not valid as saved', () => {
  const slow = edited('roads.csv', 'from,to,km,minutes,capacity\n1,2,10,130,100\n');
  expect(evhost('solve', slow).status).toBe(2);
  expect(JSON.parse(evhost('solve', slow, '--no-traffic', '--json').stdout).capacity).toBe(3200);
});

it.each([
  [['solve'], 'missing required argument'],
  [['solve', 'tutorail'], 'tutorial'],
  [['solve', road, '--tti', 'high'], 'Give a number'],
  [['solve', road, '--set', 'fleet.chargerKW=3'], 'chargerKw'],
  [['solve', road, '--alpha', '0.3'], 'nested'],
  [['solve', road, '--time-limit', '0'], 'time limit'],
  [['powerflow', road, '--period', '25:00'], 'no period starts'],
  [['slove'], 'solve'],
])('ends %j with status 2 and no stack trace', (args, cause) => {
  const { status, stderr } = evhost(...args);
  expect(status).toBe(2);
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it('ends with status 3 and the element, period and margin when the empty day breaks a limit', () => {
  const { status, stdout, stderr } = evhost(
    'solve',
    edited('substations.csv', 'bus,voltage_pu,p_max_mw\n1,1.05,5\n'),
    '--json',
  );
  expect(status).toBe(3);
  expect(stderr).toMatch(/substation 1 is at 6 MW at \d\d:00, 1 MW past its power limit of 5 MW/);
  expect(JSON.parse(stdout)).toMatchObject({ error: { type: 'InfeasibleError', element: '1', margin: 1 } });
});

it('runs the power flow of a period', () => {
  const flow = JSON.parse(evhost('powerflow', 'tutorial', '--period', '3:00', '--json').stdout);
  expect(flow.buses[1]).toMatchObject({ id: '2', netMw: expect.closeTo(0.72, 12) });
  expect(flow.substations[0].pMw + flow.substations[1].pMw).toBeCloseTo(0.6 * 3.6 + flow.lossMw, 9);
});

it('operates a given fleet, and ends with status 3 and what breaks if it does not fit', () => {
  const fits = evhost('solve', road, '--evs', '300');
  expect(fits.stdout).toMatch(/A fleet of 300 EVs a day fits[^]*Hosting capacity: 600 EVs/);
  const { status, stdout, stderr } = evhost('solve', road, '--evs', '1200', '--json');
  expect(status).toBe(3);
  expect(stderr).toMatch(/road 1-2 at \d\d:00: the travel time index is 3.4\d*, above the limit of 1.15/);
  expect(JSON.parse(stdout)).toMatchObject({ capacity: 600, error: { kind: 'road', element: '1-2' } });
});
