// Instants, in milliseconds, as the site's local time. The browser's own zone is never used.

export const MINUTE_MS = 60_000;
const DAY_MIN = 24 * 60;

export class Zone {
  constructor(name) {
    const options = {
      weekday: "short", year: "numeric", month: "short", day: "numeric",
      hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short",
    };
    try {
      // Each locale has abbreviations for its own part of the world only.
      const locale = /^(America|US|Canada)\//.test(name) ? "en-US" : "en-GB";
      this.format = new Intl.DateTimeFormat(locale, { ...options, timeZone: name });
      this.name = name;
    } catch {
      this.format = new Intl.DateTimeFormat("en-GB", { ...options, timeZone: "UTC" });
      this.name = "UTC";
    }
  }

  #known = new Map();

  parts(instant) {
    if (!this.#known.has(instant)) {
      const parts = this.format.formatToParts(new Date(instant));
      const named = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
      this.#known.set(instant, { ...named, clock: `${named.hour}:${named.minute}` });
    }
    return this.#known.get(instant);
  }

  /** "Sun 02:00 CEST": with its zone, the hour that a clock change repeats is told apart. */
  time(instant) {
    return `${this.parts(instant).weekday} ${this.clock(instant)}`;
  }

  date(instant) {
    const { weekday, day, month, year } = this.parts(instant);
    return `${weekday} ${day} ${month} ${year}`;
  }

  clock(instant) {
    const { clock, timeZoneName } = this.parts(instant);
    return `${clock} ${timeZoneName}`;
  }

  dateAndTime(instant) {
    return `${this.date(instant)}, ${this.clock(instant)}`;
  }

  /** "2026-03-01T14:00", as a form's field holds it. */
  local(instant) {
    const { day, month, year, clock } = this.parts(instant);
    return new Date(`${day} ${month} ${year} ${clock} UTC`).toJSON().slice(0, 16);
  }

  /** The instant of a local "2026-03-01T14:00". */
  instantOf(local) {
    const wanted = Date.parse(`${local}Z`);
    const correct = (guess) => {
      const { day, month, year, clock } = this.parts(guess);
      return guess + wanted - Date.parse(`${day} ${month} ${year} ${clock} UTC`);
    };
    return correct(correct(wanted));
  }
}

/** The first round spacing of ticks that leaves each label room. */
const TICK_SPACINGS_MIN = [15, 30, 60, 120, 180, 360, 720, DAY_MIN];
const spacing = (leastMin) =>
  TICK_SPACINGS_MIN.find((minutes) => minutes >= leastMin) ?? DAY_MIN * Math.ceil(leastMin / DAY_MIN);

/** Names for the steps of a plan that has a date. */
export class DatedSteps {
  constructor(start, stepMin, zone) {
    this.start = Date.parse(start);
    this.stepMin = stepMin;
    this.zone = zone;
  }

  instant(step) {
    return this.start + step * this.stepMin * MINUTE_MS;
  }

  /** How far into the plan an instant lies, in steps. */
  position(instant) {
    return (instant - this.start) / (this.stepMin * MINUTE_MS);
  }

  name(step) {
    return this.zone.time(this.instant(step));
  }

  brief(step) {
    return this.zone.parts(this.instant(step)).clock;
  }

  span(step, steps) {
    const [from, to] = [step, step + steps].map((each) => this.zone.parts(this.instant(each)));
    if (from.timeZoneName !== to.timeZoneName) return `${this.name(step)} – ${this.name(step + steps)}`;
    const end = from.day === to.day ? `–${to.clock}` : ` – ${to.weekday} ${to.clock}`;
    return `${from.weekday} ${from.clock}${end} ${to.timeZoneName}`;
  }

  /** Axis ticks on round local times. The first of each day or zone says which it is. */
  ticks(steps, leastSteps, first = 0) {
    const every = spacing(Math.max(1, leastSteps) * this.stepMin);
    const quarter = 15 * MINUTE_MS;
    const ticks = [];
    let previous;
    for (let at = Math.ceil(this.instant(first) / quarter) * quarter; at < this.instant(steps); at += quarter) {
      const local = this.zone.parts(at);
      if ((Number(local.hour) * 60 + Number(local.minute)) % every) continue;
      const notes = [
        local.day !== previous?.day && `${local.weekday} ${local.day}`,
        local.timeZoneName !== previous?.timeZoneName && local.timeZoneName,
      ];
      ticks.push({ at: this.position(at), text: `${local.clock}<br>${notes.filter(Boolean).join(" ")}` });
      previous = local;
      // A clock change can bring the next tick forward by an hour.
      at += Math.max(0, every - 75) * MINUTE_MS;
    }
    return ticks;
  }
}

/** Names for the steps of a case, which has no date. */
export class NumberedSteps {
  constructor(stepMin) {
    this.noun = stepMin === 60 ? "Hour" : "Step";
    this.stepMin = stepMin;
  }

  instant(step) {
    return step * this.stepMin * MINUTE_MS;
  }

  position(instant) {
    return instant / this.instant(1);
  }

  name(step) {
    return `${this.noun} ${step + 1}`;
  }

  brief(step) {
    return this.name(step);
  }

  span(step, steps) {
    return steps === 1 ? this.name(step) : `${this.noun}s ${step + 1}–${step + steps}`;
  }

  ticks(steps, leastSteps) {
    const every = Math.ceil(spacing(leastSteps * this.stepMin) / this.stepMin);
    const marked = [...Array(steps).keys()].filter((step) => step % every === 0);
    return marked.map((step) => ({ at: step + 0.5, text: step ? `${step + 1}` : this.name(0) }));
  }
}
