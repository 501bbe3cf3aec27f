import { loadSettings } from '../../src/config/settings.ts';
import { addSources } from '../../src/manage/add.ts';
import { idsOf, sourcesNamed } from '../../src/manage/choose.ts';
import { changeSources, removeSources } from '../../src/manage/edit.ts';
import { handleOn } from '../../src/manage/handle.ts';

/** The node of a settings file, as a command has it. */
export const nodeAt = (file) => handleOn(loadSettings(file));

const idsIn = (settings, choice) => idsOf(sourcesNamed(choice, settings), choice, settings);

export const addSource = async (node, address, { as, ...keys } = {}) =>
  (await addSources(node, [address], { as, keys })).added[0];

export const setSource = async (settings, choice, keys, seen) =>
  changeSources(handleOn(settings), idsIn(settings, choice), { keys, seen });

export const removeSource = async (settings, choice) => removeSources(handleOn(settings), idsIn(settings, choice));

/** For a node that a test runs round by round. The move is told that it runs, so that it tries no fetch of its own. */
export const moveSource = async ({ settings }, { from, to }) =>
  changeSources(
    { ...handleOn(settings), applyEdits: async () => ({ isRunning: true, checks: [] }) },
    idsIn(settings, from),
    { move: { to } },
  );
