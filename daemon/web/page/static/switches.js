// Starts and stops, read from the units' outputs.

/** A unit's starts and stops. The first hour is compared with its state before the plan. */
export function switchesOf(unit) {
  return unit.power_mw.flatMap((power, hour) => {
    const on = power !== null;
    const wasOn = hour ? unit.power_mw[hour - 1] !== null : unit.was_on;
    return on === wasOn ? [] : [{ unit: unit.name, hour, on, power, isOut: unit.out.includes(hour) }];
  });
}

/** The fleet's starts and stops from an hour on: earliest first, and starts before stops. */
export function switchesFrom(view, firstHour) {
  return view.units
    .flatMap(switchesOf)
    .filter((item) => item.hour >= firstHour)
    .sort((a, b) => a.hour - b.hour || b.on - a.on);
}
