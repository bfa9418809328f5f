"""Plans one day with EMHASS. Runs as a script, in an environment that has EMHASS and not Whenabouts.

Each load is a list of powers, its fastest form. Only the optimisation is timed: not imports or configuration.
"""

import asyncio
import json
import logging
import sys
import time
from pathlib import Path
from typing import Any


def main(request: dict[str, Any]) -> dict[str, float]:
    import pandas
    from emhass import optimization, utils

    root, log = Path(utils.__file__).parent, logging.getLogger("emhass")
    paths = {"root_path": root, "data_path": root / "data", "associations_path": root / "data" / "associations.csv"}
    config = asyncio.run(utils.build_config(paths, log, root / "data" / "config_defaults.json"))
    loads, count = request["loads"], len(request["loads"])
    config |= {
        "optimization_time_step": 15,
        "set_use_pv": False,
        "set_use_battery": False,
        "maximum_power_from_grid": request["limit"],
        "lp_solver_mip_rel_gap": request["gap"],
        "lp_solver_timeout": request["seconds"],
        "number_of_deferrable_loads": count,
        "nominal_power_of_deferrable_loads": loads,
        "minimum_power_of_deferrable_loads": [0] * count,
        "operating_hours_of_each_deferrable_load": [len(load) / 4 for load in loads],
        "start_timesteps_of_each_deferrable_load": request["opens"],
        "end_timesteps_of_each_deferrable_load": request["closes"],
        "treat_deferrable_load_as_semi_cont": [False] * count,
        "set_deferrable_load_single_constant": [False] * count,
        "set_deferrable_startup_penalty": [0] * count,
    }
    params = asyncio.run(utils.build_params(paths, {"time_zone": "UTC"}, config, log))
    times = pandas.date_range("2026-01-14", periods=len(request["prices"]), freq="15min", tz="UTC")
    day = pandas.DataFrame({"unit_load_cost": request["prices"], "unit_prod_price": 0.0}, index=times)
    settings = utils.get_yaml_parse(json.dumps(params), log)
    optimiser = optimization.Optimization(*settings, "unit_load_cost", "unit_prod_price", "cost", paths, log)

    began = time.perf_counter()
    result = optimiser.perform_dayahead_forecast_optim(
        day, pandas.Series(0.0, times), pandas.Series(request["base"], times)
    )
    seconds = time.perf_counter() - began
    watts = sum(result[f"P_deferrable{load}"] for load in range(count))
    return {"seconds": seconds, "cost": float((watts * day["unit_load_cost"]).sum() / 4000)}


if __name__ == "__main__":
    print(json.dumps(main(json.load(sys.stdin))))
