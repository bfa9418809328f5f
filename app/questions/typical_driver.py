"""When a driver of whom nothing is known takes the car: departures an hour, among the cars that are still there.

`whenabouts bench driver-prior` fits these to measured plug-ins (Sørensen et al. 2024, CC BY 4.0).
"""

# A day's trips are over by then, and the next day's have not begun.
DAY_BEGINS = 3

# By the hour of the clock, from midnight. On the day of plugging in, and on later weekdays and weekend days.
# fmt: off
ON_THE_DAY = (
    0.007, 0.005, 0.004, 0.004, 0.042, 0.054, 0.066, 0.072, 0.078, 0.115, 0.103, 0.117,
    0.141, 0.166, 0.208, 0.165, 0.129, 0.127, 0.094, 0.066, 0.048, 0.037, 0.023, 0.012,
)
ON_A_WEEKDAY = (
    0.002, 0.005, 0.002, 0.002, 0.011, 0.059, 0.146, 0.316, 0.249, 0.160, 0.163, 0.164,
    0.166, 0.172, 0.141, 0.112, 0.134, 0.159, 0.145, 0.080, 0.068, 0.029, 0.010, 0.003,
)
AT_THE_WEEKEND = (
    0.002, 0.004, 0.002, 0.003, 0.001, 0.001, 0.011, 0.023, 0.042, 0.103, 0.129, 0.156,
    0.167, 0.171, 0.170, 0.133, 0.119, 0.117, 0.084, 0.036, 0.037, 0.023, 0.006, 0.001,
)
# fmt: on

# On the day, the rate is multiplied by these: up to each number of hours since plugging in, and after the last.
HOURS_PLUGGED_IN = (0.5, 1, 2, 4, 8)
BY_HOURS_PLUGGED_IN = (0.454, 0.710, 1.000, 1.153, 1.125, 1.003)
# And by this, once the car has stood through a whole day.
AFTER_A_DAY_AT_HOME = 0.425
