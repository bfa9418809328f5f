"""Plans with EMHASS. Runs as a script, in an environment that has EMHASS and not Whenabouts.

It plans a day of cycles, or with the argument `whole` a whole home. Each cycle is a list of powers, its fastest form.
Only the optimisation is timed: not imports or configuration.
"""

import asyncio
import json
import logging
import sys
import time
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def day_of_cycles(request: Json) -> Json:
    prices = request["prices"]
    config = {
        "set_use_pv": False,
        "set_use_battery": False,
        "maximum_power_from_grid": request["limit"],
        "lp_solver_mip_rel_gap": request["gap"],
        "lp_solver_timeout": request["seconds"],
    }
    loads = [
        {"watts": watts, "hours": len(watts) / 4, "opens": opens, "closes": closes}
        for watts, opens, closes in zip(request["loads"], request["opens"], request["closes"], strict=True)
    ]
    steps = {"unit_load_cost": prices, "unit_prod_price": 0.0, "solar": 0.0, "load": request["base"]}
    reply = optimise(config, loads, steps, {}, "cost")
    cost = sum(watts * price for load in reply["loads"] for watts, price in zip(load, prices, strict=True)) / 4000
    return {"seconds": reply["seconds"], "cost": cost}


def optimise(config: Json, loads: list[Json], steps: Json, levels: Json, goal: str = "profit") -> Json:
    import pandas
    from emhass import optimization, utils

    root, log = Path(utils.__file__).parent, logging.getLogger("emhass")
    paths = {"root_path": root, "data_path": root / "data", "associations_path": root / "data" / "associations.csv"}
    defaults = asyncio.run(utils.build_config(paths, log, root / "data" / "config_defaults.json"))
    config = defaults | config | _of_loads(loads) | {"optimization_time_step": 15}
    params = asyncio.run(utils.build_params(paths, {"time_zone": "UTC"}, config, log))
    if any("model" in load for load in loads):
        params["optim_conf"]["def_load_config"] = [load.get("model", {}) for load in loads]
    times = pandas.date_range("2026-01-14", periods=len(steps["unit_load_cost"]), freq="15min", tz="UTC")
    table = pandas.DataFrame(steps, index=times)
    settings = utils.get_yaml_parse(json.dumps(params), log)
    optimiser = optimization.Optimization(
        *settings, "unit_load_cost", "unit_prod_price", goal, paths, log, num_timesteps=len(times)
    )

    began = time.perf_counter()
    result = optimiser.perform_dayahead_forecast_optim(table, table["solar"], table["load"], **levels)
    return {
        "seconds": time.perf_counter() - began,
        "solver_seconds": optimiser.prob.solver_stats.solve_time,
        "loads": [result[f"P_deferrable{number}"].tolist() for number in range(len(loads))],
        "battery": result["P_batt"].tolist() if levels else None,
    }


def _of_loads(loads: list[Json]) -> Json:
    def each(key: str) -> list[Any]:
        return [load.get(key, 0) for load in loads]

    return {
        "number_of_deferrable_loads": len(loads),
        "nominal_power_of_deferrable_loads": each("watts"),
        "minimum_power_of_deferrable_loads": each("min_watts"),
        "def_minimum_on_time": each("min_steps"),
        "operating_hours_of_each_deferrable_load": each("hours"),
        "start_timesteps_of_each_deferrable_load": each("opens"),
        "end_timesteps_of_each_deferrable_load": each("closes"),
        "treat_deferrable_load_as_semi_cont": [False] * len(loads),
        "set_deferrable_load_single_constant": [False] * len(loads),
        "set_deferrable_startup_penalty": [0] * len(loads),
    }


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    print(json.dumps(optimise(**asked) if sys.argv[1:] == ["whole"] else day_of_cycles(asked)))
