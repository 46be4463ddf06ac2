import type { Case } from '../case/types.js';
import type { Constraint, ConstraintTerm, Costs, Operation, Plan } from '../result/types.js';
import type { Findings } from './findings.js';

type Place = Omit<ConstraintTerm, 'factor'>;

const row = <T extends { readonly id: string }>(rows: readonly T[] | undefined, id?: string): T | undefined =>
  rows?.find((each) => each.id === id);

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** The user's additions to the model, read on the plan and on as much of its physics as has been replayed. */
export class Additions {
  /** The replay fills these in as it goes. */
  readonly known: { -readonly [Part in keyof Operation]?: Operation[Part] } & { costs?: Costs } = {};
  private readonly values: ReadonlyMap<string, number>;
  private readonly sums: readonly Constraint[];

  constructor(
    private readonly study: Case,
    private readonly plan: Plan,
    private readonly constraints: readonly Constraint[],
  ) {
    this.values = new Map(plan.variables?.map(({ name, value }) => [name, value]));
    this.sums = constraints.filter(({ role }) => role === 'sum');
  }

  /** Each amount that the user adds to the sums of one family. */
  addedTo(family: Place['variable']): { id: string; period: number; amount: number }[] {
    return this.sums
      .filter(({ addsTo }) => addsTo?.variable === family)
      .map((each) => ({ id: each.addsTo!.id ?? '', period: each.addsTo!.period ?? 0, amount: this.total(each) }));
  }

  get objective(): number | undefined {
    const objective = this.constraints.findLast(({ role }) => role === 'maximise' || role === 'minimise');
    return objective && this.total(objective);
  }

  /** A row's tolerance is a fraction of its bound, or of its largest term. */
  check(findings: Findings): void {
    for (const constraint of this.constraints) {
      const { name, role, terms, min = -Infinity, max = Infinity } = constraint;
      if (role === 'variable') this.checkVariable(constraint, findings);
      if (role !== undefined) continue;
      const parts = terms.map((term) => term.factor * this.valueOf(term));
      const size = parts.reduce((most, part, k) => Math.max(most, Math.abs(part), 0.1 * Math.abs(terms[k].factor)), 0);
      const [period, ...others] = new Set(terms.flatMap((term) => term.period ?? []));
      const place = {
        kind: 'constraint',
        element: name,
        ...(others.length === 0 && period >= 0 && { period }),
      } as const;
      findings.within(place, 'the sum of its terms', sum(parts), min, max, size);
    }
  }

  private checkVariable(
    { name, min = -Infinity, max = Infinity, integer, rates }: Constraint,
    findings: Findings,
  ): void {
    const [place, value] = [{ kind: 'constraint', element: name } as const, this.values.get(name)];
    if (value === undefined) return findings.add(place, 1, 'the plan gives this variable no value');
    findings.within(place, 'its value', value, min, max, 0.01);
    if (integer && !Number.isInteger(value)) findings.add(place, 1, `its value is ${value}, which is not whole`);
    if (!rates) return;
    const { sops, storage, generators, substations, stations } = this.study;
    const stated: Partial<Record<typeof rates.limit, number>> = {
      mva: row(sops, rates.element)?.mva,
      mw: row(storage, rates.element)?.mw,
      mwh: row(storage, rates.element)?.mwh,
      p_mw: row(generators, rates.element)?.pMw,
      p_max_mw: substations.find(({ bus }) => bus === rates.element)?.pMaxMw,
      max_kw: row(stations, rates.element)?.maxKw,
      chargers: row(stations, rates.element)?.chargers,
    };
    findings.within(place, "the case's rating", stated[rates.limit] ?? Infinity, value, value, 0.01);
  }

  private total({ terms, constant = 0 }: Constraint): number {
    return constant + sum(terms.map((term) => term.factor * this.valueOf(term)));
  }

  /** Not a number, and so a violation, where the place does not exist. */
  private valueOf({ variable, id, end = 'from', period: t = 0 }: Place): number {
    const { study, plan, known } = this;
    const converter = (unit: 'Mw' | 'Mvar'): number => row(plan.sops, id)?.[`${end}${unit}`][t] ?? NaN;
    const besideLoad = (net: 'netMw' | 'netMvar', load: 'pMw' | 'qMvar'): number | undefined => {
      const bus = row(study.buses, id);
      const { loadScale = 1 } = study.grid;
      return bus && row(known.buses, id)![net][t] - bus[load] * loadScale * study.profiles.series[bus.profile][t];
    };
    const values: Record<Place['variable'], () => number | undefined> = {
      vehicles: () => plan.vehicles,
      cost: () => known.costs?.total,
      own: () => this.values.get(id!),
      stationKw: () => row(known.stations, id)?.netKw[t],
      chargersInUse: () => row(known.stations, id)?.chargersInUse[t],
      sopMw: () => converter('Mw'),
      sopMvar: () => converter('Mvar'),
      converterMva: () => Math.hypot(converter('Mw'), converter('Mvar')),
      generatorMw: () => row(plan.generators, id)?.pMw[t],
      generatorMvar: () => row(plan.generators, id)?.qMvar?.[t],
      batteryChargeMw: () => row(plan.storage, id)?.chargeMw[t],
      batteryDischargeMw: () => row(plan.storage, id)?.dischargeMw[t],
      batteryMwh: () => this.storedMwh(id!, t),
      busMw: () => known.buses && besideLoad('netMw', 'pMw'),
      busMvar: () => known.buses && besideLoad('netMvar', 'qMvar'),
      substationMw: () => row(known.substations, id)?.pMw[t],
      substationMvar: () => row(known.substations, id)?.qMvar[t],
      lineMw: () => row(known.lines, id)?.pMw[t],
      lineMvar: () => row(known.lines, id)?.qMvar[t],
      lineLossMw: () => known.lines && sum(known.lines.map(({ amps }, k) => 3e-6 * study.lines[k].rOhm * amps[t] ** 2)),
      voltageSquaredPu: () => (row(known.buses, id)?.voltagePu[t] ?? NaN) ** 2,
    };
    return (Object.hasOwn(values, variable) ? values[variable]() : undefined) ?? NaN;
  }

  private storedMwh(id: string, period: number): number | undefined {
    const [battery, schedule] = [row(this.study.storage, id), row(this.plan.storage, id)];
    if (!battery || !schedule) return undefined;
    const [chargedMw, dischargedMw] = [schedule.chargeMw, schedule.dischargeMw].map((mw) =>
      sum(mw.slice(0, period + 1)),
    );
    const gainMw = chargedMw * battery.chargeEfficiency - dischargedMw / battery.dischargeEfficiency;
    return schedule.startMwh + (gainMw * this.study.periodMinutes) / 60;
  }
}
