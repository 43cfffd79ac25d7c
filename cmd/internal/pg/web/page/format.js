// Writes numbers, sizes and times in the reader's locale.

const numberFormat = (options) => new Intl.NumberFormat(undefined, options);
const short = numberFormat({ notation: "compact", maximumSignificantDigits: 3 });
const percent = numberFormat({ style: "percent", maximumFractionDigits: 1 });
const mostDecimals = 6;
const full = numberFormat({ maximumFractionDigits: mostDecimals });
const rounding = (roundingMode) => numberFormat({ roundingMode, maximumFractionDigits: 0, maximumSignificantDigits: 3, roundingPriority: "morePrecision" });
const [nearest, down, up] = ["halfExpand", "floor", "ceil"].map(rounding);

// A count is a number, or a string of digits where a number would lose some. The last digits of a float are noise.
const isShort = (value) => typeof value === "string" || Math.abs(value - Number(value.toFixed(mostDecimals))) <= Math.abs(value) * 1e-14;
const write = (value, rounded) => (isShort(value) ? full : rounded).format(value).replace("-", "−");

// count marks a number that it has rounded, or that is an estimate.
export const count = (value, isExact = true) => (isExact && isShort(value) ? "" : "≈ ") + write(value, nearest);

export const isExact = ({ low, high }) => low === high;

// range rounds outwards, so that it still holds the true count.
export const range = ({ low, high }) => `${write(low, down)}${Number(low) < 0 ? " to " : "–"}${write(high, up)}`;

export const atMost = ({ high }) => `at most ${write(high, up)}`;

export function share(value) {
  if (value > 0 && value < 0.001) return `< ${percent.format(0.001)}`;
  return value > 0.999 && value < 1 ? `> ${percent.format(0.999)}` : percent.format(value);
}

export const compact = (value) => short.format(Number(value));

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

export function bytes(value) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let size = Number(value);
  let unit = 0;
  while (size >= 1024 && unit < units.length - 1) {
    size /= 1024;
    unit++;
  }
  return `${nearest.format(size)} ${units[unit]}`;
}

const timeUnits = [[86400, "d"], [3600, "h"], [60, "min"]];

// duration writes a setting, in the largest unit that divides it.
export function duration(seconds) {
  const [size, name] = timeUnits.find(([size]) => seconds % size === 0) ?? [1, "s"];
  return `${count(seconds / size)} ${name}`;
}

// elapsed writes a measurement, rounded.
export function elapsed(seconds) {
  const [size, name] = timeUnits.find(([size]) => seconds >= size) ?? [1, "s"];
  return `${count(Math.round((seconds / size) * 10) / 10)} ${name}`;
}

const dateFormat = (options) => new Intl.DateTimeFormat(undefined, { hourCycle: "h23", ...options });
export const minuteFormat = dateFormat({ hour: "2-digit", minute: "2-digit" });
export const secondFormat = dateFormat({ hour: "2-digit", minute: "2-digit", second: "2-digit" });
export const dayFormat = dateFormat({ month: "short", day: "numeric" });
const fullFormat = dateFormat({ dateStyle: "medium", timeStyle: "medium" });

const isToday = (time) => new Date(time).toDateString() === new Date().toDateString();

// moment leaves out today's date.
export const moment = (time) => (isToday(time) ? secondFormat : fullFormat).format(new Date(time));

// spanName gives both ends a date or neither, since an end without one reads as the other's day. Either may be open.
export function spanName({ from, to }) {
  if (!from) return to ? `until ${moment(to)}` : "all that is kept";
  if (!to) return `from ${moment(from)}`;
  const format = isToday(from) && isToday(to) ? secondFormat : fullFormat;
  return `${format.format(new Date(from))} to ${format.format(new Date(to))}`;
}

export const timestamp = (time) => new Date(time).toISOString().replace(/\.\d+Z$/, "Z");

// parseTime reads a link's time as the server does: in UTC, unless it has an offset. It gives NaN for none.
export function parseTime(text) {
  const match = /^(\d{4}-\d\d-\d\d)(?:[ T]([\d:.]+) ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/i.exec(text ?? "");
  if (!match) return NaN;
  const [, date, clock = "00:00", hours = "+00", minutes = "00"] = match;
  return Date.parse(`${date}T${clock}${hours}:${minutes}`);
}
