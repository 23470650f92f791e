// Instants, in milliseconds, as the site's local time. The browser's own zone is never used.

export const HOUR_MS = 3_600_000;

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

  parts(instant) {
    const parts = this.format.formatToParts(new Date(instant));
    const named = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
    return { ...named, clock: `${named.hour}:${named.minute}` };
  }

  /** "Sun 02:00 CEST": with its zone, the hour that a clock change repeats is told apart. */
  time(instant) {
    const { weekday, clock, timeZoneName } = this.parts(instant);
    return `${weekday} ${clock} ${timeZoneName}`;
  }

  dateAndTime(instant) {
    const { weekday, day, month, year, clock, timeZoneName } = this.parts(instant);
    return `${weekday} ${day} ${month} ${year}, ${clock} ${timeZoneName}`;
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

/** Names for the hours of a plan that has a date. */
export class DatedHours {
  constructor(start, zone) {
    this.start = Date.parse(start);
    this.zone = zone;
  }

  instant(hour) {
    return this.start + hour * HOUR_MS;
  }

  /** How far into the plan an instant lies, in hours. */
  position(instant) {
    return (instant - this.start) / HOUR_MS;
  }

  name(hour) {
    return this.zone.time(this.instant(hour));
  }

  span(hour, hours) {
    const [from, to] = [hour, hour + hours].map((h) => this.zone.parts(this.instant(h)));
    if (from.timeZoneName !== to.timeZoneName) {
      return `${this.name(hour)} – ${this.name(hour + hours)}`;
    }
    const end = from.day === to.day ? `–${to.clock}` : ` – ${to.weekday} ${to.clock}`;
    return `${from.weekday} ${from.clock}${end} ${to.timeZoneName}`;
  }

  /** Axis ticks on round local hours. The first of each day or zone says which it is. */
  ticks(hours, every) {
    const ticks = [];
    let previous;
    for (let hour = 0; hour < hours; hour++) {
      const local = this.zone.parts(this.instant(hour));
      const day = Math.floor(this.instant(hour) / (24 * HOUR_MS));
      if (Number(local.hour) % every || day % Math.ceil(every / 24)) continue;
      const notes = [
        local.day !== previous?.day && `${local.weekday} ${local.day}`,
        local.timeZoneName !== previous?.timeZoneName && local.timeZoneName,
      ];
      ticks.push({ at: hour, text: `${local.clock}<br>${notes.filter(Boolean).join(" ")}` });
      previous = local;
    }
    return ticks;
  }
}

/** Names for the hours of a case, which has no date. */
export class NumberedHours {
  name(hour) {
    return `Hour ${hour + 1}`;
  }

  span(hour, hours) {
    return hours === 1 ? this.name(hour) : `Hours ${hour + 1}–${hour + hours}`;
  }

  ticks(hours, every) {
    const marked = [...Array(hours).keys()].filter((hour) => hour % every === 0);
    return marked.map((hour) => ({ at: hour + 0.5, text: hour ? `${hour + 1}` : "Hour 1" }));
  }
}
