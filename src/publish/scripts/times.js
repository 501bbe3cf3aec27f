// Adds a relative time, such as "5 minutes ago", after each time, and keeps it up to date.
import { make } from './dom.js';

const UNITS = Object.entries({ year: 525_960, month: 43_830, day: 1440, hour: 60, minute: 1 });
const language = document.documentElement.lang || undefined;
const formats = ['always', 'auto'].map((numeric) => new Intl.RelativeTimeFormat(language, { numeric }));

/** A site's clock may run a little ahead, so a time in the future is shown as now. */
function fromNow(time) {
  const minutes = (Date.now() - Date.parse(time)) / 60_000;
  const [unit, length] = UNITS.find(([, length]) => minutes >= length) ?? [];
  const words = unit ? formats[0].format(-Math.floor(minutes / length), unit) : formats[1].format(0, 'second');
  return language === 'ja' ? words.replaceAll(' ', '') : words;
}

export function showRelativeTimes() {
  for (const time of document.querySelectorAll('[data-key] time[datetime]:not(.content *)')) {
    if (!time.nextElementSibling?.matches('.ago')) time.after(make('span', { className: 'ago' }));
    const [ago, words] = [time.nextElementSibling, fromNow(time.dateTime)];
    if (ago.textContent !== words) ago.textContent = words;
  }
}

export function keepRelativeTimesCurrent() {
  showRelativeTimes();
  setInterval(showRelativeTimes, 20_000);
  for (const event of ['visibilitychange', 'pageshow']) addEventListener(event, showRelativeTimes);
}
