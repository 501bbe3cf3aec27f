import type { Screen } from '../screen.js';
import { addScreen } from './add.js';
import { addManyScreen, progressScreen } from './add-many.js';
import { antennaScreen, rowsScreen } from './antenna.js';
import { blogrollScreen } from './blogroll.js';
import { editScreen } from './edit.js';
import { friendsScreen, originScreen, removeRuleScreen, ruleScreen } from './friends.js';
import { countScreen, ignoreScreen, uncountScreen, unignoreScreen } from './line-rules.js';
import { confirmLinkScreen, linkScreen } from './link.js';
import { listScreen } from './list.js';
import { moveScreen } from './move.js';
import { removeScreen } from './remove.js';
import { acceptScreen, checkScreen, sourceScreen } from './source.js';
import { unlinkScreen } from './unlink.js';

export const SCREENS = new Map<string, Screen>([
  ['/', listScreen],
  ['/antenna', antennaScreen],
  ['/rows/recent', rowsScreen],
  ['/blogroll', blogrollScreen],
  ['/source', sourceScreen],
  ['/check', checkScreen],
  ['/accept', acceptScreen],
  ['/edit', editScreen],
  ['/move', moveScreen],
  ['/remove', removeScreen],
  ['/ignore', ignoreScreen],
  ['/unignore', unignoreScreen],
  ['/count', countScreen],
  ['/uncount', uncountScreen],
  ['/add', addScreen],
  ['/add-many', addManyScreen],
  ['/progress', progressScreen],
  ['/friends', friendsScreen],
  ['/link', linkScreen],
  ['/confirm-link', confirmLinkScreen],
  ['/unlink', unlinkScreen],
  ['/origin', originScreen],
  ['/rule', ruleScreen],
  ['/remove-rule', removeRuleScreen],
]);
