// Numbers as people write them. The twin of tables/number_cells.py; a test holds the two together.

const DIGITS = [
  /^(?=.*\d)(?<whole>\d*|[1-9]\d{0,2}(?<group>[,' ])\d{3}(?:\k<group>\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(?<part>\d*))?$/,
  /^(?=.*\d)(?<whole>\d*|[1-9]\d{0,2}(?<group>[.' ])\d{3}(?:\k<group>\d{3})*)(?:,(?<part>\d*))?$/,
];

/** The number that bare text spells, or null. */
function bareNumber(text) {
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : null;
}

function withPlainSigns(text) {
  return text
    .replace(/[\u2212\u2013]/g, "-")
    .replace(/[\u00a0\u202f\u2009]/g, " ")
    .replace(/\u2019/g, "'")
    .replace(/[\uff10-\uff19\uff04\uff05\uff0b-\uff0e]/g, (wide) => wide.normalize("NFKC"));
}

/** The number with a decimal point and with a decimal comma. Null where it is none. */
function numberReadings(text, spelling) {
  const matched = (name, whole) =>
    whole.length <= spelling.longestNumber && new RegExp(`^(?:${spelling.numberPatterns[name]})$`).exec(whole);
  const signed = withPlainSigns(text);
  const debt = matched("debt", signed);
  const plain = debt ? `-${debt.slice(1).join("")}` : signed;
  const parts = matched("dressed", plain)?.groups;
  if (!parts && matched("nothing", plain)) return [0, 0];
  if (!parts || (parts.sign && parts.late_sign)) {
    const [, above, below] = /^(0|[1-9]\d{0,2})\/([1-9]\d{0,2})$/.exec(text) ?? [];
    if (above / below <= 1) return [above / below, above / below];
    return [bareNumber(text), text.includes(".") ? null : bareNumber(text)];
  }
  const exponent = Number(parts.exponent ?? 0) - (parts.percent ? 2 : 0);
  return DIGITS.map((pattern) => {
    const digits = pattern.exec(parts.digits)?.groups;
    if (!digits) return null;
    const whole = digits.whole.replace(/\D/g, "");
    return Number(`${parts.sign}${parts.late_sign}0${whole}.${digits.part || 0}e${exponent}`);
  });
}
