// The node that a change is made to.
import { setTimeout as sleep } from 'node:timers/promises';
import { HinadError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { Settings } from '../model/settings.js';
import { inspect, type NodeView } from '../node/inspect.js';
import { isFolderHeld } from '../store/lock.js';
import type { CheckReport } from './records.js';
import { askNode } from './requests.js';

export interface NodeHandle {
  readonly settings: Settings;
  /** The client is a form or the API. It may name no file and see no secret. */
  readonly isRemote: boolean;
  look<T>(look: (view: NodeView) => T | Promise<T>): Promise<T>;
  /**
   * Resolves when the files are in force, or throws `NotInForce`. The sources that it is given get one check, and it
   * reports on those that end soon. It gives undefined if no node runs: the next start reads the files.
   */
  takeUp(ids?: readonly string[]): Promise<CheckReport[] | undefined>;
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
    look: async (look) => inspect({ settings, trust: loadNodeTrust(trust) }, look),
    takeUp: async (check = []) =>
      isFolderHeld(data, 'serving') ? askNode(data, { action: 'takeUp', check }, async () => undefined) : undefined,
  };
}
