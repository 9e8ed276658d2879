import { describe, expect, test } from "bun:test";
import { parseSeries } from "../../src/files/read.ts";

const T = Date.UTC(2024, 0, 31, 9) / 1000;
const read = (input, options) =>
  parseSeries(typeof input === "string" ? Buffer.from(input) : input, { timezone: "UTC", ...options });
const plain = (input, options) =>
  read(input, options).series.map(({ labels, times, values }) => ({ labels, times: [...times], values: [...values] }));
const timesOf = (cells, options) =>
  plain(`time;value\n${cells.map((cell) => `${cell};1`).join("\n")}`, options)[0].times;
const valuesOf = (cells, delimiter = ",", options) =>
  plain(`time${delimiter}value\n${cells.map((cell, i) => `${T + i}${delimiter}"${cell}"`).join("\n")}`, options)[0]
    .values;

describe("a file as people save it reads like the clean one", () => {
  const clean = `timestamp,value\n${T},1.5\n${T + 60},2\n${T + 120},-3.25\n`;
  const european = clean.replaceAll(",", ";").replaceAll(".", ",");
  const [header, ...rows] = clean.trim().split("\n");
  test.each([
    ["clean", clean],
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["semicolons and decimal commas", european],
    ["tabs", clean.replaceAll(",", "\t")],
    ["spaces", clean.replaceAll(",", "   ")],
    ["a sep= line", `sep=;\n${european}`],
    ["a title", `Queue depth, last hour\nExported,2024-02-01\n\n${clean}`],
    ["comments", `# from the API\n${clean}# the end\n`],
    ["empty rows", clean.replaceAll("\n", "\n,\n\n")],
    ["capitals and padding", clean.replace(header, " TimeStamp , VALUE ")],
    ["a row of units", clean.replace(header, `${header}\ns,ms`)],
    ["no header", rows.join("\n")],
    ["the header again", `${header}\n${rows[0]}\n${clean}`],
    ["a total", `${clean}Total,0.25\n`],
    ["trailing delimiters", clean.replaceAll("\n", ",\n")],
    ["row numbers", `,${header}\n${rows.map((row, i) => `${i},${row}`).join("\n")}`],
    ["the value first", clean.replace(/^(.*),(.*)$/gm, "$2,$1")],
    ["unsorted rows", [header, rows[2], rows[0], rows[1]].join("\n")],
    ["gaps", `${clean}${T + 180},\n${T + 240},NaN\n${T + 300},+Inf\n${T + 360},null\n${T + 420},#N/A\n`],
    ["marks of anomalies", `${header},Label\n${rows.map((row, i) => `${row},${i % 2}`).join("\n")}`],
    ["date and time apart", "Date,Time,Value\n2024-01-31,09:00,1.5\n2024-01-31,09:01,2\n2024-01-31,09:02,-3.25"],
  ])("%s", (_, input) => {
    expect(plain(input)).toEqual([{ labels: {}, times: [T, T + 60, T + 120], values: [1.5, 2, -3.25] }]);
  });
});

describe("layouts", () => {
  const summary = (text) => plain(text).map(({ labels, values }) => [labels, values]);

  test("wide, with Grafana's names", () => {
    expect(summary(`"Time","cpu","up{job=""a,b"", le=""1""}"\n${T}000,1,\n${T + 60}000,2,4`)).toEqual([
      [{ __name__: "cpu" }, [1, 2]],
      [{ __name__: "up", job: "a,b", le: "1" }, [4]],
    ]);
  });

  test("long, in order of first appearance", () => {
    expect(summary(`Series;Time;Value\nb;${T};1\na;${T};2\nb;${T + 60};3`)).toEqual([
      [{ Series: "b" }, [1, 3]],
      [{ Series: "a" }, [2]],
    ]);
  });

  test("a numeric column that tells rows apart is a label", () => {
    const rows = [0, 1, 2].flatMap((i) => [0, 1].map((core) => `${T + 60 * i},${core},${10 * core + i}`));
    expect(summary(`time,core,busy\n${rows.join("\n")}`)).toEqual([
      [{ __name__: "busy", core: "0" }, [0, 1, 2]],
      [{ __name__: "busy", core: "1" }, [10, 11, 12]],
    ]);
  });

  test("labels and several columns of values", () => {
    expect(summary(`time,host,rx,tx\n${T},a,1,2\n${T},b,3,4`).map(([labels]) => Object.values(labels).join())).toEqual([
      "rx,a",
      "tx,a",
      "rx,b",
      "tx,b",
    ]);
  });

  test("columns with one name stay apart", () => {
    expect(summary(`time,up,up\n${T},1,0`).map(([labels]) => labels.column)).toEqual(["1", "2"]);
  });

  test("of a repeated timestamp the last value counts, with a note", () => {
    const { series, notes } = read(`time,value\n${T},1\n${T},2\n${T},\n`);
    expect([...series[0].values]).toEqual([2]);
    expect(notes[0]).toContain("repeat a timestamp");
  });
});

describe("times", () => {
  test.each([
    `${T}`,
    `${T}.0`,
    `${T}000`,
    `${T}000000`,
    `${T}000000000`,
    "1.7066916E+09",
    "2024-01-31T09:00:00Z",
    "2024-01-31t09:00:00.000z",
    "2024-01-31 09:00",
    "2024-01-31T14:30:00+05:30",
    "2024-01-31 04:00:00 -0500",
    "2024-01-31 10:00:00 +0100 CET",
    "2024-01-31 10:00:00 CET",
    "2024/1/31 9:00",
    "31.01.2024 09:00:00",
    "31/01/24 09:00",
    "1/31/2024, 9:00:00\u202fAM",
    "31-Jan-2024 09:00",
    "Jan 31st, 2024 at 9 am",
    "Wed, 31 Jan 2024 09:00:00 GMT",
    "Wed Jan 31 09:00:00 UTC 2024",
    "Wed Jan 31 2024 10:00:00 GMT+0100 (CET)",
    "31/Jan/2024:09:00:00 +0000",
    "20240131T090000Z",
    "20240131090000",
    "45322.375",
  ])("%s", (cell) => expect(timesOf([cell])).toEqual([T]));

  test("the order of day and month comes from any row, from continuity, or from the flag", () => {
    const day = (month, date, hour = 0) => Date.UTC(2024, month - 1, date, hour) / 1000;
    expect(timesOf(["01/02/2024", "13/02/2024"])).toEqual([day(2, 1), day(2, 13)]);
    expect(timesOf(["01/02/2024", "01/13/2024"])).toEqual([day(1, 2), day(1, 13)]);
    expect(timesOf(["01/02/2024 23:00", "01/03/2024 00:00"])).toEqual([day(1, 2, 23), day(1, 3)]);
    expect(timesOf(["01/02/2024"], { dateOrder: "dmy" })).toEqual([day(2, 1)]);
    expect(() => timesOf(["01/02/2024", "01/03/2024"])).toThrow(/line 2.*01\/02\/2024.*--date-order/);
  });

  test("local times run on through both clock changes, oldest or newest first", () => {
    const autumn = ["01:00", "02:00", "02:00", "03:00"].map((clock) => `2024-10-27 ${clock}`);
    const spring = ["00:00", "01:00", "03:00", "04:00"].map((clock) => `2024-03-31 ${clock}`);
    for (const [cells, first] of [
      [autumn, "2024-10-26T23:00Z"],
      [autumn.toReversed(), "2024-10-26T23:00Z"],
      [spring, "2024-03-30T23:00Z"],
    ]) {
      expect(timesOf(cells, { timezone: "Europe/Berlin" })).toEqual(
        [0, 1, 2, 3].map((i) => Date.parse(first) / 1000 + 3600 * i),
      );
    }
  });
});

describe("numbers", () => {
  test("grouped digits follow the file's decimal mark", () => {
    expect(valuesOf(["1,234", "5.5", "1,234,567.5", "1e3", "−2"])).toEqual([1234, 5.5, 1234567.5, 1000, -2]);
    expect(valuesOf(["1.234", "5,5", "1 234,5"], ";")).toEqual([1234, 5.5, 1234.5]);
  });

  test("Grafana's units are brought to one scale", () => {
    expect(valuesOf(["500 ms", "1.5 s", "2 mins"])).toEqual([0.5, 1.5, 120]);
    expect(valuesOf(["900 B", "1.5 KiB", "2 MB/s", "1.2 K", "3K req/s", "12.5%"])).toEqual([
      900, 1536, 2e6, 1200, 3000, 12.5,
    ]);
  });

  test("a mark that could be either needs the flag", () => {
    expect(() => valuesOf(["1,234", "2,345"])).toThrow(/line 2.*1,234.*--decimal/);
    expect(valuesOf(["1,234"], ",", { decimal: "comma" })).toEqual([1.234]);
  });
});

test.each([
  ["", /empty/],
  ["time,value\n", /no rows/],
  ["host,value\na,1\nb,2", /no column holds times/],
  [`time,state\n${T},up`, /no column.*holds numbers/],
  [`time,value\n${T},1\n${T + 1},oops\n${T + 2},3`, /line 3, column "value": "oops" is not a number/],
  [`time,value\nyesterday,1\n${T},2\n${T + 1},2`, /line 2.*"yesterday" is not a time/],
  [`time,value\n${T},about 1\n${T + 1},2\n${T + 2},2`, /line 2.*"about 1" is not a number/],
  [`${T},about 1\n${T + 1},2\n${T + 2},2`, /line 1.*"about 1" is not a number/],
  ['HTTP/1.1 200 OK\n\n{"status":"success"}', /text before its JSON/],
  ["time,value\n2024-02-30,1", /line 2.*not a real date/],
  ["time,value\n2024-02-03 10:00 IST,1", /line 2.*not a time/],
  ["time,value\n1.7E+12,1\n1.7E+12,2", /rounded/],
  [`time,value\n${T},1,5`, /line 2 has 3 cells/],
  [`time,value\n${T},1\n${T + 1},"2\n${T + 2},3`, /line 3: a quote/],
  ["PK\u0003\u0004", /workbook/],
  ["<!doctype html>", /login page/],
])("%j is refused with its cause", (input, message) => expect(() => read(input)).toThrow(message));
