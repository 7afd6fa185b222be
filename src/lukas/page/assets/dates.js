// Dates and times as people write them. The twin of tables/date_cells.py; a test holds the two together.
// A moment is a BigInt of microseconds since 1970, in UTC.

const ISO_DATE =
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:[T ](?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)(?<part>\.\d+)?)?(?:Z|(?<zoneSign>[-+])(?<zoneHours>[01]\d|2[0-3])(?::?(?<zoneMinutes>\d\d))?)?)?$/;
const TIME = String.raw`(?:(?:T|,? )(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?<part>\.\d+)?)? ?(?<half>[ap]m)?)?`;
const YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const DATE_FORMS = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)(?<either>[-/])(?<month>\d\d?)\k<either>${YEAR}`,
  String.raw`(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?(?<year>\d{4})`,
  String.raw`(?<day>\d\d)\.(?<month>\d\d)\.(?<year>\d\d)`,
  String.raw`${DAY}\.?[- /](?<month>[a-z]{3,9})\.?,?[- /]${YEAR}`,
  String.raw`(?<month>[a-z]{3,9})\.?[- ]${DAY},?[- ]${YEAR}`,
].map((form) => new RegExp(`^${form}${TIME}$`, "i"));
const PERIOD_FORMS = [
  String.raw`YEAR[-/m](?<month>\d\d)`,
  String.raw`(?<month>\d\d)[-/]YEAR`,
  String.raw`(?<month>[a-z]{3,9})\.?[- /]YEAR`,
  String.raw`YEAR[- /](?<month>[a-z]{3,9})`,
  String.raw`YEAR[- /]?q(?<quarter>[1-4])`,
  String.raw`q(?<quarter>[1-4])[- /]YEAR`,
  String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)/\d{4}-\d\d-\d\d`,
].map((form) => new RegExp(`^${form.replace("YEAR", "(?<year>(?:1[6-9]|2[0-2])\\d\\d)")}$`, "i"));
const DURATION =
  /^(?=.)(?:([-+]?\d{1,6}) days?(?:,? (?=.)|$))?(?:([-+]?)(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?$/;
const HALF_DAY = /^(0?[1-9]|1[0-2])(:[\d:.]+)\s?([ap])m$/i;
const ISO_DURATION =
  /^(-?)P(?=.)(?:(\d{1,5})D)?(?:T(?=.)(?:(\d{1,6})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?$/;

function microseconds(days = 0, hours = 0, minutes = 0, seconds = "0") {
  const [whole, part = ""] = seconds.split(".");
  const total = ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(whole);
  return BigInt(total) * 1000000n + BigInt(part.slice(0, 6).padEnd(6, "0"));
}

/** 14:30 or 2 days 06:00:00 in microseconds, or null. */
function clockReading(text) {
  const [found, days, sign, ...clock] = DURATION.exec(text) ?? [];
  return found ? microseconds(days) + (sign === "-" ? -1n : 1n) * microseconds(0, ...clock) : null;
}

/** The same, also from 2:30 PM and PT1H30M. */
function durationReading(text) {
  const [isHalf, hour, rest, half] = HALF_DAY.exec(text) ?? [];
  if (isHalf) return clockReading(`${(hour % 12) + (/p/i.test(half) ? 12 : 0)}${rest}`);
  const [isIso, sign, ...parts] = ISO_DURATION.exec(text) ?? [];
  return isIso ? (sign ? -1n : 1n) * microseconds(...parts) : clockReading(text);
}

/** The moment if the day comes first, and if the month does. Null where it is none. */
function dateReadings(text, spelling) {
  for (const form of [ISO_DATE, ...DATE_FORMS, ...PERIOD_FORMS]) {
    const parts = form.exec(text.replaceAll("\u202f", " "))?.groups;
    if (parts) {
      parts.day ??= "1";
      parts.month ??= String(3 * parts.quarter - 2);
      const swapped = parts.either ? { ...parts, day: parts.month, month: parts.day } : parts;
      return [momentOf(parts, spelling), momentOf(swapped, spelling)];
    }
  }
  return [null, null];
}

function monthNumber(text, months) {
  if (/^\d/.test(text)) return Number(text);
  const spellings = (name) => [name.slice(0, 3), name.slice(0, 4), name];
  return months.findIndex((name) => spellings(name).includes(text.toLowerCase())) + 1;
}

function momentOf(parts, { months, firstShortYear }) {
  const number = (name) => Number(parts[name] ?? 0);
  let [year, hour] = [number("year"), number("hour")];
  if (parts.year.length === 2) year = firstShortYear + ((year + 100 - (firstShortYear % 100)) % 100);
  if (parts.half) hour = (hour % 12) + (parts.half.toLowerCase() === "pm" ? 12 : 0);
  const month = monthNumber(parts.month, months) - 1;
  const date = new Date(0);
  date.setUTCFullYear(year, month, number("day"));
  // Date would roll 30 February over into March.
  const exists = year > 0 && date.getUTCMonth() === month && date.getUTCDate() === number("day");
  if (!exists || hour > 23 || number("minute") > 59 || number("second") > 59) return null;
  const zone = (parts.zoneSign === "-" ? -1 : 1) * (60 * number("zoneHours") + number("zoneMinutes"));
  date.setUTCHours(hour, number("minute") - zone, number("second"));
  return BigInt(date.getTime()) * 1000n + BigInt((parts.part ?? ".").slice(1, 7).padEnd(6, "0"));
}

function momentText(moment) {
  return new Date(Number(moment / 1000n)).toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, "");
}
