import { expect, it } from 'vitest';
import { defineCase, replay, solve, type Plan } from '../../src/index.js';
import { everything } from '../support/small-cases.js';

type Mutable<T> = { -readonly [K in keyof T]: Mutable<T[K]> };

const study = everything();
const { plan } = await solve(study, { upperBound: false });

function messages(spoil: (plan: Mutable<Plan>) => unknown, subject = study) {
  const copy = structuredClone(plan) as Mutable<Plan>;
  spoil(copy);
  return replay(subject, copy).violations.map(({ kind, message }) => `${kind}: ${message}`);
}
const battery = (startMwh: number, chargeMw: number[], dischargeMw: number[]) => (plan: Mutable<Plan>) =>
  (plan.storage = [{ id: '2', startMwh, chargeMw, dischargeMw }]);

it('passes the plan as it is', () => expect(messages(() => {})).toEqual([]));

it.each([
  [
    'gives energy that it never took',
    battery(0.5, [0, 0, 0, 0, 0, 0], [0, 0, 0, 0.2, 0, 0]),
    /gain in MWh over all periods/,
  ],
  ['has no losses', battery(0.1, [0.3, 0, 0, 0, 0, 0], [0, 0, 0, 0.3, 0, 0]), /gain in MWh over all periods/],
  ['is overfull', battery(0.4, [0.2, 0, 0, 0, 0, 0], [0, 0, 0, 0.1805, 0, 0]), /stored energy/],
  ['runs below empty', battery(0, [0, 0, 0, 0, 0, 0.2], [0, 0, 0, 0.1805, 0, 0]), /stored energy/],
  ['passes its power', battery(0, [0.5, 0, 0, 0, 0, 0], [0, 0, 0.2, 0.25125, 0, 0]), /charging plus discharging/],
])('catches a battery that %s', (_, spoil, cause) => {
  expect(messages(spoil).filter((text) => text.startsWith('battery'))).toContainEqual(expect.stringMatching(cause));
});

it("catches vans that follow the cars' schedule", () => {
  const found = messages(({ schedules }) => {
    const key = ({ origin, station, mode, arrivalPeriod }: Plan['schedules'][0]) =>
      [origin, station, mode, arrivalPeriod].join();
    for (const van of schedules.filter((each) => each.class !== 'car')) {
      const { chargeKw, dischargeKw } = schedules.find((each) => each.class === 'car' && key(each) === key(van))!;
      Object.assign(van, { chargeKw, dischargeKw });
    }
  });
  expect(found).toContainEqual(expect.stringMatching(/^schedule: .*van/));
  expect(found).not.toContainEqual(expect.stringMatching(/^schedule: .*\bcar\b/));
});

it("catches a van that draws its own 30 kW from the station's 20 kW charger", () => {
  const hurry = ({ schedules }: Mutable<Plan>) => {
    const van = schedules.find((each) => each.class !== 'car' && each.station === 'B' && each.mode === 'adjustable')!;
    van.chargeKw = [30, van.chargeKw.reduce((a, b) => a + b) - 30, 0];
  };
  const ofSchedules = (texts: string[]) => texts.filter((text) => text.startsWith('schedule'));
  expect(ofSchedules(messages(hurry))).toEqual([expect.stringMatching(/30.*20/)]);
  const quick = defineCase({ ...study, stations: study.stations.map((each) => ({ ...each, chargerKw: undefined })) });
  expect(ofSchedules(messages(hurry, quick))).toEqual([]);
});

it.each([0.21, -0.11])('catches %d Mvar from a generator with a range of −0.1 to 0.2', (mvar) => {
  expect(messages(({ generators }) => (generators[0].qMvar![0] = mvar))).toContainEqual(
    expect.stringMatching(/^generator: .*reactive power/),
  );
});
