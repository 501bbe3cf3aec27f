import { toWallTime } from '../../formats/date/format.js';
import type { NodeSettings } from '../../formats/records/settings.js';
import type { Status } from '../../formats/records/status.js';

const STATE_ORDER = ['failing', 'waiting', 'ok'];

/** The status as templates get it: with times as the node's clocks show them, and what needs attention first. */
export function statusView(status: Status, { timezone }: NodeSettings) {
  const shown = (time: string | null) => time && toWallTime(Date.parse(time), timezone);
  const sources = status.sources.map((source) => ({
    ...source,
    lastSuccessShown: shown(source.lastSuccess),
    nextTryShown: shown(source.nextTry),
  }));
  return {
    ...status,
    asOf: toWallTime(Date.now(), timezone),
    sources: sources.sort((a, b) => STATE_ORDER.indexOf(a.state) - STATE_ORDER.indexOf(b.state)),
  };
}
