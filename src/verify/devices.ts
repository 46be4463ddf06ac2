import type { Case } from '../case/types.js';
import type { Plan } from '../result/types.js';
import type { Findings } from './findings.js';

/** Puts power into a bus in a period. */
export type Inject = (bus: string, period: number, pMw: number, qMvar: number) => void;

/** 0 ≤ P ≤ what is available, and Q within the reactive range. */
export function replayGenerators(study: Case, plan: Plan, inject: Inject, findings: Findings): void {
  for (const { id, bus, pMw, profile, qMinMvar = 0, qMaxMvar = 0 } of study.generators) {
    const schedule = plan.generators.find((entry) => entry.id === id);
    study.profiles.times.forEach((_, period) => {
      const place = { kind: 'generator', element: id, period } as const;
      const [output, qMvar] = [schedule?.pMw[period] ?? 0, schedule?.qMvar?.[period] ?? 0];
      const part = profile === undefined ? 1 : study.profiles.series[profile][period];
      const available = pMw * part * (study.grid.generationScale ?? 1);
      findings.within(place, 'the output in MW', output, 0, available, 0.01);
      findings.within(place, 'the reactive power in Mvar', qMvar, qMinMvar, qMaxMvar, 0.01);
      inject(bus, period, output, qMvar);
    });
  }
}

/** Follows each battery through a day that must end as it began. */
export function replayBatteries(study: Case, plan: Plan, inject: Inject, findings: Findings): void {
  for (const { id, bus, mw, mwh, chargeEfficiency, dischargeEfficiency } of study.storage ?? []) {
    const { startMwh = 0, chargeMw = [], dischargeMw = [] } = plan.storage?.find((entry) => entry.id === id) ?? {};
    let storedMwh = startMwh;
    study.profiles.times.forEach((_, period) => {
      const place = { kind: 'battery', element: id, period } as const;
      const [charge, discharge] = [chargeMw[period] ?? 0, dischargeMw[period] ?? 0];
      storedMwh += ((charge * chargeEfficiency - discharge / dischargeEfficiency) * study.periodMinutes) / 60;
      findings.within(
        place,
        'the lower of charging and discharging in MW',
        Math.min(charge, discharge),
        0,
        Infinity,
        0.01,
      );
      findings.within(place, 'charging plus discharging in MW', charge + discharge, -Infinity, mw, 0.01);
      findings.within(place, 'the stored energy in MWh', storedMwh, 0, mwh, 0.01);
      inject(bus, period, discharge - charge, 0);
    });
    findings.within(
      { kind: 'battery', element: id },
      'the gain in MWh over all periods',
      storedMwh - startMwh,
      0,
      0,
      0.01,
    );
  }
}

/** P₁ + P₂ + loss₁ + loss₂ = 0 and P² + Q² ≤ S² at each end (§4.2). Gives each SOP's losses. */
export function replaySops(
  study: Case,
  plan: Plan,
  inject: Inject,
  findings: Findings,
): { id: string; lossMw: number[] }[] {
  return study.sops.map((sop) => {
    const schedule = plan.sops.find(({ id }) => id === sop.id);
    const lossMw = study.profiles.times.map((_, period) => {
      const place = { kind: 'sop', element: sop.id, period } as const;
      let [sumMw, sumMva] = [0, 0];
      for (const end of ['from', 'to'] as const) {
        const [pMw, qMvar] = [schedule?.[`${end}Mw`][period] ?? 0, schedule?.[`${end}Mvar`][period] ?? 0];
        findings.within(place, `the power at bus ${sop[end]} in MVA`, Math.hypot(pMw, qMvar), 0, sop.mva, 0.01);
        inject(sop[end], period, pMw, qMvar);
        [sumMw, sumMva] = [sumMw + pMw, sumMva + Math.hypot(pMw, qMvar)];
      }
      findings.within(place, 'the sum of both powers and losses in MW', sumMw + sop.loss * sumMva, 0, 0, 0.01);
      return sop.loss * sumMva;
    });
    return { id: sop.id, lossMw };
  });
}
