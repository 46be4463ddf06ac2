"""Holds evhost's capacities against pandapower, on seeded small grids.

    python scripts/pandapower-capacities.py FIRST_SEED COUNT [FIXTURE.json]

It needs pandapower 3 and a built evhost. For each grid it runs `evhost init` and `evhost solve`, puts the plan into
pandapower, and prints how full the fullest limit is there. Where nothing can be steered it also finds the capacity in
pandapower alone, by bisection. With a third argument it saves the grids and pandapower's figures for the tests.
"""

import copy
import json
import random
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pandapower as pp

warnings.filterwarnings("ignore")
ROOT = Path(__file__).resolve().parent.parent
TABLES = ["bus", "line", "trafo", "switch", "load", "sgen", "storage", "ext_grid", "trafo_characteristic_table"]
V_MIN, V_MAX = 0.9, 1.12
# What `init` assumes: an EV draws 24 kWh / 0.92 at 11 kW from its arrival.
EV_KW = [11, 11, 24 / 0.92 - 22]

SOLVE = """
import { initCase, solve } from 'evhost';
const [grid, folder, stations] = process.argv.slice(1);
const { case: study } = await initCase(folder, { grid, stations: stations.split(','), onWarning() {} });
process.stdout.write(JSON.stringify(await solve(study)), () => process.exit());
"""


def make_grid(seed):
    """A supply, one or two transformers, and a few cables. Gives the net, its stations' buses and its bays."""
    rng = random.Random(seed)
    hv, lv, mva = rng.choice([(110, 20, 25), (20, 0.4, 0.63), (33, 11, 10)])
    amps = mva / (3**0.5 * lv)
    net = pp.create_empty_network()
    bus = lambda kv: int(pp.create_bus(net, kv, min_vm_pu=V_MIN, max_vm_pu=V_MAX))
    supply, busbar = bus(hv), bus(lv)
    pp.create_ext_grid(net, supply, vm_pu=rng.choice([0.99, 1, 1.02]))

    rating = lambda: round(amps * rng.uniform(0.7, 1.2), 4)
    taps = dict(tap_side=rng.choice(["hv", "lv"]), tap_neutral=0, tap_min=-4, tap_max=4, tap_step_percent=1.25)
    taps.update(tap_pos=rng.randint(-3, 3), tap_changer_type="Ratio")
    windings = dict(vn_hv_kv=hv * rng.choice([1, 1, 1.025, 0.98]), vn_lv_kv=lv * rng.choice([1, 1, 1.03]))
    units, has_bays, bays = rng.choice([1, 1, 2]), rng.random() < 0.5, []
    for _ in range(units):
        size = mva * rng.choice([1, 1, 0.8])
        end = bus(lv) if has_bays else busbar
        trafo = pp.create_transformer_from_parameters(
            net, supply, end, sn_mva=size, vk_percent=rng.uniform(4, 11), vkr_percent=rng.uniform(0.3, 1.2),
            pfe_kw=size * rng.choice([0, 1, 3]), i0_percent=rng.choice([0, 0.4, 1.5]), shift_degree=0,
            parallel=rng.choice([1, 1, 1, 2]), df=rng.choice([1, 1, 0.9]), **windings, **taps,
        )
        if has_bays:
            bays.append((int(pp.create_switch(net, end, busbar, "b", in_ka=1.2 * rating())), int(trafo)))
        if rng.random() < 0.25:
            pp.create_switch(net, end, trafo, "t", in_ka=rating())
        if rng.random() < 0.25:
            pp.create_switch(net, supply, trafo, "t", in_ka=rating() * lv / hv)

    buses, base_ohms = [busbar], lv**2 / mva
    for _ in range(rng.randint(1, 4)):
        ends = [rng.choice(buses), bus(lv)]
        buses.append(ends[1])
        if rng.random() < 0.3:
            ends.reverse()
        line = pp.create_line_from_parameters(
            net, *ends, length_km=1, r_ohm_per_km=base_ohms * rng.uniform(0.005, 0.05),
            x_ohm_per_km=base_ohms * rng.uniform(0.005, 0.04), c_nf_per_km=rng.choice([0, 3e4 / base_ohms]),
            g_us_per_km=rng.choice([0, 0, 2e3 / base_ohms]), max_i_ka=1.3 * rating(), parallel=rng.choice([1, 1, 2]),
            df=rng.choice([1, 0.9]),
        )
        if rng.random() < 0.25:
            pp.create_switch(net, rng.choice(ends), line, "l", in_ka=rating())
    for at in buses:
        mw = mva * rng.uniform(0.1, 0.4) / len(buses)
        pp.create_load(net, at, p_mw=mw, q_mvar=mw * rng.uniform(0, 0.4))
    if rng.random() < 0.35:
        mw = mva * rng.uniform(0.05, 0.2)
        pp.create_storage(net, rng.choice(buses), p_mw=0, max_e_mwh=2 * mw, max_p_mw=mw, min_p_mw=-mw * rng.choice([0, 1, 1]))
    if rng.random() < 0.2:
        pp.create_sgen(net, rng.choice(buses), p_mw=mva * rng.uniform(0.05, 0.2), type=rng.choice(["PV", "Hydro"]))
    return net, rng.sample(buses, rng.randint(1, 2)), bays


def loadings(net, bays, load_factor, added_mw):
    """Each limit's use in one period, as a fraction of it. `added_mw` are further loads by bus."""
    net.load.scaling = load_factor
    net.load.loc[net.load.name == "added", ["p_mw", "scaling"]] = [[added_mw.get(b, 0), 1] for b in net.bus.index]
    try:
        pp.runpp(net, numba=False, tolerance_mva=1e-9)
    except pp.LoadflowNotConverged:
        return {"voltage": 9}
    switches = net.res_switch.loading_percent.dropna() / 100
    # pandapower gives no current for an ideal switch between buses. That of a bay is its transformer's.
    of_bays = [net.res_trafo.i_lv_ka[trafo] / net.switch.in_ka[switch] for switch, trafo in bays]
    return {
        "transformer": net.res_trafo.loading_percent.max() / 100,
        "line": net.res_line.loading_percent.max() / 100,
        "switch": max([0, *switches, *of_bays]),
        "voltage": max(V_MIN / net.res_bus.vm_pu.min(), net.res_bus.vm_pu.max() / V_MAX),
    }


def plan_loadings(net, bays, result):
    case, plan = result["case"], result["plan"]
    worst = {}
    for t, factor in enumerate(case["profiles"]["series"]["load"]):
        added = {}
        draws = [(s["bus"], o["netKw"][t] / 1000) for s, o in zip(case["stations"], result["operation"]["stations"])]
        draws += [(g["bus"], -p["pMw"][t]) for g, p in zip(case["generators"], plan["generators"])]
        for (_, row), own in zip(net.storage.iterrows(), plan.get("storage", [])):
            mw = own["chargeMw"][t] - own["dischargeMw"][t]
            assert row.min_p_mw - 1e-6 <= mw <= row.max_p_mw + 1e-6, "a battery is past its limits"
            draws.append((row.bus, mw))
        for at, mw in draws:
            added[int(at)] = added.get(int(at), 0) + mw
        for kind, value in loadings(net, bays, factor, added).items():
            worst[kind] = max(worst.get(kind, 0), float(value))
    return worst


def own_capacity(net, bays, stations, series, guess):
    """By bisection. Hours that another beats in both load and charging cannot decide it."""
    shares = [value / sum(series["ev"]) for value in series["ev"]]
    mw = [sum(kw * shares[t - ago] for ago, kw in enumerate(EV_KW)) / 1000 / len(stations) for t in range(24)]
    hours = list(zip(series["load"], mw))
    hours = [a for a in hours if not any(b != a and b[0] >= a[0] and b[1] >= a[1] for b in hours)]
    fits = lambda n: all(max(loadings(net, bays, f, {b: n * each for b in stations}).values()) <= 1 for f, each in hours)
    low, high = 0, 4 * guess + 100
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def trimmed(net):
    """The file without its empty tables and columns."""
    whole = json.loads(pp.to_json(net))["_object"]
    kept = {"f_hz": whole["f_hz"]}
    for name in TABLES:
        if name in net and len(net[name]):
            table = net[name].dropna(axis=1, how="all").to_json(orient="split", double_precision=12)
            kept[name] = {"_class": "DataFrame", "_object": table}
    return {"_class": "pandapowerNet", "_object": kept}


def check(seed):
    net, stations, bays = make_grid(seed)
    with tempfile.TemporaryDirectory() as folder:
        pp.to_json(net, f"{folder}/net.json")
        arguments = [f"{folder}/net.json", f"{folder}/case", ",".join(map(str, stations))]
        command = ["node", "--input-type=module", "-e", SOLVE, *arguments]
        result = json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)
    entry = {"seed": seed, "stations": stations, "grid": trimmed(net), "capacity": result["capacity"]}
    entry["changed"] = any(each.get("isChange") for each in result["case"]["assumptions"])

    probe = copy.deepcopy(net)
    probe.sgen.in_service = False
    for at in probe.bus.index:
        pp.create_load(probe, at, p_mw=0, name="added")
    entry["loadings"] = plan_loadings(probe, bays, result)
    if not len(net.storage) and not len(net.sgen):
        series = result["case"]["profiles"]["series"]
        entry["bisected"] = own_capacity(probe, bays, stations, series, result["capacity"])
    return entry


def main(first, count, fixture=None):
    entries = []
    for seed in range(int(first), int(first) + int(count)):
        entry = check(seed)
        kind, value = max(entry["loadings"].items(), key=lambda item: item[1])
        remark = " (breaks a limit with no EVs)" if entry.pop("changed") else ""
        print(seed, entry["capacity"], entry.get("bisected", "-"), kind, f"{100 * value:.4f}%{remark}", flush=True)
        entries += [] if remark else [entry]
    if fixture:
        rows = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in entries)
        Path(fixture).write_text(f'{{"pandapower":"{pp.__version__}","grids":[\n{rows}\n]}}\n')


if __name__ == "__main__":
    main(*sys.argv[1:])
