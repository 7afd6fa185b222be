// From typed text to cells, as tables/known_columns.py reads a file of one row.
// A cell is {missing}, {error}, or its {text} with a {number} or a {moment} if it has one.

/** As Python's casefold, which makes ß ss and leaves the dotless i alone. */
function casefold(text) {
  return text.replace(/[^\u0131]/gu, (sign) => sign.toLowerCase().toUpperCase().toLowerCase());
}

/** Equal for two spellings of a value. A space between digits counts. */
function valueKey(text) {
  const duration = text.includes(":") ? clockReading(text) : null;
  return duration ?? casefold(text.normalize("NFC")).split(/\s+/).join(/\p{Nd}/u.test(text) ? " " : "");
}

/** The one convention, 0 or 1, without which some of these texts could not be read, or null. */
function shownConvention(readings) {
  const shown = [0, 1].filter((place) =>
    readings.some((pair) => pair[place] !== null && pair[1 - place] === null),
  );
  return shown.length === 1 ? shown[0] : null;
}

class CaseReader {
  constructor(typed, fields, spelling) {
    this.spelling = spelling;
    const texts = typed.map((text, place) => {
      const trimmed = text.trim();
      return new Map(fields[place].choices).get(trimmed) ?? trimmed;
    });
    this.shownMark = shownConvention(texts.map((text) => numberReadings(text, spelling)));
    this.shownOrder = shownConvention(texts.map((text) => dateReadings(text, spelling)));
    this.cells = texts.map((text, place) => this.cell(text, fields[place]));
  }

  cell(text, field) {
    if (this.isGap(text, field)) return { missing: true };
    const value = this.value(text, field);
    if (!field.isMeasured) return { text: value, number: bareNumber(value) };
    const cell = ({ date: this.dateCell, duration: this.durationCell }[field.kind] ?? this.numberCell)
      .call(this, text, field);
    return field.words.includes(value) ? { ...cell, text: value } : cell;
  }

  isGap(text, field) {
    if (text === "" || field.missing.includes(casefold(text))) return true;
    const [point, comma] = numberReadings(text, this.spelling);
    const codes = field.missing.filter((word) => /^-?(\d+\.?\d*|\.\d+)$/.test(word)).map(Number);
    if (codes.includes(point ?? comma)) return true;
    if (field.kind === "text" || field.words.includes(text)) return false;
    // The reader's short way for plain numbers takes NaN in any spelling.
    const isPlain = field.kind === "number" && !field.words.length && !field.missing.length;
    if (isPlain && /^[-+]?nan$/i.test(text)) return true;
    const { missing, notMissing, placeholders } = this.spelling;
    if (missing.includes(text.toLowerCase()) && !notMissing.includes(text)) return true;
    return field.hasPlaceholders && placeholders.includes(text);
  }

  /** The text in the spelling that the rule knows it by, or else as it is. */
  value(text, field) {
    if (field.kind === "text" || field.words.includes(text)) return text;
    const truth = new Map(field.truthSpellings).get(text.toLowerCase());
    if (truth !== undefined) return truth;
    const alike = field.words.filter((word) => valueKey(word) === valueKey(text));
    if (alike.length === 1) return alike[0];
    const number = field.hasNumbers ? this.number(text, field) : null;
    const isExact = number !== null && Math.abs(number) <= Number.MAX_SAFE_INTEGER;
    return isExact && !field.words.includes(String(number)) ? String(number) : text;
  }

  number(text, field) {
    const readings = numberReadings(text, this.spelling);
    if (this.spelling.decimal) return readings[this.spelling.decimal === "comma" ? 1 : 0];
    const place = this.shownMark ?? this.rememberedMark(text, field);
    return readings[place] ?? readings[1 - place];
  }

  rememberedMark(text, field) {
    if (field.decimal !== "comma") return 0;
    if (field.thousands === null) return 1;
    return field.thousands === text.includes(",") ? 0 : 1;
  }

  numberCell(text, field) {
    let number = this.number(text, field);
    const truth = new Map(this.spelling.truth).get(text.toLowerCase());
    if (number === null && field.takesTruth && truth !== undefined) number = Number(truth);
    const isDegree = number !== null && Math.abs(number - 0.5) <= 0.5 + this.spelling.degreeSlack;
    if (field.kind === "degree" && !isDegree) return { error: "Not yes, no or a number from 0 to 1" };
    return number === null ? { error: "Not a number" } : { text: String(number), number };
  }

  durationCell(text) {
    const moment = durationReading(text);
    return moment === null ? { error: "Not a time such as 14:30" } : { text, moment };
  }

  dateCell(text, field) {
    const readings = dateReadings(text, { ...this.spelling, firstShortYear: field.firstShortYear });
    const orders = { dmy: 0, mdy: 1 };
    const place = orders[this.spelling.dates] ?? this.shownOrder ?? orders[field.dates];
    if (place === undefined && !readings.includes(null) && readings[0] !== readings[1]) {
      return { error: "Day or month first? Write it as 2024-12-31" };
    }
    const moment = readings[place ?? 0] ?? (this.spelling.dates ? null : readings[1 - (place ?? 0)]);
    if (moment === null) return { error: "Not a date such as 2024-12-31" };
    return { text: momentText(moment), moment };
  }
}
