import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { loadNodeSetup } from '../../src/cli/setup.ts';
import { setAlarm } from '../../src/daemon/alarms.ts';
import { Daemon } from '../../src/daemon/daemon.ts';
import { AntennaNode } from '../../src/node/node.ts';
import { runRound } from '../../src/node/round.ts';
import { fieldsOf } from './blocks.js';
import { clientOf } from './client.js';

/** Moves the clock ahead for the rest of the test. It goes on ticking. */
export function travel(time) {
  const now = Date.now.getMockImplementation?.() ?? Date.now;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now() + time);
  onTestFinished(() => spy.mockRestore());
}

/** Lets time pass at once. A daemon takes `travel` for a setting of the clock, and starts its running checks again. */
export function elapse(time) {
  travel(time);
  const now = performance.now.getMockImplementation?.() ?? performance.now.bind(performance);
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now() + time);
  onTestFinished(() => spy.mockRestore());
  // Real timers have not moved, so this has the alarms that are now due ring.
  setAlarm(0, () => {});
}

/** A node in this process that does a round when it is told to, as `hinad sync` would. */
export async function openNode(folder) {
  const load = () => loadNodeSetup({ config: folder.config });
  const faults = [];
  const open = () => AntennaNode.open(load(), (fault) => faults.push(fault));
  const publish = async () => self.node.publish(await self.node.buildEdition());
  const self = {
    node: await open(),
    faults,
    async round(after = 2000) {
      travel(after);
      await runRound(self.node);
      return self;
    },
    /** Closes the node, and opens it under the settings now in its folder, with no fetch. `meanwhile` runs between. */
    async restart(meanwhile) {
      self.node.close();
      await meanwhile?.();
      travel(2000);
      self.node = await open();
      await publish();
      return self;
    },
    publish,
    bytes: async (name, query) => (await self.node.site.find(name, new URLSearchParams(query)))?.body,
    text: async (name, query) => (await self.bytes(name, query))?.toString(),
    json: async (name, query) => JSON.parse(await self.text(name, query)),
    blocks: async () => fieldsOf(await self.bytes('hina.utf8.di')),
    source: (index = 0) => self.node.status().sources[index],
    entries: (index = 0) => self.node.states.all[index].latest?.content.feed?.entries ?? [],
    titles: (index) => self.entries(index).map(({ title }) => title),
  };
  onTestFinished(() => self.node.close());
  return self;
}

/** A daemon in this process. */
export async function startDaemon(folder) {
  const logs = [];
  const daemon = await Daemon.start(folder.config, () =>
    pino({}, { write: (line) => logs.push(JSON.parse(line).msg) }),
  );
  let stopped;
  const stop = () => {
    stopped ??= daemon.stop();
    return stopped;
  };
  onTestFinished(stop);
  return { ...clientOf(daemon.address), daemon, logs, stop };
}
