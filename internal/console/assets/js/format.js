// Numbers and times, as people read and type them.

export function number(n) {
  return Number(n).toLocaleString('en-US');
}

export function count(n, noun) {
  return `${number(n)} ${noun}${Number(n) === 1 ? '' : 's'}`;
}

export function size(bytes) {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  let n = Number(bytes);
  let unit = 0;
  for (; n >= 1023.5 && unit < units.length - 1; unit++) n /= 1024;
  return `${n.toFixed(unit > 0 && n < 10 ? 1 : 0)} ${units[unit]}`;
}

/** Spells a Date, or an ISO 8601 time in UTC, as "2030-01-02 15:04:05". */
export function time(when) {
  return (when instanceof Date ? when.toISOString() : when).slice(0, 19).replace('T', ' ');
}

/** Spells a length of time by its two largest units, as "2d 1h". */
export function span(seconds) {
  const parts = [[seconds / 86400, 'd'], [seconds / 3600 % 24, 'h'], [seconds / 60 % 60, 'm'], [seconds % 60, 's']].map(([n, unit]) => Math.floor(n) + unit);
  const first = parts.findIndex((part) => part[0] !== '0');
  return first < 0 ? '0s' : parts.slice(first, first + 2).filter((part) => part[0] !== '0').join(' ');
}

/** Spells a header's name as Swift does. Browsers give it in lower case. */
export const titleCase = (name) => name.replace(/\b[a-z]/g, (c) => c.toUpperCase());

export function parseWhole(text) {
  if (!/^\s*\d{1,15}\s*$/.test(text)) throw new Error(`“${text}” is not a whole number.`);
  return Number(text);
}

/** Reads "2030-01-02 15:04:05", in UTC, or a length of time from now, as a Unix time. */
export function parseMoment(text, now) {
  const [, day, clock = '00:00'] = text.trim().match(/^(\d{4}-\d\d-\d\d)(?:[ T]+(\d\d:\d\d(?::\d\d)?))? *(?:Z|UTC)?$/i) ?? [];
  if (!day) return now + parseSeconds(text);
  const moment = new Date(`${day}T${clock}Z`);
  if (Number.isNaN(moment.getTime()) || !time(moment).startsWith(day)) throw new Error(`There is no such time as “${text}”.`);
  return moment / 1000;
}

/** Reads "3600", "90s", "1h 30m" or "7D" as seconds. */
export function parseSeconds(text) {
  const units = { '': 1, s: 1, m: 60, h: 3600, d: 86400 };
  const compact = text.replace(/\s/g, '').toLowerCase();
  const parts = /^(\d+|(\d+(\.\d+)?[smhd])+)$/.test(compact) ? [...compact.matchAll(/([\d.]+)(\D?)/g)] : [];
  const seconds = Math.round(parts.reduce((sum, [, n, unit]) => sum + n * units[unit], 0));
  if (seconds < 1 || seconds > 36500 * units.d) {
    throw new Error(`“${text}” is not a length of time such as 90s, 2h or 7d, from a second to 100 years.`);
  }
  return seconds;
}

/** Reads "500", "10 MiB" or "1.5g" as bytes. K, M and G count in 1024s, however they are spelled. */
export function parseBytes(text) {
  const [, n, unit] = text.replace(/\s/g, '').toLowerCase().match(/^(\d{1,12}(?:\.\d+)?)([kmg]?)(?:i?b)?$/) ?? [];
  const bytes = Math.round(n * { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 }[unit]);
  if (!Number.isSafeInteger(bytes)) throw new Error(`“${text}” is not a size such as 500, 64 KiB or 10 MiB.`);
  return bytes;
}
