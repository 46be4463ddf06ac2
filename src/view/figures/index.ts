import { costCurve } from '../invest/curve.js';
import { map } from '../map/map.js';
import { outageBars } from '../outages/bars.js';
import { calendar, confidence, distribution, limitFrequency } from '../scenarios/figures.js';
import { tornado } from '../sensitivity/tornado.js';
import { chart } from './chart.js';
import { compare } from './comparison.js';
import { generators, sopFlows, storage } from './devices.js';
import { departures, prices, stationDemand, stationPower, transfers } from './fleet.js';
import { profiles, substations, voltages } from './grid.js';
import { boxes, convergence } from './nested.js';
import { heatMap, sensitivity } from './sweep.js';
import { tti } from './tti.js';

/** Functions that return Plotly specifications in one style, for `show` and `saveFigure`. */
export const figures = {
  /**
   * Both networks of a case. For a result: roads by TTI, lines by loading, and a ring on each binding limit. For a
   * `hostingMap`, or with values of your own in `colourBy`: the grid, with its buses coloured.
   */
  map,
  /** A case's load, trip and tariff profiles. */
  profiles,
  /** EVs that set out in each period, by vehicle class, or by mode in a case without classes. */
  departures,
  /** Charging power by mode over the day, of all stations together or of one `station`. */
  stationPower,
  /** Each station's EVs a day, before and after drivers change station. */
  stationDemand,
  /** EVs a day from each preferred station to each chosen one. */
  transfers,
  /** Prices by station and period: of the `kind` `charge` (default) or `discharge`. */
  prices,
  /** The travel time indices that come nearest their limit, or those of the given `links`, against it. */
  tti,
  /** Each substation's supply against its limit, and its load without EVs. */
  substations,
  /** Voltages over the day, or along the feeders in one `period`. */
  voltages,
  /** Active and reactive power of each SOP against its rating. */
  sopFlows,
  /** Charging, discharging and stored energy of each stationary battery, or of one `battery`. */
  storage,
  /** Active and reactive power of each generator, or of one `generator`, with its reactive range. */
  generators,
  /** N and both gaps in each iteration of the `nested` method. */
  convergence,
  /** How the `nested` method narrows the flow box of one `link` and `period`; by default the most loaded. */
  boxes,
  /**
   * A sweep's capacity against one `axis`, with the main limit at each point and the band up to the bound. Over the TTI limit
   * it has the thresholds, and the change against the capacity without traffic. A second axis gives several curves.
   */
  sensitivity,
  /** A sweep's capacity over two settings, with the borders where another limit takes over. */
  heatMap,
  /** The capacity with each assumption of a `sensitivity` study moved down and up, the widest swing first. */
  tornado,
  /** A histogram of the capacities of a study of `scenarios`. */
  distribution,
  /** The share of the scenarios that can host each number of EVs, with the interval of random draws. */
  confidence,
  /** The capacity of each date, week by week, with a dot on those that fall short. */
  calendar,
  /** The share of the scenarios in which each limit binds. */
  limitFrequency,
  /** The capacity in the worst of the `outages`, with what restores each. */
  outages: outageBars,
  /** The capacity against the cost of what `invest` builds. */
  costCurve,
  /** The capacities and bounds of several results, labelled by the settings in which they differ. */
  compare,
  /** Lines, points, bars and areas of your own numbers, in the same style. */
  chart,
};
