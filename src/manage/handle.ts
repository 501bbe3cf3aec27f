// The node that a change is made to.

import { setTimeout as sleep } from 'node:timers/promises';
import { HinadError, ignoreFault } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { inspectSources, type NodeView } from '../node/inspect.js';
import { isFolderHeld } from '../store/lock.js';
import { type CheckReport, tryOut } from './records.js';
import { askNode } from './requests.js';

export interface NodeHandle {
  readonly settings: Settings;
  /** The client is a form or the API. It may name no file and see no secret. */
  readonly isRemote: boolean;
  look<T>(look: (view: NodeView) => T | Promise<T>): Promise<T>;
  /**
   * Resolves when the files are in force, or throws `NotInForce`. A running node gives each of the sources one check.
   * If none runs, the next start reads the files, and only the sources under `trial` are tried out.
   */
  takeUp(sources?: readonly Source[], trial?: Source[]): Promise<Uptake>;
}

export interface Uptake {
  isRunning: boolean;
  checks: CheckReport[];
}

/** A change was saved, but the running node refuses its files. */
export class NotInForce extends HinadError {}

/** How long a client waits for a check. */
const PATIENCE = 10 * SECOND;

/** Undefined if a check takes too long. It goes on all the same. */
export const ifSoon = <T>(check: Promise<T>): Promise<T | undefined> =>
  Promise.race([check, sleep(PATIENCE, undefined, { ref: false })]);

/** For a command. It reaches a running node through the store. */
export function handleOn(settings: Settings): NodeHandle {
  const { data, trust } = settings;
  return {
    settings,
    isRemote: false,
    look: async (look) => inspectSources({ settings, trust: loadNodeTrust(trust) }, look),
    async takeUp(sources = [], trial = []) {
      const request = { action: 'takeUp', check: sources.map(({ id }) => id) } as const;
      const checks =
        isFolderHeld(data, 'serving') && (await askNode<CheckReport[] | false>(data, request, async () => false));
      if (checks) return { isRunning: true, checks };
      // The change is saved, whatever keeps the trial from running.
      return { isRunning: false, checks: (await tryOut(settings, sources, trial).catch(ignoreFault)) ?? [] };
    },
  };
}
