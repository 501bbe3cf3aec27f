// The Liquid filters that we add. Templates that were converted from Planet's rely on them.
import { createHash } from 'node:crypto';
import { Liquid } from 'liquidjs';
import { memoize } from '../../base/lazy.js';
import { escapeHtml } from '../../base/text.js';
import { DAY } from '../../base/units.js';
import { toXhtml } from '../../formats/html/xhtml.js';
import { makeScrollable } from './scrolling.js';
import { wallClock } from './views/common.js';
import { type EntryView, withStarts } from './views/planet.js';

/** The formats of C's strftime for the codes that Liquid would format by the machine's locale. */
const C_FORMATS: Record<string, string> = { '%c': '%a %b %e %H:%M:%S %Y', '%x': '%m/%d/%y', '%X': '%H:%M:%S' };

/** A Liquid engine formats dates in one locale, so each locale needs its own. */
const dateEngine = memoize((locale: string) => new Liquid({ locale, timezoneOffset: 'UTC' }));

export function addFilters(liquid: Liquid): void {
  // These are marked raw, or Liquid would escape their result a second time.
  const addRaw = (name: string, convert: (text: string) => string) =>
    liquid.registerFilter(name, { handler: (value: unknown) => convert(String(value ?? '')), raw: true });
  addRaw('escape', escapeHtml);
  addRaw('xml_escape', escapeHtml);
  addRaw('cdata', (text) => text.replace(/\](?=\]|>|$)|^>/g, (char) => `]]>${escapeHtml(char)}<![CDATA[`));
  addRaw('xhtml', toXhtml);
  addRaw('scrollable', makeScrollable);
  addRaw('md5', (text) => createHash('md5').update(text).digest('hex'));

  liquid.registerFilter('utc_date', utcDate);
  liquid.registerFilter('in_zone', (entries: EntryView[], timezone: string) =>
    withStarts(
      entries.map((entry) => ({ ...entry, ...(entry.day && wallClock(Date.parse(entry.date), { timezone })) })),
    ),
  );
  liquid.registerFilter('within_days', (entries: EntryView[], days: number) =>
    entries.filter(({ date }) => Date.parse(date) > Date.parse(entries[0]?.date ?? '') - days * DAY),
  );
}

function utcDate(time: unknown, format = '%c', locale = 'en-US'): unknown {
  const plain = format.replace(/%./g, (code) => C_FORMATS[code] ?? code);
  return dateEngine(locale).evalValueSync('time | date: plain', { time, plain });
}
