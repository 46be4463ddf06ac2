/*
 * Every tuned number of the decomposition and of the fast method. None of them decides whether a plan is feasible, which
 * only the replay does. They trade time against the last fraction of a percent. Gaps and tolerances are fractions.
 */

/** Column generation and cuts, at fixed travel times. */
export const MASTER = {
  /**
   * The rows are scaled already, and HiGHS's own scaling, led by tiny coefficients, takes a third more pivots. Devex
   * weights cost nothing to set up, where steepest edge starts anew after each change of the rows.
   */
  highs: { presolve: 'off', simplex_scale_strategy: 0, simplex_dual_edge_weight_strategy: 1 },
  /** With a million EVs, a pool's account needs the last billionth of their arrivals. */
  highsWithPools: { small_matrix_value: 1e-12 },
  /** Where the master has no other solution, breaking its limits by 100% costs as much as so many thousand vehicles. */
  brokenLimitCost: 1e5,
  /** With more rows than this, one solve can take seconds, and reports that it goes on. */
  slowRows: 1000,
  /** After this many rounds no more columns are sought. */
  maxRounds: 400,
  /** For how many solves an unused column and a slack row stay. */
  columnLife: 8,
  rowLife: 16,
  /** Smaller blocks give sparser columns and fewer rounds, but more rows. */
  stationsPerBlock: 6,
  /** Columns are priced at a running mean of the duals, which swing from round to round. This is the old mean's weight. */
  smoothing: 0.6,
  /** The mean is dropped once it is this many times the size of the duals, as it is after a new cut has moved them far. */
  staleSize: 1.5,
  /** See `Method.leastGain`. */
  leastGain: 0.01,
  /** The simplex method also ends if so many rounds gain only this part of the allowed gap, and it is within at most `gap` times that. */
  tailingOff: { rounds: 2, gain: 0.1, gap: 4 },
  /** A power flow is too far out for tangents if its losses in MW and Mvar are over this part of its loads. */
  farLosses: 0.2,
  /** How near to voltage collapse, as a part of the load, the tangent is taken that cuts off a point beyond it. */
  brink: 1e-3,
  /** The first cap on a bus's feed-in raises its voltage by about so much. It is enforced from `slack` times that. */
  feedIn: { firstRisePu: 0.1, growth: 1.5, retreat: 0.9, slack: 1.01, leastDual: 1e-9 },
  /** A feeder and period whose tangents have moved this often in one search are cycling. */
  mostMoves: 20,
  /** The largest step between two levels of need that have schedules of their own. */
  needStepKwh: 1.75,
  /** However small or large a battery is, it has about this many such steps. */
  needSteps: { least: 30, most: 600 },
  /** The schedules of old prices are kept up to this size, and otherwise worked out again. */
  keptScheduleBytes: 4e6,
  /** Departures are followed until this part is left on the road. A pool's final account must balance more finely. */
  tail: { search: 1e-4, final: 1e-6, finalPooled: 1e-9 },
} as const;

/** The estimate of the master by the method of multipliers, which brings the simplex method to a few pivots from the end. */
export const DESCENT = {
  /** With fewer feeders times periods, the simplex method alone is quicker. */
  leastSlots: 48,
  /** From this many feeders times periods times the periods of a stay, the least cost is estimated too. */
  denseSize: 2e4,
  /** It is estimated to a gap this many times looser, and then `solves` times at each pressure, with tangents for this `excess`. */
  cost: { looserGap: 4, pressures: [2, 4, 8, 16, 32], solves: 3, excess: 1e-5 },
  /** Of the penalties, for a feeder and period that draws its even share of the fleet's need. */
  stiffness: 1.5,
  /** In each round of column generation: passes over all mixes, between new duals, and between looks at unused columns. */
  passes: 18,
  passesPerUpdate: 9,
  passesPerPricing: 3,
  /** Columns outside mixes hang together from period to period, so each pass goes over them several times. */
  sweeps: 3,
  /** The part of its curvature at which a slack row counts. */
  slackCurvature: 0.5,
  /** A row's weight rises while it keeps the `stubborn` part of its violation, and falls when that changes sign. */
  weights: { stubborn: 0.5, heavier: 1.3, lighter: 0.8, heaviest: 30 },
  /** After this many rounds the simplex method takes over for good. */
  maxRounds: 40,
  /** A narrower gap is left to it. */
  finestGap: 5e-4,
  /** The grid is linearised anew where it is off by this part of the gap left, or by the most. */
  excess: { ofGap: 0.02, most: 3e-4 },
  /** A tangent whose coefficients are this close to an older one's takes over its dual. Twins would double the penalty. */
  sameTangent: 0.04,
  /** As in `MASTER`. Columns cost little here, and rounds much. */
  columnLife: 4,
  rowLife: 6,
  leastGain: 1e-4,
} as const;

export const ROADS = {
  /** Levels may pass their limits by this much, a fifth of the replay's tolerance. */
  overload: 2e-5,
  /** The solver's rounding leaves such a flow where there should be none, and a limit of 1 allows none. */
  tracePerHour: 1e-3,
  /** A limit gets a row before it is broken, once EVs have used this part of the room that it leaves them. */
  watchedRoom: 0.7,
  /** It must also be at this part of its level. */
  watchedLevel: 0.8,
  /** The equilibrium is first linearised at a demand that is at most this much too large for the roads. */
  slack: 0.1,
  /** A slight overload that a flat tangent cannot mend costs at most about this part of N. */
  mostLoss: 0.1,
} as const;

/** The passes of the fast method. */
export const SEARCH = {
  /** The part of N to which the master, the equilibrium and the prices must agree. */
  tolerance: 2e-4,
  /** The master's gap in the first pass, and while prices are still being chosen. */
  firstGap: 1e-2,
  pricingGap: 3e-3,
  /** While the roads carry this much less than the master thinks, its transfers say little about the prices needed. */
  roadsUnsettled: 0.05,
  maxPasses: 80,
  /** After so many passes without a better point the search is cycling. Within `narrowCycle` of the best, it has converged. */
  narrowPatience: 4,
  narrowCycle: 5e-3,
  /** If the prices or the roads cost more of N than this, they are searched again. */
  restartLoss: 0.01,
} as const;

/** The search of single periods, where roads limit N. */
export const SPILL = {
  /** Equilibria of one period, times the size of the network: about 10,000 for a town of 100 links. */
  work: 3.2e7,
  /** It is repeated if the whole day then falls short of what the periods promised. */
  rounds: 3,
  /** A period is done when this many starts in a row, of at least so many equilibria in all, have found nothing better. */
  agreement: { starts: 12, solves: 4000 },
  /** By turns, the part of the origins whose choices a start draws anew. */
  shaken: [1, 0.2, 0.5, 0.2, 1],
  /** Of N. */
  precision: 4e-3,
  leastGain: 3e-3,
  bias: 0.02,
  /** The factor between two trials of N. A start's first trial is, by turns, so many strides above the best. */
  stride: 1.1,
  reaches: [1, 2, 0.2, 3, 0.2, 4, 0.2],
  mostTrials: 100,
  /** Stiff queues show far detours, and soft ones near gains. */
  stiffnesses: [10, 100, 1],
  /** Gradient steps for one trial, and how many in a row may fail to lower the strain by `leastRelief`. */
  maxSteps: 40,
  patience: 5,
  leastRelief: 0.02,
  /** How many of the transfers that the prices fail to buy are each tried at the head of the list. */
  priceTries: 20,
} as const;

/** The climb within a trust region. A leeway is the part of each trip that may change in one pass. */
export const REFINE = {
  firstLeeway: 0.1,
  /** A period's leeway shrinks if exact traffic takes back over `badLoss` of the promised gain, and grows under `goodLoss`. */
  badLoss: 0.5,
  goodLoss: 0.2,
  shrinkage: 0.4,
  growth: 2,
  /** The period before one that shrinks keeps at most this many times its leeway. */
  feeding: 4,
  /** An overload counts as at most this many times the vehicles that it would cost if levels grew in proportion to N. */
  overloadCost: 3,
  /** The part of each limit that the master leaves free, so that its last steps fit. */
  margin: 5e-5,
  trafficGap: 1e-9,
  /** It ends when so many passes together gain less than this part of N. */
  patience: 4,
  leastGain: 1e-3,
  maxPasses: 60,
} as const;

/** The choice of prices. Penalties are in vehicles of N for each vehicle on a transfer that is not bought. */
export const PRICES = {
  firstPenalty: 0.04,
  penaltyGrowth: 3,
  /** Prices that are given to start from stand, unless a transfer gains more than this. */
  warmPenalty: 1,
  /** From here on such transfers are forbidden. */
  lastPenalty: 1e3,
  /** For each search in turn: the part of the penalty at which a transfer in use is valued. None is best on every case. */
  useWeights: [0.5, 1.5, 0.2],
  /** The gain of a transfer that is not in use counts for this part: others may serve the trip nearly as well. */
  unusedWeight: 0.1,
  /** Only this many of a period's transfers decide its prices. By then they have no freedom left. */
  mostRanked: 10_000,
  /** How many of a period's unbought transfers are each tried at the head of the list. */
  tries: 8,
  /** Among very many transfers one decides little, so there are at most this many tries over the number of choices. */
  triedChoices: 1e5,
  /** A period whose prices lose less than this part of N keeps them, so that they change only for a reason. */
  smallLoss: 2e-5,
  /** The same at the first choice, which starts from one set of prices for the whole day. */
  firstLoss: 1e-3,
} as const;

/** From the best point to a verified plan of least cost. */
export const FINISH = {
  /** The gap to which the cost is minimised. */
  gap: 5e-4,
  /** A feeder's losses get no further tangent while they are understated by less than this part, or this part of the gap. */
  losses: { ofOwn: 2e-3, ofGap: 0.5 },
  /** What rounding may take from a whole number of vehicles, and what a limit may be broken by. */
  rounding: 2e-6,
  /** What a limit may give rather than lose a vehicle: two fifths of the replay's tolerance. */
  excess: 4e-5,
  /** A thousand vehicles are worth this many times their batteries, or these MWh, so that none is given up to save cost. */
  vehicleWorth: { batteries: 50, leastMwh: 1e4 },
  /** Of the mean tariff, for power that an island is given but does not need. */
  surplusPrice: 0.02,
  /** Passes in which drivers' choices may change to save cost. */
  costPasses: 3,
  /** Their choices stay in a period whose roads are this full, and in the periods that feed it. */
  fullRoads: 0.9,
  feedingPeriods: 2,
  /** The part of each trip that may still change station if exact traffic upsets a user's constraint. */
  leeway: 0.1,
  /** By what fractions N is cut, in turn, while its plan stalls or fails the replay. Past these the search has failed. */
  scaleBacks: [1e-4, 1e-3, 1e-2],
  /** A plan for less than this part of the search's own N gets a warning, and one for less than that part is no answer. */
  shortPlan: { warned: 0.95, failed: 0.1 },
} as const;

/** The user's own variables and objective. */
export const OWN = {
  /** A linear row on them gives only this part of what other limits give to rounding, so that a budget is kept. */
  rowGive: 0.01,
  /** The part of the objective that lies on the grid is followed to this fraction. */
  objectiveTolerance: 2e-5,
  /** The gap to which the objective is optimised, and the most passes for the prices and roads to agree with it. */
  gap: 1e-4,
  passes: 30,
  /** The search for N stops a little short of what the roads carry, so the objective may ask for this part more. */
  room: 0.05,
  /** Where the objective does not mind, more vehicles are better by this much. */
  vehicleTie: 1e-6,
  /** A branch on integer variables is dropped unless it promises this fraction more than the best plan so far. */
  branchGap: 1e-3,
  mostBranches: 300,
  /** A value this near to a whole number is one. */
  whole: 1e-6,
} as const;

/** The proof by a scan over N, where nobody transfers. A step's reach is half of its range, as a part of the bound. */
export const SCAN = {
  firstReach: 0.05,
  mostReach: 0.3,
  /** Below this the scan has come to a range that the roads may carry. */
  leastReach: 2e-5,
  /** The next reach is this part of what the last step could have proven, and differs from its reach by at most `growth`. */
  caution: 0.75,
  growth: 4,
  /** Of the equilibria. The gap weakens the proof by its square root. */
  widestGap: 1e-5,
  gapPerReach: 1e-4,
  /** Without `certify` it ends this near to the capacity, or when its steps times the periods and OD pairs come to `work`. */
  gap: 0.01,
  work: 7e5,
} as const;

/** Closing the gap between the capacity and its bound. */
export const CERTIFY = {
  gap: 0.02,
  seconds: 120,
  /** A network with more OD pairs times links than this keeps the quick bound. */
  mostSize: 1e5,
  /** A pair with more candidate paths than this, or than its part of all, is bounded with free routing. */
  paths: { ofPair: 40, ofAll: 4000 },
  /** Each is tried when the one before stalls: the ratio of a slice's ends, the error of link times, and whether prices count. */
  levels: [
    { width: 1.06, errorMinutes: 0.12, withPrices: false },
    { width: 1.06, errorMinutes: 0.03, withPrices: false },
    { width: 1.03, errorMinutes: 0.01, withPrices: false },
    { width: 1.02, errorMinutes: 0.01, withPrices: true },
    { width: 1.007, errorMinutes: 0.003, withPrices: true },
  ],
  /** A link's curve has steps whose error is this many times smaller, and at most so many steps and pieces. */
  finerSteps: { network: 24, others: 4 },
  mostSteps: { withIntegers: 24, without: 8 },
  mostPieces: 8,
  /** How many periods are tried for a slice, and for how long at first. Each timeout gives this many times as long to a narrower slice. */
  periods: 3,
  firstSeconds: 12,
  patienceGrowth: 1.5,
  /** A period is probed again if the spread of its times fell to the part `gain`. An end must promise `leastMove` of its range. */
  probing: { rounds: 6, gain: 0.75, leastMove: 0.05 },
  /** The MILP also counts the room that the limits have left, up to `most`, as this part of what it would add to N. */
  room: { most: 0.25, worth: 0.5 },
  milpGap: 3e-3,
  /** The bound has stalled if it falls by less. */
  leastFall: 3e-3,
  /** The gap of the relaxed master. */
  masterGap: 5e-4,
} as const;

/** To complete, replay and bound a plan takes about this many times the set-up. Beyond the grace, the search stops sooner. */
export const ENDING = {
  setUps: 6,
  /** By stage. A point of `nested` must first be fitted, and the bound comes after the plan. */
  setUpsAfter: { relaxation: 12, sbt: 12, itlc: 12, bound: 0, certify: 0 } as Readonly<Record<string, number>>,
  graceSeconds: 1.5,
  mostOfLimit: 2 / 3,
} as const;
