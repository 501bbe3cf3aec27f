import type { Screen } from '../screen.js';
import { addScreen } from './add.js';
import { editScreen } from './edit.js';
import { friendsScreen, removeRuleScreen, ruleScreen } from './friends.js';
import { ignoreScreen, unignoreScreen } from './ignore.js';
import { confirmLinkScreen, linkScreen } from './link.js';
import { listScreen } from './list.js';
import { moveScreen } from './move.js';
import { removeScreen } from './remove.js';
import { checkScreen, sourceScreen } from './source.js';

export const SCREENS = new Map<string, Screen>([
  ['/', listScreen],
  ['/source', sourceScreen],
  ['/check', checkScreen],
  ['/edit', editScreen],
  ['/move', moveScreen],
  ['/remove', removeScreen],
  ['/ignore', ignoreScreen],
  ['/unignore', unignoreScreen],
  ['/add', addScreen],
  ['/friends', friendsScreen],
  ['/link', linkScreen],
  ['/confirm-link', confirmLinkScreen],
  ['/rule', ruleScreen],
  ['/remove-rule', removeRuleScreen],
]);
