// Writes numbers, sizes and times in the reader's locale.

const whole = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const small = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3 });
const short = new Intl.NumberFormat(undefined, { notation: "compact", maximumSignificantDigits: 3 });

// A count is a number, or a string of digits where a number would lose some.
export function count(value) {
  if (typeof value === "string") return whole.format(BigInt(value));
  return Math.abs(value) < 100 ? small.format(value) : whole.format(value);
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
  return `${count(size)} ${units[unit]}`;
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

// moment leaves out today's date.
export function moment(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return (isToday ? secondFormat : fullFormat).format(date);
}

export const timestamp = (time) => new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
