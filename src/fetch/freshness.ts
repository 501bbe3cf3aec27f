import type { IncomingHttpHeaders } from 'node:http';
import { SECOND } from '../base/units.js';

/** How much longer a response stays fresh: its `Cache-Control: max-age`, less its `Age`. */
export function freshnessOf({ 'cache-control': control = '', age }: IncomingHttpHeaders): number {
  // `no-cache` with a value is only about the headers that it names.
  if (/(^|[\s,])no-(store|cache)\s*(,|$)/i.test(control)) return 0;
  const maxAge = Number(/(?:^|[\s,])max-age\s*=\s*"?(\d+)/i.exec(control)?.[1] ?? 0);
  return Math.max(maxAge - Math.max(Number(age) || 0, 0), 0) * SECOND || 0;
}
