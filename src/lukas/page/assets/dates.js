// Dates as people write them. The twin of data/date_cells.py; a test holds the two together.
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

/** The moment if the day comes first, and if the month does. Null where it is none. */
function dateReadings(text, spelling) {
  for (const form of [ISO_DATE, ...DATE_FORMS]) {
    const parts = form.exec(text.replaceAll("\u202f", " "))?.groups;
    if (parts) {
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
