// How manage/ reaches the node that it changes, whether that runs in this process, in another, or not at all.

import { setTimeout as sleep } from 'node:timers/promises';
import { HinadError, ignoreHinadError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { inspectSources, type NodeView } from '../node/inspect.js';
import { isFolderHeld } from '../store/lock.js';
import { type CheckReport, runTrialChecks } from './records.js';
import { askNode } from './requests.js';

export interface NodeHandle {
  readonly settings: Settings;
  /** True for a form or the API. Such a client may not name a local file or see a secret. */
  readonly isRemote: boolean;
  /** Calls `callback` with the node's present state. For a command, each call restores every source from the store. */
  read<T>(callback: (view: NodeView) => T | Promise<T>): Promise<T>;
  /**
   * Puts the edited files in force, or throws `NotInForce`. A running node reloads them, and checks each of `sources`
   * once. If no node runs, the sources in `trial` get a check whose result is not stored.
   */
  applyEdits(sources?: readonly Source[], trial?: Source[]): Promise<ApplyResult>;
}

export interface ApplyResult {
  isRunning: boolean;
  checks: CheckReport[];
}

/** A change was saved, but the running node refuses its files. */
export class NotInForce extends HinadError {}

/** How long a client waits for a check. */
const CHECK_TIMEOUT = 10 * SECOND;

/** Resolves to undefined if the check takes too long. The check itself is not cancelled. */
export const withCheckTimeout = <T>(check: Promise<T>): Promise<T | undefined> =>
  Promise.race([check, sleep(CHECK_TIMEOUT, undefined, { ref: false })]);

/** The handle that commands use. It reaches a running node through the store. */
export function handleOn(settings: Settings): NodeHandle {
  const { data, trust } = settings;
  return {
    settings,
    isRemote: false,
    read: async (callback) => inspectSources({ settings, trust: loadNodeTrust(trust) }, callback),
    async applyEdits(sources = [], trial = []) {
      const request = { action: 'takeUp', check: sources.map(({ id }) => id) } as const;
      const checks =
        isFolderHeld(data, 'serving') && (await askNode<CheckReport[] | false>(data, request, async () => false));
      if (checks) return { isRunning: true, checks };
      // The change is already saved, so a trial that cannot run is not an error.
      return {
        isRunning: false,
        checks: (await runTrialChecks(settings, sources, trial).catch(ignoreHinadError)) ?? [],
      };
    },
  };
}
